"""What YADA may mean by a row, where our reading of it is only recalled."""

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


class Reading(NamedTuple):
    """Another meaning for some rows, the log density under it, and how to do without them."""

    meaning: str
    density: Callable[[Row], float]
    avoided_by: str


def _density(row: Row, **changes: Any) -> float:
    return log_prior([replace(row, **changes)]) or 0.0


def _four(row: Row) -> tuple[float, float, float, float]:
    first, second, low, high = (*(each or 0.0 for each in numbers_of(row).values()), 0.0, 0.0)[:4]
    return first, second, low, high


def _unit_beta(row: Row) -> float:
    mean, sd, low, high = _four(row)
    return _density(row, parameter_1=low + (high - low) * mean, parameter_2=(high - low) * sd)


def _cut_moments(row: Row) -> float:
    mean, sd, low, _ = _four(row)

    def cut_at(z: float) -> tuple[float, float]:
        return Truncated(Normal(0.0, 1.0), z, math.inf).moments

    def miss(z: float) -> float:
        center, spread = cut_at(z)
        return (center - z) / spread - (mean - low) / sd

    z = scipy.optimize.brentq(miss, -max((mean - low) / sd + 1, 1), 20)
    scale = sd / cut_at(z)[1]
    return _density(row, parameter_1=low - z * scale, parameter_2=scale)


def _not_renormalised(row: Row) -> float:
    return _density(row, prior_type=fmt.NORMAL)


_HELPER, _UNCUT = "--shifts helper", "--bounds report, or with a finite ub,"
_READINGS: list[tuple[Callable[[Row], object], list[Reading]]] = [
    (
        lambda row: row.prior_type == fmt.BETA and _four(row)[2:] != (0, 1),
        [
            Reading("a stretched beta's mean and sd are those on (0, 1)", _unit_beta, _HELPER),
            Reading(
                "a stretched beta's density is not divided by its width",
                lambda r: _density(r) + math.log(_four(r)[3] - _four(r)[2]),
                _HELPER,
            ),
            Reading(
                "a beta's bounds are ignored",
                lambda r: _density(r, lower_bound=0, upper_bound=1),
                _HELPER,
            ),
        ],
    ),
    (
        lambda row: row.prior_type == fmt.GAMMA and row.lower_bound,
        [
            Reading(
                "a shifted gamma's mean leaves out the shift",
                lambda r: _density(r, parameter_1=_four(r)[0] + _four(r)[2]),
                _HELPER,
            ),
            Reading(
                "a gamma's lower bound is ignored", lambda r: _density(r, lower_bound=0), _HELPER
            ),
        ],
    ),
    (
        lambda row: row.prior_type == fmt.INVGAMMA and row.lower_bound,
        [
            Reading(
                "a shifted invgamma's s~ includes the shift",
                lambda r: _density(r, parameter_1=_four(r)[0] - _four(r)[2]),
                _HELPER,
            ),
            Reading(
                "an invgamma's lower bound is ignored",
                lambda r: _density(r, lower_bound=0),
                _HELPER,
            ),
        ],
    ),
    (
        lambda row: row.prior_type == fmt.INVGAMMA and _four(row)[1] % 1,
        [
            Reading(
                "q~ is rounded to a whole number",
                lambda r: _density(r, parameter_2=math.floor(_four(r)[1] + 0.5)),
                "--integer-dof",
            ),
            Reading(
                "q~ is rounded down",
                lambda r: _density(r, parameter_2=math.floor(_four(r)[1])),
                "--integer-dof",
            ),
        ],
    ),
    (
        lambda row: row.prior_type == fmt.TRUNCNORMAL,
        [
            Reading("a truncnormal's mean and sd are those after truncation", _cut_moments, _UNCUT),
            Reading("a truncnormal is not renormalised", _not_renormalised, _UNCUT),
        ],
    ),
]


def readings_that_give(rows: Iterable[Row], fits: Callable[[float], bool]) -> list[Reading]:
    """The fewest other readings under which the log prior fits; none if there are no such."""
    rows = list(rows)
    choices: list[list[tuple[Reading | None, float]]] = []
    for applies, readings in _READINGS:
        choices.append([(None, 0.0)])
        affected = list(filter(applies, rows))
        for reading in readings if affected else ():
            with suppress(ValueError, ArithmeticError):  # YADA could not have read them so
                choices[-1].append(
                    (reading, sum(reading.density(r) - _density(r) for r in affected))
                )
    usual = log_prior(rows) or 0.0
    fitting = (
        [reading for reading, _ in each if reading]
        for each in product(*choices)
        if fits(usual + sum(change for _, change in each))
    )
    return min(fitting, key=len, default=[])


def log_jacobian(rows: Iterable[Row]) -> float | None:
    """As YADA's report of 2011 has it; None if a row is of a kind that is not in that report."""
    total = 0.0
    for row in rows:
        x, (first, second, low, high) = row.initial_value, _four(row)
        slopes = {
            fmt.NORMAL: 1.0,
            fmt.GAMMA: None if low else x,
            fmt.BETA: x * (1 - x) if (low, high) == (0, 1) else None,
            fmt.UNIFORM: (x - first) * (second - x) / ((second - first) or 1),
        }
        if (slope := slopes.get(row.prior_type or "")) is None:
            return None
        total += math.log(slope) if slope > 0 else -math.inf
    return total
