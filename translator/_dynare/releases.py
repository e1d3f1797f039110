"""What differs between Dynare's releases. The first release of each shape is in shapes/."""

from typing import Any, Literal, NamedTuple

from translator._base.diagnostics import Location, Report

# How the mean and sd of an inverse gamma shifted by p3 are fitted. "documented" takes the shift off
# the mean first, and "ignored" does not. "nu only" takes it off for the degrees of freedom
# (nu), but not for the scale (s).
ShiftFit = Literal["documented", "ignored", "nu only"]

Version = tuple[int, int]  # such as (4, 6)

DROPS_EXPONENT = "drops an exponent written with d"


class Release(NamedTuple):
    """How one release behaves. The defaults follow the manual of Dynare 6, without any bug."""

    name: str = ""
    version: Version | None = None
    # A second estimated_params block adds to the first. Otherwise it replaces the first.
    blocks_append: bool = True
    # p3 and p4 cut a normal. Otherwise they are ignored.
    normal_is_cut: bool = True
    # How each type of inverse gamma is fitted if p3 shifts it.
    type1_shift: ShiftFit = "documented"
    type2_shift: ShiftFit = "documented"
    # A uniform with both ends and also a mean or an sd takes the ends. Otherwise it is an error.
    uniform_ends_win: bool = False
    # A Weibull's density ignores its shift, and its prior_trunc limits swap shape and scale.
    weibull_bugs: bool = False
    # A number in a prior line may be computed from a parameter that is itself estimated.
    fields_may_use_estimated: bool = False
    # A value in a shocks block, or a planner's discount factor, may use an estimated parameter.
    shocks_may_use_estimated: bool = False
    # The macro processor computes with whole numbers only.
    integer_macros: bool = False
    # A macro variable that is defined without a value is true. Otherwise it is 1.
    bare_define_is_true: bool = True
    # 1d-3 loses its exponent, asin in a macro is wrong, and so is mode_and_variance_to_mean for a
    # tight type 1 inverse gamma. No release is known to have mended these.
    arithmetic_bugs: bool = False
    # The search for an inverse gamma's s and nu stops too early if its sd is small.
    solver_is_capped: bool = False
    # The starts that use_calibration gave to `identification` also hold for a later estimation.
    identification_keeps_starts: bool = False
    # An estimated correlation that starts at 0 has no effect if the pair has a covariance.
    zero_start_pins_covariance: bool = False
    # Whether a calibrated pair keeps its covariance or its correlation while sizes are estimated
    # depends on what else is estimated. Otherwise it keeps whichever the model has written.
    keeps_all_covariances_or_none: bool = False
    # The statement `Sigma_e = [...];` exists.
    has_sigma_e: bool = False
    # The names in M_ are cell arrays. Otherwise they are the padded rows of a character matrix.
    names_are_cells: bool = True
    # options_.varobs is a cell array. Otherwise it is a character matrix.
    varobs_is_cell: bool = True
    # A steady state with tiny imaginary parts is accepted, and its real part is used. The manual
    # does not say so.
    takes_nearly_real_steady_state: bool = False
    # The mass that the sampler leaves out of each tail, unless the model sets it.
    prior_trunc: float = 1e-10
    # The keywords that only later releases have.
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


_FIRST_RELEASE_WITH = {
    "use_calibration": (4, 4),
    "estimated_params(overwrite)": (6, 0),
    "estimated_params_remove": (6, 0),
    "skew": (7, 0),
}
# Each release has its own changes and all earlier ones. The first entry is the oldest release.
_CHANGES: dict[Version, dict[str, Any]] = {
    (4, 1): {
        "blocks_append": False,
        "normal_is_cut": False,
        "uniform_ends_win": True,
        "fields_may_use_estimated": True,
        "shocks_may_use_estimated": True,
        "integer_macros": True,
        "bare_define_is_true": False,
        "arithmetic_bugs": True,
        "has_sigma_e": True,
        "names_are_cells": False,
        "varobs_is_cell": False,
        "identification_keeps_starts": True,
    },
    (4, 4): {"zero_start_pins_covariance": True, "shocks_may_use_estimated": False},
    (4, 5): {
        "type1_shift": "ignored",
        "type2_shift": "ignored",
        "weibull_bugs": True,
        "varobs_is_cell": True,
    },
    (4, 6): {"uniform_ends_win": False, "integer_macros": False, "names_are_cells": True},
    (5, 0): {"fields_may_use_estimated": False},
    (5, 5): {"zero_start_pins_covariance": False, "keeps_all_covariances_or_none": True},
    (6, 0): {
        "blocks_append": True,
        "normal_is_cut": True,
        "type1_shift": "documented",
        "type2_shift": "nu only",
        "bare_define_is_true": True,
        "has_sigma_e": False,
        "takes_nearly_real_steady_state": True,
        "identification_keeps_starts": False,
    },
    (7, 0): {"weibull_bugs": False, "prior_trunc": 0.0},
}


def release_named(name: str | None) -> Release:
    """Return how the release called `name` (4.4, 5, 6.1) behaves, with its bugs."""
    if name is None:
        return Release()
    major, minor, patch, *_ = map(int, f"{name}.0.0".split("."))
    version = (major, minor)
    release = Release(
        name=name,
        version=version,
        solver_is_capped=(major, minor, patch) < (4, 2, 3),
        lacks=frozenset(
            feature for feature, since in _FIRST_RELEASE_WITH.items() if version < since
        ),
    )
    for since, changes in _CHANGES.items():
        if since <= version:
            release = release._replace(**changes)
    return release
