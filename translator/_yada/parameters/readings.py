"""Other ways in which YADA may read a row, where our own reading is only from memory.

If YADA's report has the right rows and another log prior, one of these may explain that.
"""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import scipy

from translator._distributions.families import Normal
from translator._distributions.law import Truncated
from translator._yada.parameters import format as fmt
from translator._yada.parameters.rows import Row, log_prior, numbers_of


class _Cells(NamedTuple):
    """The numbers of an estimated row, with 0 for a cell that its type does not use."""

    row: Row
    first: float
    second: float
    low: float
    high: float

    @classmethod
    def of(cls, row: Row) -> "_Cells":
        numbers = numbers_of(row)
        return cls(
            row,
            first=numbers["parameter_1"] or 0.0,
            second=numbers["parameter_2"] or 0.0,
            low=numbers.get("lower_bound") or 0.0,
            high=numbers.get("upper_bound") or 0.0,
        )

    @property
    def width(self) -> float:
        return self.high - self.low

    def log_density(self, **other_cells: Any) -> float:
        """Return the log density at the initial value, with `other_cells` replacing the row's."""
        return _log_density(replace(self.row, **other_cells))


def _log_density(row: Row) -> float:
    return log_prior([row]) or 0.0


class Reading(NamedTuple):
    """Another meaning for some rows."""

    meaning: str
    log_density: Callable[[_Cells], float]  # of a row, under this meaning
    avoided_by: str  # the option with which no such row is written


class _Ambiguity(NamedTuple):
    """A kind of row, and the other ways to read it. At most one of them can be YADA's."""

    concerns: Callable[[_Cells], bool]
    readings: list[Reading]


def _as_beta_on_unit_interval(beta: _Cells) -> float:
    mean, sd = beta.low + beta.width * beta.first, beta.width * beta.second
    return beta.log_density(parameter_1=mean, parameter_2=sd)


def _as_truncated_moments(normal: _Cells) -> float:
    """Return the log density if the row's mean and sd are those after truncation.

    This solves for the normal whose part above the cut has that mean and sd.
    """
    sds_above_cut = (normal.first - normal.low) / normal.second

    def moments_above(z: float) -> tuple[float, float]:
        return Truncated(Normal(0.0, 1.0), z, math.inf).moments

    def miss(z: float) -> float:
        mean, sd = moments_above(z)
        return (mean - z) / sd - sds_above_cut

    z = scipy.optimize.brentq(miss, -max(sds_above_cut + 1, 1), 20)  # the cut, in standard units
    _, standard_sd = moments_above(z)
    scale = normal.second / standard_sd
    return normal.log_density(parameter_1=normal.low - z * scale, parameter_2=scale)


