"""Initial values: taking them from a saved mode, filling in unknown ones, and checking them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from translator._base.diagnostics import Location, Report, counted, listing
from translator._distributions.law import Family, Interval, Truncated, overlap
from translator._dynare.priors.prior import DynarePrior, FillMethod
from translator._dynare.priors.saved_mode import SavedMode
from translator._dynare.syntax.statements import Target

_EDGE_TOLERANCE = 1e-8  # as a share of the prior's spread; Dynare's limits lie 1e-10 inside
_DYNARE_KIND_ORDER = ("stderr", "corr", "skew", "parameter")
_WRONG_FILE_REMEDY = "Check that the file comes from this model."


class SavedStart(NamedTuple):
    """A start that replaces the model's, and the name of the file that it comes from."""

    value: float
    file: str


def match_starts(
    mode: SavedMode,
    targets: Sequence[Target],
    is_error: Sequence[bool],
    where: Location,
    report: Report,
) -> dict[str, float]:
    """The value that a saved mode has for each target, by the target's key.

    `is_error` marks the targets that are about measurement errors.
    """
    if mode.names is not None:
        return _match_by_name(mode, mode.names, targets, where, report)
    if len(mode.values) != len(targets):
        message = (
            f"{mode.file} has {counted(len(mode.values), 'value')} and no names, "
            f"but the model estimates {len(targets)}"
        )
        report.stop("bad-start-file", where, message, _WRONG_FILE_REMEDY)
    message = f"{mode.file} has no names, so its values are taken in Dynare's order"
    report.add("unmatched-start", where, message, _WRONG_FILE_REMEDY)
    ordered = _sort_in_dynare_order(targets, is_error)
    return {target.key: value for target, value in zip(ordered, mode.values, strict=True)}


def _sort_in_dynare_order(targets: Sequence[Target], is_error: Sequence[bool]) -> list[Target]:
    """Sort the targets as in Dynare's vector: by kind, then shocks before measurement errors."""

    def rank(index: int) -> tuple[int, bool]:
        return _DYNARE_KIND_ORDER.index(targets[index].kind), is_error[index]

    return [targets[index] for index in sorted(range(len(targets)), key=rank)]


def _match_by_name(
    mode: SavedMode,
    names: Sequence[str],
    targets: Sequence[Target],
    where: Location,
    report: Report,
) -> dict[str, float]:
    keys_by_name = {name: target.key for target in targets for name in _saved_names(target)}
    keys_by_name |= {target.key: target.key for target in targets}
    starts = {}
    surplus = []
    for name, value in zip(names, mode.values, strict=True):
        if key := keys_by_name.get(Target.from_text(name).key):
            starts[key] = value
        else:
            surplus.append(name[:80])
    if not starts:
        message = f"{mode.file} has none of the parameters that the model estimates"
        report.stop("bad-start-file", where, message, _WRONG_FILE_REMEDY)
    if missing := [str(target) for target in targets if target.key not in starts]:
        message = f"{mode.file} lacks {', '.join(missing)}; the model's own start is kept"
        report.add("unmatched-start", where, message, _WRONG_FILE_REMEDY)
    if surplus:
        message = f"{mode.file} also has {', '.join(surplus)}, which the model does not estimate"
        report.add("unmatched-start", where, message, _WRONG_FILE_REMEDY)
    return starts


def _saved_names(target: Target) -> list[str]:
    """Return the other names under which a mode file may store a target.

    Before Dynare 7, a stderr has the bare name of its shock. In old files, a stderr has the prefix
    SE_ and a corr has the prefix CC_.
    """
    if target.kind == "stderr":
        shock = target.names[0]
        return [shock, f"SE_{shock}", f"SE_EOBS_{shock}"]
    if target.kind == "corr":
        first, second = target.names[0], target.names[-1]
        return [f"CC_{first}_{second}", f"CC_{second}_{first}"]
    return []


def fill_start(family: Family, mean: float, allowed: Interval) -> tuple[float, FillMethod]:
    """Choose a start in place of an unknown one, and say how it was chosen.

    It is the prior's mean if that is inside the bounds, and else the median of the part of the
    prior that is inside them.
    """
    low, high = overlap(family.support, allowed)
    if not low < high:  # no start can suit such bounds, and `check_start` will say so
        return mean, FillMethod.AT_THE_MEAN
    if low < mean < high:  # a mode search could not move off an edge
        return mean, FillMethod.AT_THE_MEAN
    try:
        inside = Truncated(family, low, high).median
    except ValueError:  # the bounds lie so far in a tail that their mass cannot be computed
        inside = math.nan
    if not low < inside < high:
        inside = _any_point_between(low, high)
    return inside, FillMethod.INSIDE_THE_BOUNDS


