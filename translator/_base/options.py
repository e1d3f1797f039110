"""The options that shape a translation, shared by the command line, library and stored files."""

import math
import os
import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, Self, TypedDict

from translator._base.diagnostics import suggest

SHIFTS = ("auto", "helper", "native")
BOUNDS = ("report", "enforce")


class OptionError(ValueError):
    """An option or a setting cannot be used, whatever the model holds."""


class OptionKeywords(TypedDict, total=False):
    """The library's keyword arguments."""

    defines: Mapping[str, object]
    include_dirs: Sequence[str | os.PathLike[str]]
    dynare: str | float | None
    set_values: Mapping[str, float]
    estimation: int | None
    calibrated: bool
    rename: Mapping[str, str]
    shifts: Literal["auto", "helper", "native"]
    bounds: Literal["report", "enforce"]
    integer_dof: bool
    flat_priors: bool
    cut_above: float
    derived: bool
    start_from: str | os.PathLike[str] | None


@dataclass(frozen=True)
class Options:
    """Checked options, holding only what JSON can store."""

    defines: dict[str, str | None] = field(default_factory=dict)  # as macro expressions
    include_dirs: tuple[str, ...] = ()
    dynare: str | None = None
    set_values: dict[str, float] = field(default_factory=dict)
    estimation: int | None = None
    calibrated: bool = True
    rename: dict[str, str] = field(default_factory=dict)
    shifts: str = "auto"
    bounds: str = "report"
    integer_dof: bool = False
    flat_priors: bool = False
    cut_above: float = 1e-6
    derived: bool = False
    start_from: str | None = None
    given: frozenset[str] = field(default=frozenset(), compare=False)  # also if at their default

    @classmethod
    def of(cls, *layers: Mapping[str, object]) -> Self:
        """Check keyword arguments. A later layer overrides, and tables merge name by name."""
        merged: dict[str, Any] = {}
        for layer in layers:
            for name, given in layer.items():
                if name not in _CHECKS:
                    hint = suggest(name, _CHECKS, f"The options are {', '.join(_CHECKS)}.")
                    raise OptionError(f"unknown option {name!r}. {hint}")
                if given is None:
                    continue
                try:
                    value = _CHECKS[name](given)
                except (ValueError, TypeError, OverflowError) as problem:
                    raise OptionError(f"{name}: {problem}") from None
                merged[name] = merged.get(name, {}) | value if isinstance(value, dict) else value
        return cls(**merged, given=frozenset(merged))

    def stored(self) -> dict[str, Any]:
        """The options that differ from their defaults; `of` reads them back."""
        default = Options()
        values = {name: getattr(self, name) for name in _CHECKS}
        if self.set_values:  # JSON has no infinity
            values["set_values"] = {
                name: value if math.isfinite(value) else str(value)
                for name, value in self.set_values.items()
            }
        return {name: value for name, value in values.items() if value != getattr(default, name)}

    def as_typed(self) -> str:
        return command_line(self.flags())

    def flags(self) -> list[str]:
        """The same options, as they are typed on the command line."""
        words = [f"-D{k}" if v is None else f"-D{k}={v}" for k, v in self.defines.items()]
        words += [f"-I{folder}" for folder in self.include_dirs]
        for flag, table in (("--set", self.set_values), ("--rename", self.rename)):
            for name, value in table.items():
                words += [flag, f"{name}={value}"]
        stored = self.stored()
        for name in ("dynare", "estimation", "shifts", "bounds", "cut_above", "start_from"):
            if name in stored:
                words += [f"--{name.replace('_', '-')}", str(stored[name])]
        switches = {
            "--no-calibrated": not self.calibrated,
            "--integer-dof": self.integer_dof,
            "--flat-priors": self.flat_priors,
            "--derived": self.derived,
        }
        return words + [flag for flag, given in switches.items() if given]


def command_line(words: Iterable[str]) -> str:
    """Quoted for this system's shell."""
    if os.name != "nt":
        return shlex.join(words)
    quoted = (word.replace('"', '\\"') for word in words)
    return " ".join(f'"{word}"' if " " in word else word for word in quoted)


def _table(value: object) -> dict[str, Any]:
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise TypeError("expected a table of names and values")
    return {key.strip(): each for key, each in value.items()}


def _macro_literal(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        if '"' in value:
            raise ValueError("a macro string cannot hold a double quote")
        return f'"{value}"'
    if isinstance(value, tuple):
        return f"({', '.join(map(_macro_literal, value))}{',' * (len(value) == 1)})"
    if isinstance(value, list | range):
        return f"[{', '.join(map(_macro_literal, value))}]"
    return repr(_number(value)).removesuffix(".0")


def _defines(value: object) -> dict[str, str | None]:
    return {
        name: each if each is None or isinstance(each, str) else _macro_literal(each)
        for name, each in _table(value).items()
    }


def _folders(value: object) -> tuple[str, ...]:
    if isinstance(value, str | os.PathLike):
        return (os.fsdecode(value),)
    if not isinstance(value, Sequence):
        raise TypeError("expected a list of folders")
    return tuple(os.fsdecode(folder) for folder in value)


def _release(value: object) -> str:
    text = str(value).strip()
    if not re.fullmatch(r"(4\.[1-6]|[5-7](\.\d{1,2})?)(\.\d{1,2})?", text, re.ASCII):
        raise ValueError(f"expected a release from 4.1 to 7, such as 4.4, 5 or 6.1, not {text!r}")
    return text


def _number(value: Any) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if math.isnan(number):
        raise ValueError(f"expected a number, not {value!r}")
    return number


def _fraction(value: object) -> float:
    if isinstance(value, bool) or not 0 <= _number(value) < 1:
        raise ValueError(f"expected a fraction from 0 to below 1, such as 0.001, not {value!r}")
    return _number(value)


def _ordinal(value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, int) or value < 1:
        raise ValueError(f"expected a whole number from 1, not {value!r}")
    return value


def _switch(value: object) -> bool:
    if not isinstance(value, bool):
        raise TypeError(f"expected true or false, not {value!r}")
    return value


def _text(value: object, choices: tuple[str, ...] = ()) -> str:
    if not isinstance(value, str) or (choices and value not in choices):
        raise ValueError(f"expected {' or '.join(choices) or 'text'}, not {value!r}")
    return value.strip()


_CHECKS: dict[str, Any] = {
    "defines": _defines,
    "include_dirs": _folders,
    "dynare": _release,
    "set_values": lambda value: {name: _number(each) for name, each in _table(value).items()},
    "estimation": _ordinal,
    "calibrated": _switch,
    "rename": lambda value: {name: _text(each) for name, each in _table(value).items()},
    "shifts": lambda value: _text(value, SHIFTS),
    "bounds": lambda value: _text(value, BOUNDS),
    "integer_dof": _switch,
    "flat_priors": _switch,
    "cut_above": _fraction,
    "derived": _switch,
    "start_from": os.fsdecode,
}
