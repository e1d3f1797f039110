"""What a model file says, as frozen data."""

from typing import Literal, NamedTuple

from translator._dynare.expressions.trees import Expression, tree
from translator._dynare.text.positions import Span


class Target(NamedTuple):
    """What a prior or a calibration is about: a parameter, or a stderr, corr or skew."""

    kind: str
    names: tuple[str, ...]

    def __str__(self) -> str:
        names = ", ".join(self.names)
        return names if self.kind == "parameter" else f"{self.kind} {names}"

    @property
    def key(self) -> str:
        """The same for `corr e, u` and `corr u, e`."""
        return str(Target(self.kind, tuple(sorted(self.names))) if self.kind == "corr" else self)

    @classmethod
    def from_text(cls, text: str) -> "Target":
        """As a user types it in an option."""
        kind, *names = text.replace(",", " ").split() or [""]
        if len(names) == {"stderr": 1, "skew": 1, "corr": 2}.get(kind.lower()):
            return cls(kind.lower(), tuple(names))
        return cls("parameter", (text.strip(),))


@tree
class Statement:
    span: Span


@tree
class Assignment(Statement):
    """Of a parameter, or in initval of a variable. `value` is None where it cannot be read."""

    name: str
    value: Expression | None


@tree
class InitialValues(Statement):
    lines: tuple[Assignment, ...]


@tree
class PriorLine(Statement):
    """`fields` holds those that are written and not empty: init, lb, ub, mean, sd, p3, p4."""

    target: Target
    shape: str | None
    fields: dict[str, Expression]


@tree
class PriorBlock(Statement):
    kind: Literal["priors", "init", "bounds", "remove"]
    option: str
    lines: tuple[PriorLine, ...]


@tree
class ShockLine(Statement):
    """`squared` marks a variance, or for a `corr` target a covariance."""

    target: Target
    value: Expression | None
    squared: bool = False


@tree
class ShocksBlock(Statement):
    overwrite: bool
    lines: tuple[ShockLine, ...]


@tree
class Command(Statement):
    """Any other command or block. `names` are those that it lists."""

    keyword: str
    options: str = ""
    names: tuple[str, ...] = ()


@tree
class MatlabStatement(Statement):
    """`code` has no comments. A plain `name = ...` also has its name, and its value if readable."""

    code: str
    name: str | None = None
    value: Expression | None = None


@tree
class Keyword(Statement):
    """A word of MATLAB's control flow, before its statements are nested."""

    word: str
    value: Expression | None = None
    name: str | None = None


@tree
class Arm:
    """A condition of None cannot be decided."""

    span: Span
    condition: Expression | None
    body: tuple[Statement, ...]


@tree
class Branches(Statement):
    """if, switch or try."""

    arms: tuple[Arm, ...]


@tree
class Loop(Statement):
    """`for name = head`, or `while head` when there is no name."""

    name: str | None
    head: Expression | None
    body: tuple[Statement, ...]
