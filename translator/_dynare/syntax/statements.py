"""What a model file says, as frozen data."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from translator._dynare.expressions.trees import Expression, tree
from translator._dynare.shapes.shape import Shape
from translator._dynare.text.positions import Span

_NAME_COUNTS = {"stderr": 1, "skew": 1, "corr": 2}


class Target(NamedTuple):
    """What a prior or a calibration is about: a parameter, or a stderr, corr or skew."""

    kind: str
    names: tuple[str, ...]

    def __str__(self) -> str:
        if self.kind == "parameter":
            return self.names[0]
        return f"{self.kind} {', '.join(self.names)}"

    @property
    def key(self) -> str:
        """A text that identifies the target. It is the same for `corr e, u` and `corr u, e`."""
        if self.kind == "parameter":
            return self.names[0]
        if self.kind == "corr":
            return str(Target(self.kind, tuple(sorted(self.names))))
        return str(self)

    @classmethod
    def from_text(cls, text: str) -> "Target":
        """Read a target as a user types it in an option."""
        words = text.replace(",", " ").split()
        if words:
            kind, *names = words
            if len(names) == _NAME_COUNTS.get(kind.lower()):
                return cls(kind.lower(), tuple(names))
        return cls("parameter", (text.strip(),))


def by_target_key(values: Mapping[str, float]) -> dict[str, float]:
    """Key the values by target key, instead of by the names that a user typed, as for --set."""
    return {Target.from_text(name).key: value for name, value in values.items()}


@tree
class Statement:
    span: Span


@tree
class Assignment(Statement):
    """`name = value;` for a declared name. `value` is None where it cannot be read."""

    name: str
    value: Expression | None


@tree
class InitialValues(Statement):
    """An initval or endval block."""

    lines: tuple[Assignment, ...]


@tree
class PriorLine(Statement):
    """A line of a PriorBlock. It has no `shape` if it states no prior.

    `fields` has the fields that are written and not empty: init, lb, ub, mean, sd, p3, p4.
    """

    target: Target
    shape: Shape | None
    fields: dict[str, Expression]


@tree
class PriorBlock(Statement):
    """The block estimated_params, or its companion that ends in _init, _bounds or _remove."""

    kind: Literal["priors", "init", "bounds", "remove"]
    option: str
    lines: tuple[PriorLine, ...]


@tree
class ShockLine(Statement):
    """One value in a shocks block. `squared` marks a variance, or for a `corr` a covariance."""

    target: Target
    value: Expression | None
    squared: bool = False


@tree
class ShocksBlock(Statement):
    overwrite: bool
    lines: tuple[ShockLine, ...]


@tree
class Command(Statement):
    """A Dynare command or block without a class of its own. `names` are the names that it lists."""

    keyword: str
    options: str = ""
    names: tuple[str, ...] = ()


@tree
class MatlabStatement(Statement):
    """A MATLAB statement that is not control flow.

    `code` has no comments. A plain `name = ...` also has its name, and its value if readable.
    """

    code: str
    name: str | None = None
    value: Expression | None = None


@tree
class Keyword(Statement):
    """A word of MATLAB's control flow, before its statements are nested.

    `value` is the condition or range that follows it, and `name` is the variable of a for loop.
    """

    word: str
    value: Expression | None = None
    name: str | None = None


@tree
class Arm:
    """One branch of a Branches statement. Its condition is None if it cannot be decided."""

    span: Span
    condition: Expression | None
    body: tuple[Statement, ...]


@tree
class Branches(Statement):
    """MATLAB's if, switch or try."""

    arms: tuple[Arm, ...]


@tree
class Loop(Statement):
    """`for name = head`, or `while head` when there is no name."""

    name: str | None
    head: Expression | None
    body: tuple[Statement, ...]
