"""Dynare rejects each draw whose covariance matrix is not positive definite, and so cuts priors.

This holds for the shocks and for the measurement errors. Each matrix falls into groups that are
correlated among themselves only, and every group is examined on its own.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from translator._base import limits
from translator._base.diagnostics import Location, Report, diagnose, listing, percent
from translator._base.options import Options
from translator._distributions.definiteness import Entry, Pair, RandomCovariance
from translator._distributions.law import Truncated, mass_outside, overlap
from translator._dynare.priors.prior import DynarePrior
from translator._dynare.syntax.statements import Target

_ROUNDING_TOLERANCE = 1e-9  # by which a calibrated correlation may exceed 1
_NOTICEABLE_DIFFERENCE = 0.003  # a smaller difference between two shares may come from sampling
_CUT_REMEDY = (
    "The rows have the priors without this cut. Your YADA model must reject those draws too."
)


class FixedValue(NamedTuple):
    """A calibrated size, correlation or covariance, and the line that sets it."""

    number: float  # NaN if it is unknown
    where: Location


class _Dependence(NamedTuple):
    """What ties two shocks together: a correlation, or a covariance that stays fixed."""

    pair: Pair
    value: DynarePrior | FixedValue
    is_covariance: bool = False

    def __str__(self) -> str:
        keyword = "var" if self.is_covariance else "corr"
        return f"{keyword} {', '.join(self.pair)}"


class _Group(NamedTuple):
    """Shocks that are correlated with each other, and with no others."""

    names: tuple[str, ...]
    dependences: list[_Dependence]
    sizes: dict[str, DynarePrior | FixedValue]  # only those that a fixed covariance depends on

    @property
    def values(self) -> list[DynarePrior | FixedValue]:
        return [*(dependence.value for dependence in self.dependences), *self.sizes.values()]

    @property
    def priors(self) -> list[DynarePrior]:
        return [value for value in self.values if isinstance(value, DynarePrior)]

    @property
    def has_unknown_value(self) -> bool:
        fixed = (value for value in self.values if isinstance(value, FixedValue))
        return any(math.isnan(value.number) for value in fixed)

    @property
    def label(self) -> str:
        """The matrix as a message names it, with the calibrated entries that bear on it."""
        label = f"the covariance matrix of {listing(self.names)}"
        calibrated = [
            str(dependence)
            for dependence in self.dependences
            if isinstance(dependence.value, FixedValue)
        ]
        if calibrated:
            label += f" (calibrated: {'; '.join(calibrated)})"
        return label

    def matrix(self, entry_for: Callable[[DynarePrior], Entry]) -> RandomCovariance:
        """Build the matrix. `entry_for` gives what stands for each estimated entry."""

        def entry(value: DynarePrior | FixedValue) -> Entry:
            return value.number if isinstance(value, FixedValue) else entry_for(value)

        correlations, covariances = {}, {}
        for pair, value, is_covariance in self.dependences:
            if is_covariance and isinstance(value, FixedValue):
                covariances[pair] = value.number
            else:
                correlations[pair] = entry(value)
        sizes = {name: entry(size) for name, size in self.sizes.items()}
        return RandomCovariance(self.names, correlations, covariances, sizes)


def check_covariances(
    priors: Sequence[DynarePrior], fixed: Mapping[str, FixedValue], options: Options, report: Report
) -> None:
    """Warn of cut priors, and of starts and calibrations that give an impossible matrix.

    `fixed` has keys such as "stderr e", "corr e, u" and, for a covariance, "var e, u".
    """
    values: dict[str, DynarePrior | FixedValue] = dict(fixed)
    values |= {prior.target.key: prior for prior in priors}
    dependences = list(_dependences(values))
    impossible = [
        dependence for dependence in dependences if _is_impossible_correlation(dependence)
    ]
    for dependence in impossible:
        _warn_of_impossible_correlation(dependence, report)

    work_left = limits.COVARIANCE_WORK
    for group in _groups(dependences, values):
        is_one_correlation = len(group.dependences) == 1 and not group.sizes
        if is_one_correlation or any(member in impossible for member in group.dependences):
            continue  # the bounds keep a single correlation inside [-1, 1]
        work_left -= max(len(group.names), 10) ** 3  # a small group costs its overhead
        if group.has_unknown_value:
            _warn_of_possible_cut(group, "a calibrated value is unknown", report)
        elif work_left < 0:
            _warn_of_possible_cut(group, "there are too many correlated shocks", report)
        else:
            _check_start(group, report)
            _warn_of_cut(group, options.bounds == "enforce", report)


def _dependences(values: Mapping[str, DynarePrior | FixedValue]) -> Iterator[_Dependence]:
    """Find the entries off the diagonal that Dynare's test sees."""
    for key, value in values.items():
        keyword, *names = key.replace(",", " ").split()
        if keyword not in ("corr", "var") or len(names) != 2 or _is_zero(value):
            continue
        first, second = names
        # Dynare leaves a shock of size 0 out of the test, unless it has a covariance.
        if keyword == "corr" and any(_is_zero(values.get(f"stderr {name}")) for name in names):
            continue
        # Where a covariance stays fixed, the draws of its correlation have no effect.
        if keyword == "corr" and not _is_zero(values.get(f"var {first}, {second}")):
            continue
        yield _Dependence((first, second), value, is_covariance=keyword == "var")


