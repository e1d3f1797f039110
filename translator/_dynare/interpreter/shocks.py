"""The sizes and correlations of shocks and measurement errors, kept as Dynare keeps them."""

import math
from collections.abc import Container, Iterator
from typing import NamedTuple

from translator._dynare.interpreter.memory import (
    UNASSIGNED,
    ZERO,
    Known,
    Memory,
    Store,
    Unknown,
    Value,
)
from translator._dynare.releases import Release
from translator._dynare.syntax.statements import Target
from translator._dynare.text.positions import Span

# These stand for all pairs of a matrix at once, where code that is not followed may have set any.
ANY_PAIR = {
    "M_.Sigma_e": Target("corr", ("of any two shocks",)),
    "M_.H": Target("corr", ("of any two measurement errors",)),
}


def covariance_key(pair: Target) -> str:
    """Return the key of a pair's covariance, such as "var e, u", as Dynare writes it."""
    return f"var {', '.join(sorted(pair.names))}"


def size_from_variance(variance: Value) -> Value:
    if isinstance(variance, Unknown):
        return variance
    return variance._replace(value=math.sqrt(variance.number) if variance.number >= 0 else math.nan)


def _first_unknown(*values: Value) -> Unknown | None:
    return next((value for value in values if isinstance(value, Unknown)), None)


def _number(value: Value) -> float:
    assert isinstance(value, Known)
    return value.number


def _is_zero(value: Value) -> bool:
    return isinstance(value, Known) and value.number == 0


def _are_close(first: Value, second: Value) -> bool:
    """Whether both values are unknown, or are the same number apart from rounding."""
    if isinstance(first, Known) and isinstance(second, Known):
        return first is second or math.isclose(first.number, second.number)
    return isinstance(first, Unknown) and isinstance(second, Unknown)


def pair_key(first: str, second: str) -> str:
    """The key of an entry off the diagonal. Each entry of a symmetric pair has its own."""
    return f"{first} {second}"


def _has_estimated_size(first: str, second: str, estimated: Container[str]) -> bool:
    return f"stderr {first}" in estimated or f"stderr {second}" in estimated


class _Origin(NamedTuple):
    """A covariance that was computed from a correlation, with the sizes of that moment."""

    covariance: Value
    correlation: Value
    first_size: Value
    second_size: Value

    def still_holds(self, covariance: Value, first_size: Value, second_size: Value) -> bool:
        """Whether the covariance and both sizes have not been reassigned, even to equal numbers."""
        return (
            covariance is self.covariance
            and first_size is self.first_size
            and second_size is self.second_size
        )


class Estimated(NamedTuple):
    """What an estimation draws, as far as one covariance matrix depends on it."""

    keys: Container[str]  # of all estimated targets
    kinds: set[str]  # "stderr" and "corr", if this matrix has such an estimated entry


class Mention(NamedTuple):
    """A size, correlation or skew, with the statement that sets or declares it."""

    target: Target
    span: Span


