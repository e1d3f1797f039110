"""How the update function computes a parameter x from its helper h."""

import json
import math
from dataclasses import dataclass
from typing import Any

from translator._distributions.families import Beta, Gamma, Normal, Uniform, Weibull
from translator._distributions.inverse_gamma import InverseGamma, InverseGamma1, InverseGamma2
from translator._distributions.law import Family, Law, Truncated, overlap, shifted, split_shift
from translator._yada.parameters.format import CELL_RTOL

# The names under which a workbook records the family of a link. They never change.
_FAMILIES: dict[str, type[Family]] = {
    "normal": Normal,
    "beta": Beta,
    "gamma": Gamma,
    "weibull": Weibull,
    "inverse gamma 1": InverseGamma1,
    "inverse gamma 2": InverseGamma2,
}

_POWER_KINDS = ("shift", "stretch", "square", "weibull")
_QUANTILE_KINDS = ("mass above", "mass below")


class UnknownLinkError(ValueError):
    """A link has a kind or a family that only a later release can have written."""

    def __init__(self, helper_of: str, unknown: object) -> None:
        super().__init__(
            f"the helper of {helper_of[:70]} has a link with {unknown!r:.60}, "
            "which this release lacks"
        )


def _literal(number: float) -> str:
    """Format a number so that MATLAB reads it back exactly, and it may follow any operator."""
    text = repr(float(number)).removesuffix(".0")
    return f"({text})" if text.startswith("-") else text


def _plus(shift: float, term: str) -> str:
    return f"{_literal(shift)} + {term}" if shift else term


def _times(scale: float, term: str) -> str:
    return term if scale == 1 else f"{_literal(scale)}*{term}"


@dataclass(frozen=True)
class PowerLink:
    """x = shift + scale * h^power. `kind` is shift, stretch, square or weibull."""

    name: str
    kind: str
    shift: float
    scale: float = 1.0
    power: float = 1.0

    def parameter(self, helper: float) -> float:
        return self.shift + self.scale * math.pow(helper, self.power)

    def helper(self, parameter: float) -> float:
        return math.pow((parameter - self.shift) / self.scale, 1 / self.power)

    def formula(self, helper: str) -> str:
        term = helper if self.power == 1 else f"{helper}^{_literal(self.power)}"
        return _plus(self.shift, _times(self.scale, term))

    def law(self, helper: Law) -> Law | None:
        """The law of x; None if someone gave the helper a prior of another family."""
        shift, scale = self.shift, self.scale
        match self.kind, helper:
            case "shift", Gamma() | InverseGamma1() as base:
                return shifted(base, shift)
            case "stretch", Beta(mean, sd, low, high):
                return Beta(self.parameter(mean), scale * sd, *map(self.parameter, (low, high)))
            case "square", InverseGamma1() as root:
                return shifted(root.squared(), shift)
            case "weibull", Gamma(mean, sd) if mean == sd:
                return shifted(Weibull(1 / self.power, scale * math.pow(mean, self.power)), shift)
        return None