_HELPER_OPTION, _INTEGER_DOF_OPTION = "--shifts helper", "--integer-dof"
_UNCUT_OPTION = "--bounds report, or with a finite ub,"
_STRETCHED_BETA = _Ambiguity(
    lambda cells: cells.row.prior_type == fmt.BETA and (cells.low, cells.high) != (0, 1),
    [
        Reading(
            "a stretched beta's mean and sd are those on (0, 1)",
            _as_beta_on_unit_interval,
            _HELPER_OPTION,
        ),
        Reading(
            "a stretched beta's density is not divided by its width",
            lambda beta: beta.log_density() + math.log(beta.width),
            _HELPER_OPTION,
        ),
        Reading(
            "a beta's bounds are ignored",
            lambda beta: beta.log_density(lower_bound=0, upper_bound=1),
            _HELPER_OPTION,
        ),
    ],
)
_SHIFTED_GAMMA = _Ambiguity(
    lambda cells: cells.row.prior_type == fmt.GAMMA and cells.low != 0,
    [
        Reading(
            "a shifted gamma's mean leaves out the shift",
            lambda gamma: gamma.log_density(parameter_1=gamma.first + gamma.low),
            _HELPER_OPTION,
        ),
        Reading(
            "a gamma's lower bound is ignored",
            lambda gamma: gamma.log_density(lower_bound=0),
            _HELPER_OPTION,
        ),
    ],
)
_SHIFTED_INVGAMMA = _Ambiguity(
    lambda cells: cells.row.prior_type == fmt.INVGAMMA and cells.low != 0,
    [
        Reading(
            "a shifted invgamma's s~ includes the shift",
            lambda invgamma: invgamma.log_density(parameter_1=invgamma.first - invgamma.low),
            _HELPER_OPTION,
        ),
        Reading(
            "an invgamma's lower bound is ignored",
            lambda invgamma: invgamma.log_density(lower_bound=0),
            _HELPER_OPTION,
        ),
    ],
)
_FRACTIONAL_DOF = _Ambiguity(
    lambda cells: cells.row.prior_type == fmt.INVGAMMA and cells.second % 1 != 0,
    [
        Reading(
            "q~ is rounded to a whole number",
            lambda invgamma: invgamma.log_density(parameter_2=math.floor(invgamma.second + 0.5)),
            _INTEGER_DOF_OPTION,
        ),
        Reading(
            "q~ is rounded down",
            lambda invgamma: invgamma.log_density(parameter_2=math.floor(invgamma.second)),
            _INTEGER_DOF_OPTION,
        ),
    ],
)
_CUT_NORMAL = _Ambiguity(
    lambda cells: cells.row.prior_type == fmt.TRUNCNORMAL,
    [
        Reading(
            "a truncnormal's mean and sd are those after truncation",
            _as_truncated_moments,
            _UNCUT_OPTION,
        ),
        Reading(
            "a truncnormal is not renormalised",
            lambda normal: _log_density(replace(normal.row, prior_type=fmt.NORMAL)),
            _UNCUT_OPTION,
        ),
    ],
)
_AMBIGUITIES = (_STRETCHED_BETA, _SHIFTED_GAMMA, _SHIFTED_INVGAMMA, _FRACTIONAL_DOF, _CUT_NORMAL)


class _Resolution(NamedTuple):
    """One way to resolve an ambiguity, and what it adds to the log prior."""

    reading: Reading | None  # None is our own reading
    change: float


def readings_with_log_prior(rows: Iterable[Row], fits: Callable[[float], bool]) -> list[Reading]:
    """Return the fewest other readings under which the log prior fits, or an empty list."""
    cells = [_Cells.of(row) for row in rows]
    our_log_prior = log_prior(row_cells.row for row_cells in cells) or 0.0
    fitting = []
    for resolutions in product(*(_resolutions(ambiguity, cells) for ambiguity in _AMBIGUITIES)):
        if fits(our_log_prior + sum(resolution.change for resolution in resolutions)):
            fitting.append([resolution.reading for resolution in resolutions if resolution.reading])
    return min(fitting, key=len, default=[])


def _resolutions(ambiguity: _Ambiguity, cells: list[_Cells]) -> list[_Resolution]:
    resolutions = [_Resolution(reading=None, change=0.0)]
    concerned = [row_cells for row_cells in cells if ambiguity.concerns(row_cells)]
    if not concerned:
        return resolutions
    for reading in ambiguity.readings:
        with suppress(ValueError, ArithmeticError):  # YADA could not have read the rows so
            change = sum(
                reading.log_density(row_cells) - row_cells.log_density() for row_cells in concerned
            )
            resolutions.append(_Resolution(reading, change))
    return resolutions


def log_jacobian(rows: Iterable[Row]) -> float | None:
    """Return the log Jacobian at the initial values, as YADA's report of 2011 has it.

    Returns None if a row is of a kind that is not in that report.
    """
    total = 0.0
    for row in rows:
        slope = _slope_at_start(_Cells.of(row))
        if slope is None:
            return None
        total += math.log(slope) if slope > 0 else -math.inf
    return total


def _slope_at_start(cells: _Cells) -> float | None:
    """Return the slope of YADA's inverse transformation at the initial value, if it is known.

    YADA transforms each parameter to the whole real line.
    """
    x = cells.row.initial_value
    match cells.row.prior_type:
        case fmt.NORMAL:
            return 1.0
        case fmt.GAMMA if cells.low == 0:
            return x
        case fmt.BETA if (cells.low, cells.high) == (0, 1):
            return x * (1 - x)
        case fmt.UNIFORM:
            low, high = cells.first, cells.second
            return (x - low) * (high - x) / ((high - low) or 1)
    return None
