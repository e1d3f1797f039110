"""One inverse gamma in all its forms."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from translator._base.options import OptionError
from translator._conversion.backward import shape_and_fields
from translator._distributions.inverse_gamma import InverseGamma, InverseGamma1, InverseGamma2
from translator._dynare.releases import Release
from translator._dynare.shapes.table import fields_for

_NUMBERS = ("mean", "sd", "s", "nu", "yada_s", "yada_q", "shape", "scale", "mode", "median")


def from_form(given: Mapping[str, float], kind: int) -> InverseGamma:
    """The law of type `kind` that a pair of named numbers defines.

    Raises OptionError unless `given` is one such pair, and ValueError for impossible numbers.
    """
    family = InverseGamma1 if kind == 1 else InverseGamma2
    forms: dict[tuple[str, str], Callable[[float, float], InverseGamma]] = {
        ("mean", "sd"): family.from_moments,
        ("s", "nu"): family,
        ("yada_s", "yada_q"): family.from_yada,
        ("shape", "scale"): family.from_shape_scale,
        ("mode", "nu"): family.from_mode,
    }
    for (first, second), make in forms.items():
        if {first, second} == given.keys():
            return make(given[first], given[second])
    pairs = "; ".join(f"{_flag(first)} {_flag(second)}" for first, second in forms)
    raise OptionError(f"give exactly one of these pairs: {pairs}")


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def facts(law: InverseGamma) -> dict[str, Any]:
    """All the forms of a law, as data.

    The key `equivalent` has the forms of the same prior for the variance or the standard deviation.
    """
    other_type = InverseGamma2 if isinstance(law, InverseGamma1) else InverseGamma1
    return _own_facts(law) | {"equivalent": _own_facts(other_type(law.s, law.nu))}


def _own_facts(law: InverseGamma) -> dict[str, Any]:
    try:
        line = f"NAME, {shape_and_fields(law, fields_for(law, Release()))};"
    except ValueError:
        line = None
    return {
        "type": 1 if isinstance(law, InverseGamma1) else 2,
        **{name: getattr(law, name) for name in _NUMBERS},
        "interval": law.interval(),
        "dynare_line": line,
    }


def as_text(law: InverseGamma) -> str:
    own = facts(law)
    other = own["equivalent"]
    if isinstance(law, InverseGamma1):
        subject, other_subject = "a standard deviation", "its square"
        yada_remark, scipy_remark = "", " (of its square)"
    else:
        subject, other_subject = "a variance", "its square root"
        yada_remark, scipy_remark = " (of its root)", ""
    low, high = own["interval"]
    forms = {
        "Dynare": _moments(own),
        "standard": f"s {law.s:.15g}, nu {law.nu:.15g}",
        "YADA": f"s~ {law.yada_s:.15g}, q~ {law.yada_q:.15g}{yada_remark}",
        "scipy": f"shape {law.shape:.15g}, scale {law.scale:.15g}{scipy_remark}",
        "mode": f"{law.mode:.15g}",
        "median": f"{law.median:.15g}",
        "90% interval": f"{low:.6g} to {high:.6g}",
        ".mod line": _line(own),
    }
    lines = [
        f"Inverse gamma of type {own['type']}, the prior on {subject}",
        *_table(forms),
        f"The same prior on {other_subject} is of type {other['type']}, with the same s and nu",
        *_table({"Dynare": _moments(other), ".mod line": _line(other)}),
    ]
    return "".join(f"{line}\n" for line in lines)


def _table(entries: dict[str, str]) -> list[str]:
    return [f"  {label:<14}{text}" for label, text in entries.items()]


def _moments(own: dict[str, Any]) -> str:
    return f"{_moment('mean', own['mean'])}, {_moment('sd', own['sd'])}"


def _moment(name: str, value: float) -> str:
    if math.isfinite(value):
        return f"{name} {value:.15g}"
    return f"{name} does not exist (inf)"


def _line(own: dict[str, Any]) -> str:
    if own["dynare_line"]:
        return str(own["dynare_line"])
    least_nu = 2 if own["type"] == 1 else 4  # there the sd is infinite already
    return f"none: Dynare cannot state nu below {least_nu}"
