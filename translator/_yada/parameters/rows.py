"""A row of the prior sheet, and the law that it states."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

from translator._distributions.families import Beta, Gamma, Normal, Uniform
from translator._distributions.inverse_gamma import InverseGamma1
from translator._distributions.law import Family, Law, Truncated, shifted, split_shift
from translator._yada.parameters import format as fmt


@dataclass(frozen=True, slots=True)
class Row:
    """One parameter as YADA gets it.

    `target` is what the model calls it, such as "stderr e"; a workbook from elsewhere has none.
    `status` is "estimated" or "calibrated". An empty cell is None.
    """

    name: str
    target: str | None
    status: str
    initial_value: float
    prior_type: str | None = None
    parameter_1: float | None = None
    parameter_2: float | None = None
    lower_bound: float | None = None
    upper_bound: float | None = None
    parameter_3: float | None = None


def estimated_row(name: str, target: str, start: float, law: Law) -> Row:
    """Build the row of an estimated parameter. Raises TypeError if YADA lacks the law."""
    row = partial(Row, name, target, fmt.ESTIMATED, start)
    base, shift = split_shift(law) if isinstance(law, Family) else (law, 0.0)
    match base:
        case Normal(mean, sd):
            return row(fmt.NORMAL, mean, sd)
        case Uniform(low, high):
            return row(fmt.UNIFORM, low, high)
        case Beta(mean, sd, low, high):
            return row(fmt.BETA, mean, sd, lower_bound=low, upper_bound=high)
        case Gamma(mean, sd):
            return row(fmt.GAMMA, mean + shift, sd, lower_bound=shift)
        case InverseGamma1():
            return row(fmt.INVGAMMA, base.yada_s, base.yada_q, lower_bound=shift)
        case Truncated(Normal(mean, sd), low, math.inf):
            return row(fmt.TRUNCNORMAL, mean, sd, lower_bound=low)
    raise TypeError(f"YADA has no {law}")


def numbers_of(row: Row) -> dict[str, float | None]:
    """The cells that give the prior its meaning, with empty bounds filled in."""
    numbers = {"parameter_1": row.parameter_1, "parameter_2": row.parameter_2}
    for field, default in fmt.DEFAULT_BOUNDS.get(row.prior_type or "", {}).items():
        given = getattr(row, field)
        numbers[field] = default if given is None else given
    return numbers


def law_of(row: Row) -> Law | None:
    """Return the law that a row states, or None for a calibrated row or a type unknown here.

    Raises ValueError for impossible cells.
    """
    if row.prior_type not in fmt.DEFAULT_BOUNDS:
        return None
    cells = {}
    for field, number in numbers_of(row).items():
        if number is None:
            raise ValueError(f"its {fmt.LABELS[field]} is empty")
        cells[field] = number
    first, second = cells["parameter_1"], cells["parameter_2"]
    low = cells.get("lower_bound", 0.0)
    match row.prior_type:
        case fmt.NORMAL:
            return Normal(first, second)
        case fmt.UNIFORM:
            return Uniform(first, second)
        case fmt.BETA:
            return Beta(first, second, low, cells["upper_bound"])
        case fmt.GAMMA:
            return shifted(Gamma(first - low, second), low)
        case fmt.INVGAMMA:
            return shifted(InverseGamma1.from_yada(first, second), low)
        case fmt.TRUNCNORMAL:
            return Truncated(Normal(first, second), low, math.inf)
    raise AssertionError(f"the type {row.prior_type} has bounds and no law")


def recalled_convention(row: Row) -> str | None:
    """Describe the convention that this row's prior rests on, if it is unverified. Else None.

    Such a convention is known only from memory.
    """
    numbers = numbers_of(row)
    low, high = numbers.get("lower_bound"), numbers.get("upper_bound")
    if row.prior_type == fmt.BETA and (low, high) != (0, 1):
        return f"a beta on ({low:g}, {high:g}) takes the mean and sd of the stretched variable"
    if row.prior_type == fmt.TRUNCNORMAL:
        return "a truncnormal takes the mean and sd before truncation"
    if row.prior_type == fmt.GAMMA and low:
        return "a shifted gamma's mean includes the shift, which is doubtful"
    if row.prior_type == fmt.INVGAMMA and low:
        return "a shifted invgamma takes s~ of the unshifted variable, which is doubtful"
    return None


def log_prior(rows: Iterable[Row]) -> float | None:
    """Sum the log densities at the initial values, as YADA does for its log prior.

    Returns None if a row has a type whose density is unknown here.
    """
    terms = []
    for row in rows:
        if row.status == fmt.ESTIMATED:
            law = law_of(row)
            if law is None:
                return None
            terms.append(law.logpdf(row.initial_value))
    return sum(terms)


def numbers_text(row: Row, digits: int) -> str:
    """Format a prior's numbers, such as '2, 0.5'. Bounds are shown only if not the defaults."""
    numbers = numbers_of(row) | {"parameter_3": row.parameter_3}
    usual = fmt.DEFAULT_BOUNDS.get(row.prior_type or "", {})
    if all(numbers[field] == default for field, default in usual.items()):
        numbers = {field: value for field, value in numbers.items() if field not in usual}
    return ", ".join(f"{value:.{digits}g}" for value in numbers.values() if value is not None)