@dataclass(frozen=True)
class QuantileLink:
    """x is the point of `family` with the mass h below it, or above it if `from_above`."""

    name: str
    family: Family
    low: float
    high: float
    from_above: bool

    def parameter(self, helper: float) -> float:
        point = self.family.isf(helper) if self.from_above else self.family.ppf(helper)
        return min(max(point, self.low), self.high)

    def helper(self, parameter: float) -> float:
        return self.family.sf(parameter) if self.from_above else self.family.cdf(parameter)

    @property
    def helper_law(self) -> Uniform:
        return Uniform(*sorted(map(self.helper, (self.low, self.high))))

    def formula(self, helper: str) -> str:
        base, shift = split_shift(self.family)
        formula = _plus(shift, self._quantile(base, helper))
        # Rounding must not carry x over a bound that the model may rely on.
        if self.low > self.family.support[0]:
            formula = f"max({formula}, {_literal(self.low)})"
        if self.high < self.family.support[1]:
            formula = f"min({formula}, {_literal(self.high)})"
        return formula

    def _quantile(self, base: Family, mass: str) -> str:
        """Return MATLAB code for the quantile of `base`. It may call functions of inverses.m.

        `mass` is the mass below the point, or above it if `from_above`.
        """
        match base:
            case Normal():
                sign = "-" if self.from_above else "+"
                return f"{_literal(base.mean)} {sign} {_times(base.sd, f'normalpoint({mass})')}"
            case Beta():
                return self._beta_quantile(base, mass)
            case Weibull():
                log_mass_above = f"log({mass})" if self.from_above else f"log1p(-{mass})"
                return _times(base.scale, f"(-{log_mass_above})^{_literal(1 / base.shape)}")
            case Gamma():
                return _times(base.scale, _gamma_point(mass, base.shape, self.from_above))
            case InverseGamma():  # its upper tail is the lower one of a gamma
                point = _gamma_point(mass, base.shape, not self.from_above)
                variance = f"{_literal(base.scale)}/{point}"
                return f"sqrt({variance})" if isinstance(base, InverseGamma1) else variance
        raise TypeError(f"the update function cannot find the points of {base}")

    def _beta_quantile(self, beta: Beta, mass: str) -> str:
        a, b = map(_literal, beta.shapes)
        width = beta.high - beta.low
        if self.from_above:  # seen from its upper end, it is the beta with its shapes swapped
            return f"{_literal(beta.high)} - {_times(width, f'betapoint({mass}, {b}, {a})')}"
        return _plus(beta.low, _times(width, f"betapoint({mass}, {a}, {b})"))

    def law(self, helper: Law) -> Law | None:
        """Return the law of x; None unless the helper is uniform on all or part of its range."""
        own = self.helper_law
        if not isinstance(helper, Uniform):
            return None
        if all(map(_same, helper.support, own.support)):
            return self._own_law()
        allowed = (own.low * (1 - CELL_RTOL), own.high * (1 + CELL_RTOL))
        if overlap(helper.support, allowed) != helper.support:
            return None
        return Truncated(self.family, *sorted(map(self.parameter, helper.support)))

    def _own_law(self) -> Law:
        """Return the law of x when the helper's prior is unchanged.

        That may be the uncut family: one that YADA lacks has this link even if nothing is cut off.
        """
        support = self.family.support
        if overlap(support, (self.low, self.high)) == support:
            return self.family
        return Truncated(self.family, self.low, self.high)


Link = PowerLink | QuantileLink


def _gamma_point(mass: str, shape: float, from_above: bool) -> str:
    tail = "upper" if from_above else "lower"
    return f"gammapoint({mass}, {_literal(shape)}, '{tail}')"


def _same(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=CELL_RTOL)


def link_to_text(link: Link) -> str:
    """Return a link as JSON. As text, its numbers keep all digits in a spreadsheet program."""
    if isinstance(link, PowerLink):
        constants = [link.shift, link.scale, link.power]
        return json.dumps({"name": link.name, "kind": link.kind, "numbers": constants})
    base, shift = split_shift(link.family)
    numbers = (base.s, base.nu) if isinstance(base, InverseGamma) else tuple(vars(base).values())
    return json.dumps(
        {
            "name": link.name,
            "kind": "mass above" if link.from_above else "mass below",
            "family": next(name for name, family in _FAMILIES.items() if type(base) is family),
            "numbers": numbers,
            "shift": shift,
            "cut": [None if math.isinf(end) else end for end in (link.low, link.high)],
        }
    )


def link_from_text(text: str) -> Link:
    """Parse the JSON that `link_to_text` writes.

    Raises UnknownLinkError for an unknown kind or family, and ValueError for other faults.
    """
    try:
        data: dict[str, Any] = json.loads(text)
        name, kind = str(data["name"]), data["kind"]
        numbers = [float(number) for number in data["numbers"]]
        if kind in _POWER_KINDS:
            shift, scale, power = numbers
            if not (math.isfinite(shift + scale + power) and scale > 0 and power > 0):
                raise ValueError("its numbers are impossible")
            return PowerLink(name, kind, shift, scale, power)
        if kind not in _QUANTILE_KINDS:
            raise UnknownLinkError(name, kind)
        if data["family"] not in _FAMILIES:
            raise UnknownLinkError(name, data["family"])
        family = shifted(_FAMILIES[data["family"]](*numbers), float(data["shift"]))
        low, high = data["cut"]
        return QuantileLink(
            name,
            family,
            low=-math.inf if low is None else float(low),
            high=math.inf if high is None else float(high),
            from_above=kind == "mass above",
        )
    except KeyError as missing:
        raise ValueError(f"its link lacks {missing}") from None
    except (TypeError, OverflowError, RecursionError) as problem:
        raise ValueError(repr(problem)) from None
