"""Our own names for the fields, statuses and types of a row, and the names that YADA can take.

These never change, since the library and its JSON show them. What is written in a workbook is in
dialects.py, and docs/workbook.md gives the evidence for it.
"""

import re
from functools import lru_cache

from translator._base import matlab_names

SHEET = "Priors"
# What messages call each field of a row, in the order of the columns. A correction of the headers
# in dialects.py leaves these as they are, since JSON shows them.
LABELS = {
    "name": "model parameter",
    "status": "status",
    "initial_value": "initial value",
    "prior_type": "prior type",
    "parameter_1": "prior parameter 1",
    "parameter_2": "prior parameter 2",
    "lower_bound": "lower bound",
    "upper_bound": "upper bound",
    "parameter_3": "prior parameter 3",
}
BOUNDS = ("lower_bound", "upper_bound")
# The columns that a sheet may lack.
OPTIONAL = (*BOUNDS, "parameter_3")
CELL_RTOL = 1e-13  # a spreadsheet keeps 15 digits

ESTIMATED, CALIBRATED = "estimated", "calibrated"
NORMAL, UNIFORM, GAMMA, BETA = "normal", "uniform", "gamma", "beta"
INVGAMMA, TRUNCNORMAL = "invgamma", "truncnormal"
FOREIGN_TYPES = ("cauchy", "student", "logistic", "gumbel", "pareto")  # read, and never written
TYPES = (NORMAL, UNIFORM, GAMMA, BETA, INVGAMMA, TRUNCNORMAL, *FOREIGN_TYPES)

# The bounds that a type uses, with what an empty cell means.
DEFAULT_BOUNDS: dict[str, dict[str, float | None]] = {
    NORMAL: {},
    UNIFORM: {},
    GAMMA: {"lower_bound": 0.0},
    INVGAMMA: {"lower_bound": 0.0},
    BETA: {"lower_bound": 0.0, "upper_bound": 1.0},
    TRUNCNORMAL: {"lower_bound": None},
}

# Other spellings that are understood in workbooks from elsewhere, in the form of `simplified`.
OTHER_HEADERS = {
    "name": ("modelparameters", "parametername", "parameter", "name"),
    "initial_value": ("initialvalues", "startingvalue", "startvalue"),
    "prior_type": ("priordistribution", "distribution"),
    "parameter_1": ("parameter1",),
    "parameter_2": ("parameter2",),
    "parameter_3": ("parameter3",),
    "lower_bound": ("lb", "lbound", "lowerlimit", "lower", "low", "min", "minimum"),
    "upper_bound": ("ub", "ubound", "upperlimit", "upper", "high", "max", "maximum"),
}
OTHER_WORDS = {
    ESTIMATED: ("estimate",),
    CALIBRATED: ("calibrate", "fixed"),
    NORMAL: ("gaussian",),
    INVGAMMA: (
        *("inversegamma", "invertedgamma", "igamma", "invgam", "igam", "invg", "ig"),
        *("invgamma1", "inversegamma1", "igamma1", "ig1"),
    ),
    TRUNCNORMAL: ("truncatednormal", "lefttruncatednormal"),
    "student": ("studentt", "studentst"),
}
# Our name for a status or a type, by each of its spellings.
WORDS = {
    spelling: word
    for word in (ESTIMATED, CALIBRATED, *TYPES)
    for spelling in (word, *OTHER_WORDS.get(word, ()))
}

HELPER_SUFFIX = "_base"
LONGEST_NAME = matlab_names.LONGEST_NAME
_RESERVED_NAMES = {"YADA", "UserVariables", *matlab_names.KEYWORDS}


@lru_cache(maxsize=256)  # every row repeats a status and a type
def simplified(text: str) -> str:
    """Return a header or word in lower case, without spaces and punctuation, for comparing."""
    return re.sub(r"[\W_]+", "", text.lower())


def name_problem(name: str) -> str | None:
    """Return why YADA cannot make `name` a field of its MATLAB structure, or None if it can."""
    if name in _RESERVED_NAMES:
        return "YADA or MATLAB reserves that name"
    return matlab_names.identifier_problem(name)
