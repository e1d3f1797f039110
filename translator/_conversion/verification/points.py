"""The points at which a row's prior is compared with Dynare's, with the density at each."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from translator._conversion.backward import parameter_law
from translator._distributions.families import Beta, Gamma, Normal, Uniform
from translator._distributions.law import WHOLE_LINE, Interval, Law, Truncated, overlap, uncut
from translator._yada.parameters.links import Link
from translator._yada.parameters.rows import Row, numbers_of

# By this much two log densities may differ, and so may the masses that two bounds cut off.
DENSITY_TOLERANCE = 1e-4
_PLAIN_SUPPORTS = ((0, 1), (0, math.inf), WHOLE_LINE)
_DRAWN_POINTS = 20
_TAIL = 1e-3  # the mass beyond each of two further points, which are not drawn
_UNIFORM_TAIL = 1e-6  # a uniform that is moved a little differs only at its very ends


@dataclass(frozen=True)
class Point:
    """One value of the parameter."""

    value: float
    row_value: float  # for a helper, the value from which the update function computes it
    log_density: float
    tolerance: float
    is_drawn: bool  # the values of all parameters are compared at it too


@dataclass(frozen=True)
class PriorPoints:
    """What is needed to compare one prior, without any code for distributions."""

    points: tuple[Point, ...]
    ends: Interval
    near_ends: tuple[Interval, Interval]  # for each end, the bounds that count as the same
    is_cut: bool
    is_uniform: bool
    sd_range: Interval  # in which Dynare's sd must lie


def prior_points(row: Row, link: Link | None, bounds: Interval, rtol: float) -> PriorPoints:
    """Choose the points for an estimated row. Raises ValueError if its density is not known.

    Most lie within `bounds`, since Dynare would reject other draws. `rtol` is the relative error
    that each cell of the row may have.
    """
    law = parameter_law(row, link).law
    is_uniform = isinstance(law, Uniform)
    tail = _UNIFORM_TAIL if is_uniform else _TAIL
    drawn_from = _within(law, bounds)
    drawn = [drawn_from.ppf((number + 0.5) / _DRAWN_POINTS) for number in range(_DRAWN_POINTS)]
    mistyped_laws = list(_mistyped_laws(row, link, rtol))

    points = []
    for value in (law.ppf(tail), *drawn, law.isf(tail)):
        row_value = link.helper(value) if link else value
        # Through the link and back, since that loses some digits.
        exact_value = link.parameter(row_value) if link else value
        log_density = law.logpdf(exact_value)
        if not math.isfinite(log_density):  # beside a pole, a point may round to the end itself
            continue
        # Each cell is mistyped twice, up and down, and the mean of those two effects counts.
        effects = [abs(other.logpdf(exact_value) - log_density) for other in mistyped_laws]
        tolerance = DENSITY_TOLERANCE + sum(effects) / 2
        points.append(Point(exact_value, row_value, log_density, tolerance, value in drawn))
    if not any(point.is_drawn and math.isfinite(point.tolerance) for point in points):
        raise ValueError("it has no point at which its density can be compared")

    low, high = law.support
    near_ends = _near_end(law, low, rtol), _near_end(law, high, rtol)
    return PriorPoints(
        points=tuple(points),
        ends=law.support,
        near_ends=near_ends,
        is_cut=isinstance(law, Truncated),
        is_uniform=is_uniform,
        sd_range=_sd_range(law, rtol),
    )


def _sd_range(law: Law, rtol: float) -> Interval:
    """Return the range in which Dynare's sd must lie.

    It is the whole line unless `rtol` is given, and every release of Dynare holds this law's sd as
    it is typed.
    """
    if rtol and isinstance(law, Beta | Gamma | Normal) and law.support in _PLAIN_SUPPORTS:
        return law.sd * (1 - rtol), law.sd * (1 + rtol)
    return WHOLE_LINE


def _within(law: Law, bounds: Interval) -> Law:
    """Cut a law to the bounds, unless they leave nothing of it."""
    with suppress(ValueError):
        return Truncated(uncut(law), *overlap(law.support, bounds))
    return law


def _mistyped_laws(row: Row, link: Link | None, rtol: float) -> Iterator[Law]:
    """The laws that the row would give if one of its cells were off by `rtol`."""
    for field, number in numbers_of(row).items():
        if not (rtol and number and math.isfinite(number)):
            continue
        for factor in (1 - rtol, 1 + rtol):
            with suppress(ValueError):
                cell: dict[str, Any] = {field: number * factor}
                yield parameter_law(replace(row, **cell), link).law


def _near_end(law: Law, end: float, rtol: float) -> Interval:
    """Find the interval in which a bound leaves the same mass as `end`, within the tolerance."""
    family = uncut(law)
    mass = DENSITY_TOLERANCE * (law.mass_kept if isinstance(law, Truncated) else 1.0)
    mass_below, mass_above = family.cdf(end), family.sf(end)
    if isinstance(family, Uniform):  # it may stand for a wider one, so there is mass outside too
        distance = mass * (family.high - family.low)
        low, high = end - distance, end + distance
    elif mass_below < mass_above:  # count from the nearer tail, where the masses keep their digits
        low = family.ppf(mass_below - mass) if mass_below > mass else -math.inf
        high = family.ppf(mass_below + mass)
    else:
        low = family.isf(mass_above + mass)
        high = family.isf(mass_above - mass) if mass_above > mass else math.inf
    typing_error = rtol * abs(end) if math.isfinite(end) else 0.0
    return low - typing_error, high + typing_error