def _is_zero(value: DynarePrior | FixedValue | None) -> bool:
    """Whether a value is fixed at 0. None, for neither estimated nor calibrated, is 0 too."""
    return value is None or (isinstance(value, FixedValue) and value.number == 0)


def _groups(
    dependences: list[_Dependence], values: Mapping[str, DynarePrior | FixedValue]
) -> Iterator[_Group]:
    by_name: dict[str, list[_Dependence]] = {}
    for dependence in dependences:
        for name in dependence.pair:
            by_name.setdefault(name, []).append(dependence)

    while by_name:
        names = [next(iter(by_name))]
        members: dict[Pair, _Dependence] = {}
        for name in names:  # the list grows, until no further shock is tied to these
            for dependence in by_name.pop(name, []):
                members[dependence.pair] = dependence
                names += dependence.pair
        sizes: dict[str, DynarePrior | FixedValue] = {}
        for pair, value, is_covariance in members.values():
            if is_covariance:
                no_size = FixedValue(0.0, value.where)
                sizes |= {name: values.get(f"stderr {name}", no_size) for name in pair}
        yield _Group(tuple(dict.fromkeys(names)), list(members.values()), sizes)


def _is_impossible_correlation(dependence: _Dependence) -> bool:
    if dependence.is_covariance or not isinstance(dependence.value, FixedValue):
        return False
    return abs(dependence.value.number) > 1 + _ROUNDING_TOLERANCE


def _warn_of_impossible_correlation(dependence: _Dependence, report: Report) -> None:
    assert isinstance(dependence.value, FixedValue)
    report.add(
        "impossible-covariance",
        dependence.value.where,
        f"{dependence} is {dependence.value.number:.10g}, which is impossible: "
        "a correlation lies between -1 and 1",
        "Check the number. A line `var e, u = ...` gives a covariance, which cannot exceed the "
        "product of the two standard deviations.",
        str(Target("corr", dependence.pair)),
    )


def _check_start(group: _Group, report: Report) -> None:
    at_start = group.matrix(lambda prior: prior.start)
    # Dynare tests no matrix that is wholly calibrated with correlations, so it may be singular.
    tolerance = 0.0 if group.priors else _ROUNDING_TOLERANCE
    if at_start.share_not_positive_definite(tolerance) == 0:  # for fixed entries it is 0 or 1
        return
    if group.priors:
        message = f"the start is impossible: {group.label} is not positive definite there"
        remedy = (
            f"Dynare refuses such a start. Change the initial value of {_format_targets(group)}, "
            "or the calibration."
        )
    else:
        message = f"{group.label} is impossible: it is not positive semidefinite"
        remedy = "No shocks can have all these correlations at once. Check the numbers."
    where = (group.priors or group.values)[0].where
    report.add("impossible-covariance", where, message, remedy)


def _warn_of_cut(group: _Group, enforces_bounds: bool, report: Report) -> None:
    if not group.priors:
        return
    try:
        share_within_bounds = group.matrix(_law_within_bounds).share_not_positive_definite()
    except ValueError:  # bounds that leave nothing of a prior have a warning of their own
        return
    if share_within_bounds == 0:  # what the bounds alone cut off has its own warning too
        return
    share = share_within_bounds
    if not enforces_bounds and any(mass_outside(prior.law, prior.bounds) for prior in group.priors):
        # The rows have the whole priors. Sampling may miss a share that is tiny among those.
        share = group.matrix(lambda prior: prior.law).share_not_positive_definite() or share
    message = (
        f"Dynare rejects {percent(share)} of the prior of {_format_targets(group)}, "
        f"where {group.label} is not positive definite"
    )
    if abs(share - share_within_bounds) > _NOTICEABLE_DIFFERENCE:
        message += f"; of the draws within the bounds, it rejects {percent(share_within_bounds)}"
    first = group.priors[0]
    warning = diagnose("further-prior", first.where, message, _CUT_REMEDY, str(first.target))
    report.keep(replace(warning, size=share))


def _warn_of_possible_cut(group: _Group, reason: str, report: Report) -> None:
    if not group.priors:
        return
    message = (
        f"Dynare rejects each draw of {_format_targets(group)} for which {group.label} is not "
        f"positive definite; their share is not computed, since {reason}"
    )
    first = group.priors[0]
    report.add("further-prior", first.where, message, _CUT_REMEDY, str(first.target))


def _law_within_bounds(prior: DynarePrior) -> Truncated:
    return Truncated(prior.family, *overlap(prior.limits, prior.bounds))


def _format_targets(group: _Group) -> str:
    return "; ".join(str(prior.target) for prior in group.priors)  # a pair has a comma of its own
