"""Initial values: taking them from a saved mode, filling in unknown ones, and checking them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from translator._base.diagnostics import Location, Report, counted, listing
from translator._distributions.law import Family, Interval, Truncated, overlap
from translator._dynare.priors.prior import Filling, Prior
from translator._dynare.priors.saved_mode import SavedMode
from translator._dynare.syntax.statements import Target

_NEAR_AN_EDGE = 1e-8  # as a share of the prior's spread; Dynare's limits lie 1e-10 inside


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
    """By the targets' keys. `is_error` marks those that are about measurement errors."""
    remedy = "Check that the file comes from this model."
    if mode.names is None:
        if len(mode.values) != len(targets):
            message = (
                f"{mode.file} has {counted(len(mode.values), 'value')} and no names, "
                f"but the model estimates {len(targets)}"
            )
            report.stop("bad-start-file", where, message, remedy)
        message = f"{mode.file} has no names, so its values are taken in Dynare's order"
        report.add("unmatched-start", where, message, remedy)
        kinds = ("stderr", "corr", "skew", "parameter")
        ranked = sorted(
            zip(targets, is_error, strict=True), key=lambda t: (kinds.index(t[0].kind), t[1])
        )
        return {target.key: value for (target, _), value in zip(ranked, mode.values, strict=True)}
    keys = {name: target.key for target in targets for name in _saved_names(target)}
    keys |= {target.key: target.key for target in targets}
    named = zip(
        (keys.get(Target.from_text(name).key) for name in mode.names), mode.values, strict=True
    )
    starts = {key: value for key, value in named if key}
    if not starts:
        message = f"{mode.file} has none of the parameters that the model estimates"
        report.stop("bad-start-file", where, message, remedy)
    if missing := [str(target) for target in targets if target.key not in starts]:
        message = f"{mode.file} lacks {', '.join(missing)}; the model's own start is kept"
        report.add("unmatched-start", where, message, remedy)
    if surplus := [name[:80] for name in mode.names if Target.from_text(name).key not in keys]:
        message = f"{mode.file} also has {', '.join(surplus)}, which the model does not estimate"
        report.add("unmatched-start", where, message, remedy)
    return starts


def _saved_names(target: Target) -> list[str]:
    """Before Dynare 7 a stderr goes by the bare name, and in old files by SE_ and a corr by CC_."""
    first, last = target.names[0], target.names[-1]
    by_kind = {
        "stderr": [first, f"SE_{first}", f"SE_EOBS_{first}"],
        "corr": [f"CC_{first}_{last}", f"CC_{last}_{first}"],
    }
    return by_kind.get(target.kind, [])


def fill_start(family: Family, mean: float, allowed: Interval) -> tuple[float, Filling]:
    """A start in place of an unknown one: the mean, else the median of what the bounds leave."""
    low, high = overlap(family.support, allowed)
    if not low < high:  # no start can suit such bounds, and `check_start` will say so
        return mean, Filling.AT_THE_MEAN
    if low < mean < high:  # a mode search could not move off an edge
        return mean, Filling.AT_THE_MEAN
    try:
        inside = Truncated(family, low, high).median
    except ValueError:  # the bounds lie so far in a tail that their mass cannot be told
        inside = math.nan
    if not low < inside < high:
        inside = _any_point_between(low, high)
    return inside, Filling.INSIDE_THE_BOUNDS


def _any_point_between(low: float, high: float) -> float:
    if math.isinf(high):
        return low + max(abs(low), 1) / 100
    if math.isinf(low):
        return high - max(abs(high), 1) / 100
    return (low + high) / 2


def warn_of_filled_starts(priors: Sequence[Prior], report: Report) -> None:
    """One warning for them all."""
    filled = [prior for prior in priors if prior.filling]
    if not filled:
        return
    at_mean = [str(each.target) for each in filled if each.filling is Filling.AT_THE_MEAN]
    elsewhere = [str(each.target) for each in filled if each.filling is not Filling.AT_THE_MEAN]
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
    prior: Prior,
    tail: float,
    where: Location,
    report: Report,
    from_file: str | None = None,
    hint: str = "",
) -> bool:
    """Whether the prior has a density at its start. `tail` is Dynare's prior_trunc."""
    law, start, target = prior.law, prior.start, str(prior.target)
    starts = f"{target} starts at {start:.10g}" + (
        f", its mode in {from_file}" if from_file else ""
    )
    low, high = law.support
    if not (math.isfinite(start) and law.covers(start)):
        place = (
            "on the edge of its support"
            if from_file and start in (low, high)
            else "where its prior has no density"
        )
        remedy = f"Give an initial value inside it.{hint}"
        if from_file:
            remedy = "Check that the file belongs to these priors. YADA cannot start there."
        message = f"{starts}, {place}: the support runs from {low:g} to {high:g}"
        report.add("start-outside-support", where, message, remedy, target)
        return False
    if not prior.bounds[0] <= start <= prior.bounds[1]:
        message = "{}, outside its bounds [{:g}, {:g}]".format(starts, *prior.bounds)
        remedy = "Dynare refuses such a start, and YADA takes it. Fix the start or the bounds."
        report.add("start-outside-bounds", where, message, remedy, target)
    elif from_file and _is_on_an_edge(prior):
        remedy = (
            "The mode search ran into it. YADA may fail to start there, or move on past a bound."
        )
        report.add(
            "start-on-edge",
            where,
            f"{starts}, on the edge of its support or bounds",
            remedy,
            target,
        )
    elif _is_in_a_tail(prior, tail):
        limits = f"[{prior.family.ppf(tail):.6g}, {prior.family.isf(tail):.6g}]"
        message = f"{starts}, outside Dynare's prior_trunc limits {limits}"
        remedy = "Dynare refuses such a start, and YADA takes it. Move the start."
        report.add("start-outside-bounds", where, message, remedy, target)
    return True


def _is_on_an_edge(prior: Prior) -> bool:
    low, high = prior.family.interval()
    edges = (*prior.law.support, *prior.bounds)
    return any(abs(prior.start - edge) <= _NEAR_AN_EDGE * (high - low) for edge in edges)


def _is_in_a_tail(prior: Prior, tail: float) -> bool:
    law, start = prior.family, prior.start
    if prior.is_flat or start == law.mean or not 0 < tail < 0.5:
        return False
    below = law.cdf(start)
    return (below if below < 0.5 else law.sf(start)) < tail * (1 - 1e-6)
