"""What MATLAB code may write to, and which of that the text of one statement assigns."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto
from typing import ClassVar

from translator._dynare.syntax.matlab_text import without_strings

# Each kind of write has a `root`: the one variable that it changes, or else None.


@dataclass(frozen=True, slots=True)
class Variable:
    """A variable or one of its fields, such as m, s.k or M_.Sigma_e."""

    root: str
    fields: tuple[str, ...] = ()

    @classmethod
    def named(cls, name: str) -> "Variable":
        """Build a Variable from a name in MATLAB code. An index is dropped: `syms f(x)` sets f."""
        root, *fields = name.partition("(")[0].split(".")
        return cls(root, tuple(fields))

    @property
    def name(self) -> str:
        return ".".join((self.root, *self.fields))

    @property
    def first_field(self) -> str | None:
        return self.fields[0] if self.fields else None


@dataclass(frozen=True, slots=True)
class OneParameter:
    """One element of M_.params, by the parameter's name or number."""

    which: str | int
    root: ClassVar[str] = "M_"


@dataclass(frozen=True, slots=True)
class ReturnedParameter:
    """One element of `params`, in which a steady-state file returns the parameters."""

    which: str | int | None  # None if the text does not show it
    root: ClassVar[str] = "params"


@dataclass(frozen=True, slots=True)
class ParameterCopyLoop:
    """A steady-state file's loop that copies each variable to the parameter of the same name."""

    root: ClassVar[None] = None


@dataclass(frozen=True, slots=True)
class NamePattern:
    """Any variable whose name fits a pattern of fnmatch, such as rho*."""

    pattern: str
    root: ClassVar[None] = None


class VariableGroup(Enum):
    """Many variables at once. Dynare's own structures are in none of these groups."""

    ALL = auto()
    PARAMETERS = auto()  # the variables named like parameters
    MODEL_VARIABLES = auto()  # the variables named like model variables, shocks and responses

    @property
    def root(self) -> None:
        return None


Write = (
    Variable | OneParameter | ReturnedParameter | ParameterCopyLoop | NamePattern | VariableGroup
)

WHOLE_MODEL = Variable("M_")
ALL_PARAMETERS = Variable("M_", ("params",))
EVERYTHING: frozenset[Write] = frozenset({VariableGroup.ALL, WHOLE_MODEL})
PRIOR_STRUCTURES = frozenset({"estim_params_", "bayestopt_"})
DYNARE_GLOBALS = frozenset(
    {"M_", "options_", "oo_", "dataset_", "dataset_info", "estimation_info", "ys0_", "ex0_"}
    | PRIOR_STRUCTURES
)

# Code that is put together at run time, as for eval, has a gap for each part that cannot be known.
# A gap is spelt like a name or a number, so that the code around it can still be read.
GAP = "gap__"
PARAMETER_GAP = "gap__p__"  # certain to be the name of a parameter
VARIABLE_GAP = "gap__v__"  # certain to be the name of a variable or a shock
NUMBER_GAP = "0gap__"  # certain to be a number
_ANY_GAP = re.compile(f"{PARAMETER_GAP}|{VARIABLE_GAP}|{GAP}")

_ASSIGNMENT_SIGN = re.compile(r"(?:\.?[-+*/^|&\\])?(?<![=<>~!])=(?!=)|\+\+|--")
_DOTTED_NAME = re.compile(r"(?<![\w.])[A-Za-z_]\w*+(?:\.[A-Za-z_]\w*+)*+", re.ASCII)
_BRACKET = re.compile(r"[({]|[)}]")
_ENDS_WITH_OPERAND = re.compile(r"[\w)\]}']\s*\Z")
_STARTS_WITH_OPERAND = re.compile(r"[\w(.]")
# What stands left of the sign: a [list], or one name with its fields and its blanked indices.
_LEFT_SIDE = re.compile(
    r"(?:\[[^\[\]]*+\]|[A-Za-z_][\w.]*+(?:\s*+\.[\w.]*+|\s*+[({]\s*+[)}])*+)\s*+\Z"
)
_PARAMETER_NAMES = r"(?:cellstr\(M_\.param_names\)|M_\.param_names)"
_PARAMETER_INDEX = re.compile(
    rf"""\( (?: (?P<number>\d+)
              | (?:find\()? (?: strcmp\('(\w+)',{_PARAMETER_NAMES}\)
                              | strcmp\({_PARAMETER_NAMES},'(\w+)'\)
                              | strmatch\('(\w+)',{_PARAMETER_NAMES},'exact'\) ) \)?
            ) \)""",
    re.VERBOSE,
)
_MAX_LEFT_SIDE_LENGTH = 2_000