def _any_point_between(low: float, high: float) -> float:
    if math.isinf(high):
        return low + max(abs(low), 1) / 100
    if math.isinf(low):
        return high - max(abs(high), 1) / 100
    return (low + high) / 2


def warn_of_filled_starts(priors: Sequence[DynarePrior], report: Report) -> None:
    """Give one warning for all the starts that --fill-starts has supplied."""
    filled = [prior for prior in priors if prior.filling]
    if not filled:
        return
    at_mean = [str(prior.target) for prior in filled if prior.filling is FillMethod.AT_THE_MEAN]
    elsewhere = [
        str(prior.target) for prior in filled if prior.filling is not FillMethod.AT_THE_MEAN
    ]
    parts = []
    if at_mean:
        parts.append(f"the prior's mean is taken for {listing(at_mean)}")
    if elsewhere:
        parts.append(
            f"a point inside the bounds is taken for {listing(elsewhere)}, "
            "since the mean is not inside the bounds"
        )
    report.add(
        "filled-start",
        filled[0].where,
        f"{counted(len(filled), 'initial value')} cannot be known: {'; '.join(parts)}",
        "The priors are the same, but Dynare may start elsewhere. --start-from FILE takes the "
        "starts from a saved mode, and --set NAME=VALUE gives one.",
    )


def check_start(
    prior: DynarePrior,
    tail: float,
    where: Location,
    report: Report,
    from_file: str | None = None,
    hint: str = "",
) -> bool:
    """Report what is wrong with a prior's start. Returns whether the prior has a density there.

    `tail` is Dynare's prior_trunc, and `from_file` names the saved mode that gave the start.
    """
    start, target = prior.start, str(prior.target)
    starts = f"{target} starts at {start:.10g}"
    if from_file:
        starts += f", its mode in {from_file}"

    law = prior.law
    if not (math.isfinite(start) and law.covers(start)):
        low, high = law.support
        fault = "where its prior has no density"
        remedy = f"Give an initial value inside it.{hint}"
        if from_file:
            remedy = "Check that the file belongs to these priors. YADA cannot start there."
            if start in (low, high):
                fault = "on the edge of its support"
        message = f"{starts}, {fault}: the support runs from {low:g} to {high:g}"
        report.add("start-outside-support", where, message, remedy, target)
        return False

    lower_bound, upper_bound = prior.bounds
    if not lower_bound <= start <= upper_bound:
        message = f"{starts}, outside its bounds [{lower_bound:g}, {upper_bound:g}]"
        remedy = "Dynare refuses such a start, and YADA takes it. Fix the start or the bounds."
        report.add("start-outside-bounds", where, message, remedy, target)
    elif from_file and _is_on_an_edge(prior):
        message = f"{starts}, on the edge of its support or bounds"
        remedy = (
            "The mode search ran into it. YADA may fail to start there, or move on past a bound."
        )
        report.add("start-on-edge", where, message, remedy, target)
    elif _is_in_a_tail(prior, tail):
        limits = f"[{prior.family.ppf(tail):.6g}, {prior.family.isf(tail):.6g}]"
        message = f"{starts}, outside Dynare's prior_trunc limits {limits}"
        remedy = "Dynare refuses such a start, and YADA takes it. Move the start."
        report.add("start-outside-bounds", where, message, remedy, target)
    return True


def _is_on_an_edge(prior: DynarePrior) -> bool:
    low, high = prior.family.interval()
    nearness = _EDGE_TOLERANCE * (high - low)
    edges = (*prior.law.support, *prior.bounds)
    return any(abs(prior.start - edge) <= nearness for edge in edges)


def _is_in_a_tail(prior: DynarePrior, tail: float) -> bool:
    """Whether the start lies outside Dynare's prior_trunc limits.

    Dynare confines each parameter by cutting the mass `tail` off both ends of its prior.
    """
    family, start = prior.family, prior.start
    if prior.is_flat or start == family.mean or not 0 < tail < 0.5:
        return False
    mass_below = family.cdf(start)
    mass_beyond = mass_below if mass_below < 0.5 else family.sf(start)
    return mass_beyond < tail * (1 - 1e-6)  # a start on the limit itself is allowed