class Matrices:
    """A covariance matrix and a correlation matrix, which Dynare does not keep in step."""

    def __init__(self, memory: Memory, names: list[str], field: str) -> None:
        self._memory = memory
        self.names = names
        self.field = field  # where Dynare keeps the covariances, such as M_.Sigma_e
        self.sizes = Store(ZERO)  # the roots of the diagonal, so that a stderr keeps its digits
        self.covariances = Store(ZERO)
        self.correlations = Store(ZERO)
        self._origins: dict[tuple[str, str], _Origin] = {}

    def size(self, name: str) -> Value:
        return self._memory.override_for(f"stderr {name}") or self.sizes[name]

    def reset_covariances(self, value: Value) -> None:
        self.sizes.reset(value)
        self.covariances.reset(value)

    def set_covariance(self, first: str, second: str, value: Value) -> None:
        self.covariances[pair_key(first, second)] = value
        self.covariances[pair_key(second, first)] = value

    def set_correlation(self, first: str, second: str, value: Value) -> None:
        """Set a pair's correlation, and compute its covariance from the current sizes.

        A size that is set later changes neither the correlation nor the covariance.
        """
        first_size, second_size = self.size(first), self.size(second)
        factors = (value, first_size, second_size)
        covariance = _first_unknown(*factors) or Known(math.prod(map(_number, factors)))
        self.set_covariance(first, second, covariance)
        self.correlations[pair_key(first, second)] = value
        self.correlations[pair_key(second, first)] = value
        self._origins[first, second] = _Origin(covariance, value, first_size, second_size)
        self._origins[second, first] = _Origin(covariance, value, second_size, first_size)

    def correlation(
        self, first: str, second: str, estimated: Estimated, all_or_none: bool
    ) -> Value:
        """The correlation that an estimation works with. See `_keeps_covariance` for the rule."""
        stated = self._entry(self.correlations, first, second)
        covariance = self._entry(self.covariances, first, second)
        if not self._keeps_covariance(first, second, estimated, all_or_none):
            if not _is_zero(stated):
                return stated
            return covariance if _is_zero(covariance) else Known(0.0)
        if _has_estimated_size(first, second, estimated.keys):
            reason = f"is a covariance in {self.field}, so it moves with the estimated stderr"
            return _first_unknown(covariance) or Unknown(reason)
        return self._correlation_from(covariance, first, second)

    def _keeps_covariance(
        self, first: str, second: str, estimated: Estimated, all_or_none: bool
    ) -> bool:
        """Whether an estimation holds the pair's covariance fixed, rather than its correlation.

        If any entry of these matrices is estimated, Dynare rebuilds the covariances from the
        correlations at each draw, and then puts some of the old covariances back. Up to 5.4, those
        are the ones that have no correlation. From 5.5 on (`all_or_none`), it is all of them or
        none: all for measurement errors, and for shocks all if a correlation is estimated.
        """
        if not estimated.kinds:
            return True
        if _is_zero(self._entry(self.covariances, first, second)):
            return False
        if all_or_none:
            return self.field == "M_.H" or "corr" in estimated.kinds
        return _is_zero(self._entry(self.correlations, first, second))

    def _correlation_from(self, covariance: Value, first: str, second: str) -> Value:
        first_size, second_size = self.size(first), self.size(second)
        # A covariance that was computed from a correlation gives that correlation back exactly,
        # unless the covariance or one of the sizes has been assigned since.
        origin = self._origins.get((first, second))
        if origin and origin.still_holds(covariance, first_size, second_size):
            return origin.correlation
        if _is_zero(covariance):
            return covariance
        if unknown := _first_unknown(covariance, first_size, second_size):
            return unknown
        assert isinstance(covariance, Known)
        scale = _number(first_size) * _number(second_size)
        if scale == 0:
            return Unknown("is given as a covariance with a shock of size 0")
        return covariance._replace(value=covariance.number / scale)

    def fixed_covariance(
        self, first: str, second: str, estimated: Estimated, all_or_none: bool
    ) -> Value | None:
        """The covariance that Dynare holds fixed beside an estimated size, if it does."""
        if not _has_estimated_size(first, second, estimated.keys):
            return None
        stated = self._entry(self.correlations, first, second)
        covariance = self._entry(self.covariances, first, second)
        if isinstance(stated, Unknown):
            return stated
        is_uncorrelated = _is_zero(stated) and _is_zero(covariance)
        if is_uncorrelated or self._keeps_covariance(first, second, estimated, all_or_none):
            return covariance
        return None

    def nonzero_covariance(self, first: str, second: str) -> Value | None:
        covariance = self._entry(self.covariances, first, second)
        return None if _is_zero(covariance) else covariance

    def _entry(self, store: Store, first: str, second: str) -> Value:
        """The value of a pair. MATLAB code may have set only one of its two entries."""
        one = store[pair_key(first, second)]
        other = store[pair_key(second, first)]
        if unknown := _first_unknown(one, other):
            return unknown
        if _number(one) != _number(other):
            return Unknown(f"is not symmetric in {self.field}")
        return one


