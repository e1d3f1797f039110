"""What a statement may have changed, and which names its text assigns."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from translator._dynare.syntax.matlab_text import without_strings

# A write is a dotted name, such as m, s.k or M_.Sigma_e; M_.params(NAME) for one parameter, by its
# name or number; a pattern such as rho*; or one of these.
ANY_VARIABLE = "*"  # but Dynare's own structures
PARAMETER_VARIABLES = "(parameters)"  # the MATLAB variables that are named like parameters
MODEL_VARIABLES = "(variables)"  # those that are named like variables, shocks and their responses
EVERYTHING = frozenset({ANY_VARIABLE, "M_"})

# In code that is put together at run time: what cannot be known, and the two kinds of it that are
# at least certain to be a declared name.
GAP, PARAMETER_GAP, VARIABLE_GAP = "gap__", "gap__p__", "gap__v__"
_ANY_GAP = re.compile(r"gap__(?:[pv]__)?")

DYNARE_GLOBALS = frozenset(
    {"M_", "options_", "oo_", "estim_params_", "bayestopt_", "dataset_", "dataset_info"}
    | {"estimation_info", "ys0_", "ex0_"}
)
_ASSIGNS = re.compile(r"(?:\.?[-+*/^|&\\])?(?<![=<>~!])=(?!=)|\+\+|--")
_PATH = re.compile(r"(?<![\w.])[A-Za-z_]\w*+(?:\.[A-Za-z_]\w*+)*+", re.ASCII)
_BRACKET = re.compile(r"[({]|[)}]")
_LAST_NAME = re.compile(
    r"(?:\[[^\[\]]*+\]|[A-Za-z_][\w.]*+(?:\s*+\.[\w.]*+|\s*+[({]\s*+[)}])*+)\s*+\Z"
)
_PARAMETER_NAMES = r"(?:cellstr\(M_\.param_names\)|M_\.param_names)"
_ONE_PARAMETER = re.compile(
    rf"""\((?:(\d+)|(?:find\()?(?:strcmp\('(\w+)',{_PARAMETER_NAMES}\)
    |strcmp\({_PARAMETER_NAMES},'(\w+)'\)|strmatch\('(\w+)',{_PARAMETER_NAMES},'exact'\))\)?)\)""",
    re.VERBOSE,
)
_LONGEST_TARGET = 2_000


@dataclass
class Effects:
    """`writes` are those in the base workspace, to which Dynare's structures belong.

    `not_found` are the calls that are neither found nor known to be harmless. `sources` describe
    the code outside the model that is gone through, and `files` hold it.
    """

    writes: set[str] = field(default_factory=set)
    solves: bool = False
    estimates: bool = False
    not_found: set[str] = field(default_factory=set)
    sources: list[str] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)

    def include(self, other: "Effects") -> None:
        self.writes |= other.writes
        self.solves |= other.solves
        self.estimates |= other.estimates
        self.not_found |= other.not_found
        self.sources += other.sources
        self.files += other.files


def root_of(write: str) -> str:
    """Empty for a group of variables."""
    return re.split(r"[.(]", write, maxsplit=1)[0]


def assigned_in(code: str) -> set[str]:
    """Also inside an expression, and by += or ++, as Octave allows."""
    outline, writes = without_strings(code), set()
    for sign in _ASSIGNS.finditer(outline):
        start = max(sign.start() - _LONGEST_TARGET, 0)
        before = _without_indices(outline[start : sign.start()])
        if sign[0] in ("++", "--"):
            after = outline[sign.end() :].lstrip()
            if (name := _PATH.match(after)) and not re.search(r"[\w)\]}']\s*\Z", before):
                writes.add(name[0])
            if re.match(r"[\w(.]", after):  # a--b is a difference
                continue
        target = _LAST_NAME.search(before)
        for path in _PATH.finditer(before, target.start()) if target else ():
            writes |= _writes(path[0], code[start + path.end() : sign.start()])
        if not target and sign[0][-1] == "=":
            writes |= EVERYTHING
    return writes


def _without_indices(outline: str) -> str:
    """With blanks in the brackets that are closed: a name in there is read, not written."""
    opened, letters = [], list(outline)
    for found in _BRACKET.finditer(outline):
        if found[0] in "({":
            opened.append(found.end())
        elif opened:
            start = opened.pop()
            letters[start : found.start()] = " " * (found.start() - start)
    return "".join(letters)


def _writes(path: str, index: str) -> set[str]:
    root, *fields = path.split(".")
    if root == GAP:
        return set(EVERYTHING)
    if GAP in root:
        declared = {PARAMETER_GAP: PARAMETER_VARIABLES, VARIABLE_GAP: MODEL_VARIABLES}
        return {declared.get(root) or _ANY_GAP.sub("*", re.sub(f"0(?={GAP})", "", root))}
    known = next((at for at, name in enumerate(fields) if GAP in name), len(fields))
    path = ".".join([root, *fields[:known]])
    # A steady state file hands the parameters back in `params`.
    if path in ("M_.params", "params") and (
        one := _ONE_PARAMETER.fullmatch("".join(index.split()))
    ):
        name = one[one.lastindex or 0]
        if GAP not in name:
            return {f"{path}({name})"}
    return {"params()" if path == "params" and index.strip()[:1] == "(" else path}
