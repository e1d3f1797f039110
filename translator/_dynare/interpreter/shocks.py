"""The sizes and correlations of shocks and measurement errors, kept as Dynare keeps them."""

import math
from collections.abc import Container, Iterator
from dataclasses import replace

from translator._dynare.interpreter.memory import ZERO, Known, Memory, Store, Unknown, Value
from translator._dynare.syntax.statements import Target
from translator._dynare.text.positions import Span

# These stand for all pairs of a matrix at once, where code that is not followed may have set any.
ANY_PAIR = {
    "M_.Sigma_e": Target("corr", ("of any two shocks",)),
    "M_.H": Target("corr", ("of any two measurement errors",)),
}


def covariance_key(pair: Target) -> str:
    """Such as "var e, u", as Dynare writes a covariance."""
    return f"var {', '.join(sorted(pair.names))}"


def size_from_variance(variance: Value) -> Value:
    if isinstance(variance, Unknown):
        return variance
    return replace(variance, value=math.sqrt(variance.number) if variance.number >= 0 else math.nan)


def _first_unknown(*values: Value) -> Unknown | None:
    return next((each for each in values if isinstance(each, Unknown)), None)


def _number(value: Value) -> float:
    assert isinstance(value, Known)
    return value.number


class Matrices:
    """A covariance matrix and a correlation matrix, which Dynare does not keep in step.

    The diagonal is kept as sizes, so that a stderr keeps its digits. Pairs go by "first second".
    """

    def __init__(self, memory: Memory, names: list[str], field: str) -> None:
        self._memory, self.names, self.field = memory, names, field
        self.sizes, self.covariances, self.correlations = Store(ZERO), Store(ZERO), Store(ZERO)
        # For a covariance that was made from a correlation: itself, and the sizes of that moment.
        self._made_from: dict[str, tuple[Value, ...]] = {}

    def size(self, name: str) -> Value:
        return self._memory.set_value(f"stderr {name}") or self.sizes[name]

    def reset_covariances(self, value: Value) -> None:
        self.sizes.reset(value)
        self.covariances.reset(value)

    def set_covariance(self, first: str, second: str, value: Value) -> None:
        self.covariances[f"{first} {second}"] = self.covariances[f"{second} {first}"] = value

    def set_correlation(self, first: str, second: str, value: Value) -> None:
        """The covariance takes the sizes of this moment, and a later size changes neither."""
        factors = value, self.size(first), self.size(second)
        product = _first_unknown(*factors) or Known(math.prod(map(_number, factors)))
        self.set_covariance(first, second, product)
        self.correlations[f"{first} {second}"] = self.correlations[f"{second} {first}"] = value
        self._made_from[f"{first} {second}"] = (product, *factors)
        self._made_from[f"{second} {first}"] = (product, value, factors[2], factors[1])

    def correlation(
        self, first: str, second: str, estimated: Container[str], any_is: bool
    ) -> Value:
        """The one that an estimation works with. `any_is` says whether any entry is estimated."""
        stated, covariance = (
            self._entry(s, first, second) for s in (self.correlations, self.covariances)
        )
        # Then Dynare rebuilds the covariances, and keeps only those that have no correlation.
        if any_is and (isinstance(stated, Unknown) or stated.number):
            return stated
        if isinstance(covariance, Known) and any_is and not covariance.number:
            return covariance
        if f"stderr {first}" in estimated or f"stderr {second}" in estimated:
            moves = f"is a covariance in {self.field}, so it moves with the estimated stderr"
            return _first_unknown(covariance) or Unknown(moves)
        sizes = self.size(first), self.size(second)
        then = self._made_from.get(f"{first} {second}")
        if then and all(a is b for a, b in zip(then, (covariance, then[1], *sizes), strict=True)):
            return then[1]
        if isinstance(covariance, Known) and not covariance.number:
            return covariance
        if unknown := _first_unknown(covariance, *sizes):
            return unknown
        assert isinstance(covariance, Known)
        if not (scale := math.prod(map(_number, sizes))):
            return Unknown("is given as a covariance with a shock of size 0")
        return replace(covariance, value=covariance.number / scale)

    def fixed_covariance(self, first: str, second: str, estimated: Container[str]) -> Value | None:
        """One that was written as such beside an estimated size. Dynare then holds it fixed."""
        stated = self._entry(self.correlations, first, second)
        has_estimated_size = f"stderr {first}" in estimated or f"stderr {second}" in estimated
        if not has_estimated_size or (isinstance(stated, Known) and stated.number):
            return None
        return _first_unknown(stated) or self._entry(self.covariances, first, second)

    def _entry(self, store: Store, first: str, second: str) -> Value:
        one, other = store[f"{first} {second}"], store[f"{second} {first}"]
        if unknown := _first_unknown(one, other):
            return unknown
        return (
            one if _number(one) == _number(other) else Unknown(f"is not symmetric in {self.field}")
        )


