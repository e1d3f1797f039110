"""The team's .mod files, and the rows and the update function that each should give."""

import re
from typing import NamedTuple

INCLUDE_FILE = "country.inc"  # each folder has its own, so a model's place decides its priors
SHAPES = ("beta", "gamma", "normal")
# Any choice among these makes a prior of any of the shapes.
MEANS = (0.4, 0.45, 0.5, 0.55, 0.6)
SPREADS = (0.05, 0.08, 0.1, 0.12)
DEFAULT_SPREAD = 0.1
WEIGHTS = (2, 3, 4)
DEFAULT_WEIGHT = 2

FIRST_TEXT = f"""@#include "{INCLUDE_FILE}"
@#ifndef spread
@#define spread = {DEFAULT_SPREAD}
@#endif
@#ifndef weight
@#define weight = {DEFAULT_WEIGHT}
@#endif
var y; varexo e; parameters a b c;
b = 0.5;
c = 0.4;
model;
# k = @{{weight}}*a + 0.5;
y = a*y(-1) + b + c*e;
end;
estimated_params;
a, 0.5, beta_pdf, @{{country}}, 0.1;
stderr e, 0.5, gamma_pdf, 0.5, @{{spread}};
end;
"""
PRIOR_LINE = re.compile(
    r"^(?P<target>[\w ]+), (?P<start>\S+), (?P<shape>\w+)_pdf, (?P<mean>\S+), (?P<sd>\S+);\n",
    re.MULTILINE,
)
CALIBRATION_LINE = re.compile(r"^(?P<name>\w) = (?P<value>\S+);\n", re.MULTILINE)
DERIVED_LINE = re.compile(r"^# k = @\{weight\}\*a \+ (?P<value>\S+);\n", re.MULTILINE)
SUPPORTS = {"beta": (0, 1), "gamma": (0, None), "normal": (None, None)}


class Row(NamedTuple):
    status: str
    start: float
    shape: str | None = None
    mean: float | None = None
    sd: float | None = None
    lower: float | None = None
    upper: float | None = None


def include_text(country):
    return f"@#define country = {country}\n"


def rows_of_model(model, options):
    """Return the rows that the model should give, by name. `options` are library keywords."""
    country = (model.parent / INCLUDE_FILE).read_text().split()[-1]
    spread = options.get("defines", {}).get("spread", DEFAULT_SPREAD)
    text = model.read_text().replace("@{country}", country).replace("@{spread}", str(spread))

    rows = {}
    if options.get("calibrated", True):
        for line in CALIBRATION_LINE.finditer(text):
            value = options.get("set_values", {}).get(line["name"], line["value"])
            rows[line["name"]] = Row("calibrated", float(value))
    for line in PRIOR_LINE.finditer(text):
        target, shape = line["target"], line["shape"]
        name = options.get("rename", {}).get(target, target.replace(" ", "_"))
        start, mean, sd = float(line["start"]), float(line["mean"]), float(line["sd"])
        rows[name] = Row("estimated", start, shape, mean, sd, *SUPPORTS[shape])
    return rows


def statements_of_model(model, options):
    """Return the statements that the model's update function should have, without spaces."""
    line = DERIVED_LINE.search(model.read_text())
    if not (line and options.get("derived")):
        return []
    weight = options.get("defines", {}).get("weight", DEFAULT_WEIGHT)
    return [f"ModelParameters.k={weight}*ModelParameters.a+{line['value']};"]
