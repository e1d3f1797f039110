"""The options that shape a translation, shared by the command line, library and stored files.

Each is declared once, as a field of `Options`. Its check, its stored form, its flag and its line in
--help all follow from that. docs/architecture.md has the steps for adding one.
"""

# ruff: noqa: RUF009 - `_declare` returns a dataclass field, and no shared default

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Literal, Self, TypedDict

from translator._base import option_checks as checks
from translator._base.diagnostics import suggest
from translator._base.option_kinds import Choice, NamedValues, Option, Repeated, Switch, Valued
from translator._base.shell import command_line


class OptionError(ValueError):
    """An option or a setting cannot be used, whatever the model holds."""


class UnknownOptionError(OptionError):
    """No option has this name, at least in this release."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.name = name

    def __str__(self) -> str:
        hint = suggest(self.name, OPTIONS, f"The options are {', '.join(OPTIONS)}.")
        return f"unknown option {self.name!r}. {hint}"


class OptionKeywords(TypedDict, total=False):
    """The library's keyword arguments, for type checkers. A test compares them with `Options`."""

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
    call_external: bool
    start_from: str | os.PathLike[str] | None
    fill_starts: bool


def _declare(option: Option, default: object) -> Any:
    if isinstance(default, dict):
        return field(default_factory=dict, metadata={"option": option})
    return field(default=default, metadata={"option": option})


@dataclass(frozen=True)
class Options:
    """Checked options, holding only what JSON can store. They stand in the order of --help."""

    defines: dict[str, str | None] = _declare(
        NamedValues(
            "-D",
            "Define a macro variable, as in Dynare.",
            metavar="NAME=VALUE",
            check=checks.macros_by_name,
            allows_bare_names=True,
        ),
        default={},
    )
    include_dirs: tuple[str, ...] = _declare(
        Repeated("-I", "Search DIR for includes.", metavar="DIR", check=checks.folders),
        default=(),
    )
    dynare: str | None = _declare(
        Valued(
            "--dynare",
            "Read the model as this Dynare version does (4.4, 5, 6.1). Default: as 6 documents.",
            metavar="VERSION",
            check=checks.release,
        ),
        default=None,
    )
    set_values: dict[str, float] = _declare(
        NamedValues(
            "--set",
            "Hold a name at this value in the model.",
            metavar="NAME=VALUE",
            check=checks.numbers_by_name,
        ),
        default={},
    )
    estimation: int | None = _declare(
        Valued(
            "--estimation",
            "Use the Nth estimation command.",
            metavar="N",
            check=checks.ordinal,
            typed_as=int,
        ),
        default=None,
    )
    rename: dict[str, str] = _declare(
        NamedValues(
            "--rename",
            'The name of a row in YADA, as in "stderr e=sigma_e".',
            metavar="TARGET=NAME",
            check=checks.texts_by_name,
        ),
        default={},
    )
    calibrated: bool = _declare(
        Switch("--calibrated", "Write calibrated rows (the default).", opposite="--no-calibrated"),
        default=True,
    )
    bounds: str = _declare(
        Choice(
            "--bounds",
            "Report the mass that lb/ub cut off (the default), or cut the priors in YADA too.",
            choices=("report", "enforce"),
        ),
        default="report",
    )
    cut_above: float = _declare(
        Valued(
            "--cut-above",
            "Enforce only bounds that cut off more than this. Default: 1e-6.",
            metavar="FRACTION",
            check=checks.fraction,
            typed_as=float,
        ),
        default=1e-6,
    )
    shifts: str = _declare(
        Choice(
            "--shifts",
            "Shifted and stretched priors through helper parameters, or as native rows.",
            choices=("auto", "helper", "native"),
        ),
        default="auto",
    )
    integer_dof: bool = _declare(
        Switch("--integer-dof", "Round q~ to a whole number; keep the mean."),
        default=False,
    )
    flat_priors: bool = _declare(
        Switch("--flat-priors", "Make bounded lines with no prior uniform."),
        default=False,
    )
    derived: bool = _declare(
        Switch(
            "--derived",
            "Compute the parameters that are functions of others in the update function.",
            opposite="--no-derived",
        ),
        default=False,
    )
    call_external: bool = _declare(
        Switch(
            "--call-external",
            "With --derived: let that function call the steady-state file and external functions.",
            opposite="--no-call-external",
        ),
        default=False,
    )
    start_from: str | None = _declare(
        Valued(
            "--start-from",
            "Start at the mode in Dynare's _mode.mat or _results.mat, or in YADA's report.",
            metavar="FILE",
            check=checks.path,
            typed_as=Path,
        ),
        default=None,
    )
    fill_starts: bool = _declare(
        Switch(
            "--fill-starts",
            "Start at the prior's mean where the model's own start cannot be known.",
            opposite="--no-fill-starts",
        ),
        default=False,
    )

    # This is not an option. It names the options that were given, even at their default.
    given: frozenset[str] = field(default=frozenset(), compare=False)

    @classmethod
    def of(cls, *layers: Mapping[str, object]) -> Self:
        """Check keyword arguments. A later layer overrides, and tables merge name by name."""
        merged: dict[str, Any] = {}
        for layer in layers:
            for name, given in layer.items():
                if name not in OPTIONS:
                    raise UnknownOptionError(name)
                option = OPTIONS[name]
                if given is None:
                    continue
                try:
                    value = option.checked(given)
                except (ValueError, TypeError, OverflowError) as problem:
                    raise OptionError(f"{name}: {problem}") from None
                if isinstance(option, NamedValues):
                    value = merged.get(name, {}) | value
                merged[name] = value
        return cls(**merged, given=frozenset(merged))

    @property
    def calls_outside_code(self) -> bool:
        """Whether --call-external takes effect, which it does only together with --derived."""
        return self.derived and self.call_external

    def stored(self) -> dict[str, Any]:
        """The options that differ from their defaults; `of` reads them back."""
        stored = {}
        for name in OPTIONS:
            value = getattr(self, name)
            if value != getattr(_DEFAULTS, name):
                stored[name] = _storable(value)
        return stored

    def as_typed(self) -> str:
        return command_line(self.flags())

    def flags(self) -> list[str]:
        """Return the options that differ from their defaults, as command-line arguments."""
        words = []
        for name, value in self.stored().items():
            words += OPTIONS[name].words(value)
        return words


OPTIONS: dict[str, Option] = {
    option_field.name: option_field.metadata["option"]
    for option_field in fields(Options)
    if "option" in option_field.metadata
}
_DEFAULTS = Options()


def _storable(value: object) -> object:
    """Return a value in a form that JSON can store. JSON has no infinity, so that becomes text."""
    if isinstance(value, dict):
        return {name: _storable(entry) for name, entry in value.items()}
    if isinstance(value, float) and math.isinf(value):
        return str(value)
    return value
