"""One inverse gamma in all its forms."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from translator._base.options import OptionError
from translator._conversion.backward import shape_and_fields
from translator._distributions.inverse_gamma import InverseGamma, InverseGamma1, InverseGamma2
from translator._dynare.priors.shapes import fields_for
from translator._dynare.releases import Release

_NUMBERS = ("mean", "sd", "s", "nu", "yada_s", "yada_q", "shape", "scale", "mode", "median")


def from_form(given: Mapping[str, float], kind: int) -> InverseGamma:
    """Raises OptionError unless `given` is one whole form; ValueError for impossible numbers."""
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
    pairs = (" ".join(f"--{name.replace('_', '-')}" for name in form) for form in forms)
    raise OptionError(f"give exactly one of these pairs: {'; '.join(pairs)}")


def facts(law: InverseGamma) -> dict[str, Any]:
    """With `equivalent`, the same prior for the variance or for the standard deviation."""
    other = InverseGamma2 if isinstance(law, InverseGamma1) else InverseGamma1
    return _own_facts(law) | {"equivalent": _own_facts(other(law.s, law.nu))}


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
    roles = {1: "a standard deviation", 2: "a variance"}
    on_root, on_square = ("", " (of its square)") if own["type"] == 1 else (" (of its root)", "")
    lines = [
        f"Inverse gamma of type {own['type']}, the prior on {roles[own['type']]}",
        *_table(
            {
                "Dynare": _moments(own),
                "standard": f"s {law.s:.15g}, nu {law.nu:.15g}",
                "YADA": f"s~ {law.yada_s:.15g}, q~ {law.yada_q:.15g}{on_root}",
                "scipy": f"shape {law.shape:.15g}, scale {law.scale:.15g}{on_square}",
                "mode": f"{law.mode:.15g}",
                "median": f"{law.median:.15g}",
                "90% interval": "{:.6g} to {:.6g}".format(*own["interval"]),
                ".mod line": _line(own),
            }
        ),
        f"The same prior on {'its square' if own['type'] == 1 else 'its square root'} "
        f"is of type {other['type']}, with the same s and nu",
        *_table({"Dynare": _moments(other), ".mod line": _line(other)}),
    ]
    return "".join(f"{line}\n" for line in lines)


def _table(entries: dict[str, str]) -> list[str]:
    return [f"  {label:<14}{text}" for label, text in entries.items()]


def _moments(own: dict[str, Any]) -> str:
    return ", ".join(
        f"{name} {own[name]:.15g}" if math.isfinite(own[name]) else f"{name} does not exist (inf)"
        for name in ("mean", "sd")
    )


def _line(own: dict[str, Any]) -> str:
    return str(own["dynare_line"] or f"none: Dynare cannot state nu below {2 * own['type']}")