class Shocks:
    """The matrices of the structural shocks and of the measurement errors, and the skews."""

    def __init__(self, memory: Memory, release: Release) -> None:
        self._memory = memory
        self._all_or_none = release.keeps_all_covariances_or_none
        self.structural = Matrices(memory, memory.symbols.named("varexo"), "M_.Sigma_e")
        self.measurement = Matrices(memory, [*memory.symbols.observed], "M_.H")
        self.skews = Store(ZERO)
        self.mentions: dict[str, Mention] = {}  # of each target that was given a value, by its key

    def matrices(self, target: Target) -> Matrices:
        is_error = self._memory.symbols.kinds.get(target.names[0]) == "var"
        return self.measurement if is_error else self.structural

    def reset(self, value: Value) -> None:
        self.skews.reset(value)
        for matrices in (self.structural, self.measurement):
            matrices.reset_covariances(value)
            matrices.correlations.reset(value)

    def set(self, target: Target, value: Value, squared: bool, span: Span) -> None:
        """Give a target its value. `squared` marks a variance, or for a pair a covariance."""
        matrices = self.matrices(target)
        name = target.names[0]
        self.mentions[target.key] = Mention(target, span)
        if target.kind == "skew":
            self.skews[name] = value
        elif target.kind == "corr" and squared:
            matrices.set_covariance(name, target.names[1], value)
        elif target.kind == "corr":
            matrices.set_correlation(name, target.names[1], value)
        elif squared:
            matrices.sizes[name] = size_from_variance(value)
        elif isinstance(value, Known):  # Dynare keeps the variance, so a sign is lost
            matrices.sizes[name] = value._replace(value=abs(value.number))
        else:
            matrices.sizes[name] = value

    def stored(self, target: Target) -> tuple[Store, str]:
        """Return the store and the key under which use_calibration finds a target's start."""
        matrices = self.matrices(target)
        stores = {"stderr": matrices.sizes, "corr": matrices.correlations, "skew": self.skews}
        return stores[target.kind], " ".join(target.names)  # for a pair, this is its pair_key

    def calibration(self, estimated: dict[str, Target]) -> Iterator[tuple[Target, Value, Span]]:
        """Each size, correlation and skew that is neither estimated nor known to be left at 0."""
        drawn = self._estimated_entries(estimated)
        mentions = self._all_mentions()
        for key, (target, span) in mentions.items():
            if key in estimated:
                continue
            by_option = self._memory.override_for(key)
            value = by_option or self._value(target, drawn, self._all_or_none)
            if value is not ZERO:  # a 0 that the file writes is another object
                yield target, value, span
        yield from self._targets_only_in_set_values(taken=mentions.keys() | estimated.keys())
        yield from self._unknown_pairs()

    def own_value(self, target: Target, estimated: dict[str, Target]) -> Value:
        """What the file gives a size, a correlation or a skew, whatever --set says of it."""
        name_count = 2 if target.kind == "corr" else 1
        kinds = {self._memory.symbols.kinds.get(name) for name in target.names}
        if len(target.names) != name_count or kinds not in ({"varexo"}, {"var"}):
            return UNASSIGNED
        return self._value(target, self._estimated_entries(estimated), self._all_or_none)

    def _estimated_entries(self, estimated: dict[str, Target]) -> dict[Matrices, Estimated]:
        drawn = {
            matrices: Estimated(estimated, kinds=set())
            for matrices in (self.structural, self.measurement)
        }
        for target in estimated.values():
            if target.kind in ("stderr", "corr"):
                drawn[self.matrices(target)].kinds.add(target.kind)
        return drawn

    def _all_mentions(self) -> dict[str, Mention]:
        """Return the mentions of all targets, in the order of the rows.

        The sizes of shocks come first, then what statements set, then the sizes of measurement
        errors.
        """
        declared = self._memory.symbols.places
        mentions = {}
        for name in self.structural.names:
            mentions[f"stderr {name}"] = Mention(Target("stderr", (name,)), declared[name])
        mentions |= self.mentions
        for name in self.measurement.names:
            if name in declared and f"stderr {name}" not in mentions:
                mentions[f"stderr {name}"] = Mention(Target("stderr", (name,)), declared[name])
        return mentions

    def fixed_covariances(self, estimated: dict[str, Target]) -> Iterator[tuple[str, Value]]:
        """Yield the covariances held fixed beside an estimated size, by keys such as "var e, u".

        They have no row, since their correlations move.
        """
        drawn = self._estimated_entries(estimated)
        for target, _ in self._calibrated_pairs(estimated):
            matrices = self.matrices(target)
            first, second = target.names
            entries = drawn[matrices]
            if covariance := matrices.fixed_covariance(first, second, entries, self._all_or_none):
                yield covariance_key(target), covariance

    def covariances_of_estimated(self, estimated: dict[str, Target]) -> dict[str, Value]:
        """For each estimated correlation, the covariance that its pair has now, unless it is 0."""
        covariances = {}
        for key, target in estimated.items():
            if target.kind == "corr":
                first, second = target.names
                if covariance := self.matrices(target).nonzero_covariance(first, second):
                    covariances[key] = covariance
        return covariances

    def release_dependent_pairs(self, estimated: dict[str, Target]) -> Iterator[Mention]:
        """The calibrated pairs that get another correlation from Dynare 5.5 on."""
        drawn = self._estimated_entries(estimated)
        for mention in self._calibrated_pairs(estimated):
            earlier = self._value(mention.target, drawn, all_or_none=False)
            later = self._value(mention.target, drawn, all_or_none=True)
            if not (_are_close(earlier, later) or mention.target.key in self._memory.set_values):
                yield mention

    def forget_covariance(self, pair: Target, unknown: Unknown) -> None:
        """Mark a pair's covariance as unknown, since an estimation recomputes it at each draw."""
        first, second = pair.names
        self.matrices(pair).set_covariance(first, second, unknown)

    def _calibrated_pairs(self, estimated: Container[str]) -> Iterator[Mention]:
        for key, mention in self.mentions.items():
            if mention.target.kind == "corr" and key not in estimated:
                yield mention

    def _targets_only_in_set_values(
        self, taken: Container[str]
    ) -> Iterator[tuple[Target, Value, Span]]:
        """Yield the correlations and skews that --set gives and that the file leaves at 0."""
        symbols = self._memory.symbols
        for key in sorted(self._memory.set_values):
            target = Target.from_text(key)
            kinds = {symbols.kinds.get(name) for name in target.names}
            fits = target.kind in ("corr", "skew") and kinds in ({"varexo"}, {"var"})
            if fits and key not in taken and (value := self._memory.override_for(key)):
                yield target, value, symbols.places[target.names[0]]

    def _value(self, target: Target, drawn: dict[Matrices, Estimated], all_or_none: bool) -> Value:
        matrices = self.matrices(target)
        if target.kind == "corr":
            first, second = target.names
            return matrices.correlation(first, second, drawn[matrices], all_or_none)
        store, key = self.stored(target)
        return store[key]

    def _unknown_pairs(self) -> Iterator[tuple[Target, Value, Span]]:
        """Yield an `ANY_PAIR` target for each matrix in which any pair may be correlated.

        That happens when code that is not followed may have written to the matrix.
        """
        declared = self._memory.symbols.places
        for matrices in (self.structural, self.measurement):
            unknown = _first_unknown(matrices.covariances.default, matrices.correlations.default)
            if unknown and len(matrices.names) > 1 and matrices.names[0] in declared:
                yield ANY_PAIR[matrices.field], unknown, declared[matrices.names[0]]