class Shocks:
    """`places` has each target that a statement gave a value."""

    def __init__(self, memory: Memory) -> None:
        self._memory, symbols = memory, memory.symbols
        self.structural = Matrices(memory, symbols.named("varexo"), "M_.Sigma_e")
        self.measurement = Matrices(memory, [*symbols.observed], "M_.H")
        self.skews = Store(ZERO)
        self.places: dict[str, tuple[Target, Span]] = {}

    def matrices(self, target: Target) -> Matrices:
        is_error = self._memory.symbols.kinds.get(target.names[0]) == "var"
        return self.measurement if is_error else self.structural

    def reset(self, value: Value) -> None:
        self.skews.reset(value)
        for matrices in (self.structural, self.measurement):
            matrices.reset_covariances(value)
            matrices.correlations.reset(value)

    def set(self, target: Target, value: Value, squared: bool, span: Span) -> None:
        """`squared` marks a variance, or for a pair a covariance."""
        matrices, (first, *others) = self.matrices(target), target.names
        self.places[target.key] = target, span
        if target.kind == "skew":
            self.skews[first] = value
        elif target.kind == "corr":
            (matrices.set_covariance if squared else matrices.set_correlation)(
                first, others[0], value
            )
        elif squared:
            matrices.sizes[first] = size_from_variance(value)
        else:  # Dynare keeps the variance, so a sign is lost
            size = replace(value, value=abs(value.number)) if isinstance(value, Known) else value
            matrices.sizes[first] = size

    def stored(self, target: Target) -> tuple[Store, str]:
        """Where use_calibration finds a target's start."""
        matrices = self.matrices(target)
        stores = {"stderr": matrices.sizes, "corr": matrices.correlations, "skew": self.skews}
        return stores[target.kind], " ".join(target.names)

    def calibration(self, estimated: dict[str, Target]) -> Iterator[tuple[Target, Value, Span]]:
        """Each that is not estimated, and not known to be left at 0."""
        declared = self._memory.symbols.places
        in_use = {self.matrices(t) for t in estimated.values() if t.kind in ("stderr", "corr")}
        places = {
            f"stderr {n}": (Target("stderr", (n,)), declared[n]) for n in self.structural.names
        }
        places |= self.places
        for name in self.measurement.names:
            if name in declared:
                places.setdefault(f"stderr {name}", (Target("stderr", (name,)), declared[name]))
        for key, (target, span) in places.items():
            if key not in estimated:
                value = self._memory.set_value(key) or self._value(target, estimated, in_use)
                if value is not ZERO:
                    yield target, value, span
        yield from self._only_by_option(places, estimated)
        yield from self._unnamed(declared)

    def fixed_covariances(self, estimated: Container[str]) -> Iterator[tuple[str, Value]]:
        """By keys such as "var e, u". They have no row, since their correlations move."""
        for key, (target, _) in self.places.items():
            if target.kind == "corr" and key not in estimated:
                first, second = target.names
                if covariance := self.matrices(target).fixed_covariance(first, second, estimated):
                    yield covariance_key(target), covariance

    def _only_by_option(self, *taken: Container[str]) -> Iterator[tuple[Target, Value, Span]]:
        """--set may give a correlation or a skew that the file leaves at 0."""
        symbols = self._memory.symbols
        for key in sorted(self._memory.set_values):
            target = Target.from_text(key)
            kinds = {symbols.kinds.get(name) for name in target.names}
            fits = target.kind in ("corr", "skew") and kinds in ({"varexo"}, {"var"})
            if (
                fits
                and not any(key in each for each in taken)
                and (value := self._memory.set_value(key))
            ):
                yield target, value, symbols.places[target.names[0]]

    def _value(
        self, target: Target, estimated: Container[str], in_use: Container[Matrices]
    ) -> Value:
        matrices = self.matrices(target)
        if target.kind == "corr":
            first, second = target.names
            return matrices.correlation(first, second, estimated, matrices in in_use)
        store, key = self.stored(target)
        return store[key]

    def _unnamed(self, declared: dict[str, Span]) -> Iterator[tuple[Target, Value, Span]]:
        """Code that is not followed may have correlated any pair."""
        for matrices in (self.structural, self.measurement):
            unknown = _first_unknown(matrices.covariances.default, matrices.correlations.default)
            if unknown and len(matrices.names) > 1 and matrices.names[0] in declared:
                yield ANY_PAIR[matrices.field], unknown, declared[matrices.names[0]]