def has_gap(text: str) -> bool:
    return GAP in text


def variables_named(names: Iterable[str]) -> set[Write]:
    return {Variable.named(name) for name in names}


def in_order(writes: Iterable[Write]) -> list[Write]:
    """Sort writes with the variables last and by name, so that messages have a fixed order."""
    return sorted(writes, key=lambda write: write.name if isinstance(write, Variable) else "")


def assigned_in(code: str) -> set[str]:
    """The dotted names of the variables and fields that one statement assigns."""
    return {write.name for write in writes_in(code) if isinstance(write, Variable)}


def writes_in(code: str) -> set[Write]:
    """Return what one statement assigns, also inside an expression or by Octave's += and ++."""
    outline = without_strings(code)
    writes: set[Write] = set()
    for sign in _ASSIGNMENT_SIGN.finditer(outline):
        start = max(sign.start() - _MAX_LEFT_SIDE_LENGTH, 0)
        before = _without_indices(outline[start : sign.start()])
        is_increment = sign[0] in ("++", "--")
        if is_increment:
            after = outline[sign.end() :].lstrip()
            name_after = _DOTTED_NAME.match(after)
            if name_after and not _ENDS_WITH_OPERAND.search(before):  # as in ++a
                writes.add(Variable.named(name_after[0]))
            if _STARTS_WITH_OPERAND.match(after):  # a--b is a difference
                continue
        if left_side := _LEFT_SIDE.search(before):
            for name in _DOTTED_NAME.finditer(before, left_side.start()):
                index = code[start + name.end() : sign.start()]
                writes |= _writes_to(name[0], index)
        elif not is_increment:
            writes |= EVERYTHING
    return writes


def _without_indices(outline: str) -> str:
    """Replace the inside of closed brackets with blanks: a name there is read, not written."""
    if "(" not in outline and "{" not in outline:
        return outline
    opened = []
    letters = list(outline)
    for found in _BRACKET.finditer(outline):
        if found[0] in "({":
            opened.append(found.end())
        elif opened:
            start = opened.pop()
            letters[start : found.start()] = " " * (found.start() - start)
    return "".join(letters)


def _writes_to(name: str, index: str) -> set[Write]:
    """Return the writes for a dotted name on the left of an assignment, followed by `index`."""
    root, *fields = name.split(".")
    if has_gap(root):
        return _writes_to_name_with_gap(root)
    for position, field in enumerate(fields):
        if has_gap(field):  # it may be any field, so the whole structure counts
            fields = fields[:position]
            break
    if root == "M_" and fields == ["params"]:
        which = _parameter_in(index)
        return {ALL_PARAMETERS} if which is None else {OneParameter(which)}
    if root == "params" and not fields and index.lstrip().startswith("("):
        return {ReturnedParameter(_parameter_in(index))}
    return {Variable(root, tuple(fields))}


def _writes_to_name_with_gap(name: str) -> set[Write]:
    if name == GAP:
        return set(EVERYTHING)
    if name == PARAMETER_GAP:
        return {VariableGroup.PARAMETERS}
    if name == VARIABLE_GAP:
        return {VariableGroup.MODEL_VARIABLES}
    return {NamePattern(_ANY_GAP.sub("*", name.replace(NUMBER_GAP, GAP)))}


def _parameter_in(index: str) -> str | int | None:
    """The number or name in an index such as (3) or (strcmp('rho', M_.param_names))."""
    found = _PARAMETER_INDEX.fullmatch("".join(index.split()))
    if not found:
        return None
    if found["number"]:
        return int(found["number"])
    name = next(filter(None, found.groups()))
    return None if has_gap(name) else name
