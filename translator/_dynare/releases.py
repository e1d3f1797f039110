"""Everything that differs between Dynare's releases."""

from dataclasses import dataclass, replace
from typing import Any, Literal

from translator._base.diagnostics import Location, Report

# How the mean and sd of an inverse gamma shifted by p3 are fitted: to the mean less the shift,
# as documented; to the mean itself; or nu the first way and s the second.
ShiftFit = Literal["right", "ignored", "half"]

Version = tuple[int, int]  # such as (4, 6)

DROPS_EXPONENT = "drops an exponent written with d"


@dataclass(frozen=True)
class Release:
    """The defaults are the documented meaning in Dynare 6 and later, without its bugs."""

    name: str = ""
    version: Version | None = None
    blocks_append: bool = True  # else each block discards the earlier ones
    normal_is_cut: bool = True  # at p3 and p4
    type1_shift: ShiftFit = "right"
    type2_shift: ShiftFit = "right"
    uniform_ends_win: bool = False  # over a mean and sd; else giving both is an error
    weibull_bugs: bool = False  # its density ignores the shift; its limits swap shape and scale
    fields_may_use_estimated: bool = False
    integer_macros: bool = False
    bare_define_is_true: bool = True  # else 1
    arithmetic_bugs: bool = False  # with 1d-3, and with asin in a macro
    solver_is_capped: bool = False  # it misfits a tight inverse gamma
    identification_keeps_starts: bool = False  # those of use_calibration, for the estimation
    has_sigma_e: bool = False  # the statement
    names_are_cells: bool = True  # in M_; else they are the padded rows of a character matrix
    prior_trunc: float = 1e-10  # the mass that is left out of each tail by default
    lacks: frozenset[str] = frozenset()

    @property
    def label(self) -> str:
        return f"Dynare {self.name}" if self.name else "the manual of Dynare 6 and later"

    def is_before(self, version: Version) -> bool:
        return self.version is not None and self.version < version

    def warn(
        self,
        report: Report,
        where: Location,
        what: str,
        target: str | None = None,
        read_as: str | None = None,
    ) -> None:
        """Warn of something in the file whose meaning depends on the release."""
        remedy = "Name the release that your results rest on, for example --dynare 5 or 6.1."
        if self.name:
            remedy = f"If {self.label} is your release, use --ignore version-sensitive."
        message = f"{what}; read as in {read_as or self.label}"
        report.add("version-sensitive", where, message, remedy, target)

    def warn_of_bug(
        self, report: Report, where: Location, bug: str, right: object, wrong: object
    ) -> None:
        if right != wrong:
            used = wrong if self.arithmetic_bugs else right
            message = f"Dynare {bug}: it gets {wrong} for {right}; {used} is used"
            remedy = "Write the number out."
            if not self.name:
                remedy += " With --dynare 5 you get what Dynare really computes."
            report.add("dynare-bug", where, message, remedy)

    def require(self, feature: str, report: Report, where: Location) -> None:
        if feature in self.lacks:
            self.refuse(feature, report, where)

    def refuse(self, feature: str, report: Report, where: Location) -> None:
        remedy = "Name a later release with --dynare, or leave that option out."
        report.add("wrong-release", where, f"{self.label} has no {feature}", remedy)


_SINCE = {
    "use_calibration": (4, 4),
    "estimated_params(overwrite)": (6, 0),
    "estimated_params_remove": (6, 0),
    "skew": (7, 0),
}
_CHANGES: dict[Version, dict[str, Any]] = {
    (4, 1): {
        "blocks_append": False,
        "normal_is_cut": False,
        "uniform_ends_win": True,
        "fields_may_use_estimated": True,
        "integer_macros": True,
        "bare_define_is_true": False,
        "arithmetic_bugs": True,
        "has_sigma_e": True,
        "names_are_cells": False,
        "identification_keeps_starts": True,
    },
    (4, 5): {"type1_shift": "ignored", "type2_shift": "ignored", "weibull_bugs": True},
    (4, 6): {"uniform_ends_win": False, "integer_macros": False, "names_are_cells": True},
    (5, 0): {"fields_may_use_estimated": False},
    (6, 0): {
        "blocks_append": True,
        "normal_is_cut": True,
        "type1_shift": "right",
        "type2_shift": "half",
        "bare_define_is_true": True,
        "has_sigma_e": False,
        "identification_keeps_starts": False,
    },
    (7, 0): {"weibull_bugs": False, "prior_trunc": 0.0},
}


def release_named(name: str | None) -> Release:
    """What the release called `name` (4.4, 5, 6.1) really does."""
    if name is None:
        return Release()
    major, minor, patch, *_ = map(int, f"{name}.0.0".split("."))
    version = (major, minor)
    release = Release(
        name=name,
        version=version,
        solver_is_capped=(major, minor, patch) < (4, 2, 3),
        lacks=frozenset(feature for feature, since in _SINCE.items() if version < since),
    )
    for since, changes in _CHANGES.items():
        if since <= version:
            release = replace(release, **changes)
    return release
