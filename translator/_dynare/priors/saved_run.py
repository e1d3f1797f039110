"""What Dynare saved of a run in MODEL_results.mat: the priors that it used, and its options."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

from translator._distributions.families import Uniform
from translator._distributions.law import WHOLE_LINE, overlap
from translator._dynare.interpreter import estimation_options as opt
from translator._dynare.priors.prior import PRIOR_TRUNC, RANGES, DynarePrior
from translator._dynare.priors.sampler_limits import sampler_limits
from translator._dynare.priors.saved_file import SavedFile, is_on, numbers_in, texts_in
from translator._dynare.releases import release_named
from translator._dynare.saved.mat_elements import Selection
from translator._dynare.shapes.shape import Fit, SavedNumbers
from translator._dynare.shapes.table import SHAPE_BY_CODE, UNIFORM
from translator._dynare.syntax.statements import Target

_NAMES = ("param_names", "exo_names", "endo_names", "dynare_version")
_MATRICES = ("params", "Sigma_e", "H", "Correlation_matrix", "Correlation_matrix_ME", "Skew_e")
_NUMBERS = ("p1", "p2", "p3", "p4", "p5", "p6", "p7")
# The tables of estim_params_, in the order of the estimated parameters.
_TABLES = ("var_exo", "var_endo", "corrx", "corrn", "skew_exo", "endo_init_vals", "param_vals")
_OTHER_OPTIONS = ("varobs", "dynare_version", "mode_compute", "mh_replic", "load_mh_file")
_RESULTS: Selection = {
    "dynare_version": None,
    "posterior_mode": None,
    "posterior": {"optimization": dict.fromkeys(("mode", "log_density"))},
    "mom": {"data_moments": None},
}
_VERSION = re.compile(r"4\.[1-6](\.\d)?|[5-9](\.\d)?")
RUN_RTOL = 1e-6  # Dynare solves for an inverse gamma or a Weibull less exactly than we do
_OLDEST_RELEASE = "4.4"  # later releases save their version


class _Line(NamedTuple):
    """A line of estimated_params, as estim_params_ holds it. An empty field is NaN."""

    start: float = math.nan
    lb: float = math.nan
    ub: float = math.nan
    shape_code: float = math.nan
    mean: float = math.nan


class SavedRun:
    """The contents of a _results.mat file.

    A run holds only its last estimation. `dynare` is the release to assume if it states none.
    """

    def __init__(self, file: SavedFile, dynare: str | None = None) -> None:
        self.file, self.where, self._report = file, file.where, file.report
        with file.reporting_read_errors():
            self.model = self._read("M_", dict.fromkeys(_NAMES + _MATRICES))
            self.options = self._read(
                "options_", dict.fromkeys((*opt.OPTIONS_THAT_MATTER, *_OTHER_OPTIONS))
            )
            self.results = self._read("oo_", _RESULTS)
            self._priors = self._read("bayestopt_", dict.fromkeys(("name", "pshape", *_NUMBERS)))
            self._tables = self._read("estim_params_", dict.fromkeys(_TABLES))

            self.version = self._stated_version()
            self.release = release_named(self.version or dynare or _OLDEST_RELEASE)
            self.parameters = texts_in(self.model.get("param_names"))
            self.shocks = texts_in(self.model.get("exo_names"))
            self.variables = texts_in(self.model.get("endo_names"))
            self.names = texts_in(self._priors.get("name"))
            self._shape_codes = numbers_in(self._priors.get("pshape"))
            self.further_priors = [n for n in opt.FURTHER_PRIORS if is_on(self.options.get(n))]
            self.tail = next(iter(numbers_in(self.options.get(opt.PRIOR_TRUNC))), PRIOR_TRUNC)

    def _read(self, variable: str, fields: Selection) -> dict[str, Any]:
        return dict(self.file.read(variable, fields) or {})

    def _stated_version(self) -> str | None:
        for structure in (self.model, self.results, self.options):
            if stated := structure.get("dynare_version"):
                version = _VERSION.match(str(stated))
                return version[0] if version else None
        return None

    @property
    def may_have_optimised(self) -> bool:
        """Whether the last estimation may have searched for the mode."""
        mode_compute = self.options.get("mode_compute")
        return mode_compute is None or is_on(mode_compute)

    @property
    def may_have_sampled(self) -> bool:
        draws = self.options.get("mh_replic")
        return draws is None or is_on(draws) or is_on(self.options.get("load_mh_file"))

    @property
    def has_starts_and_bounds(self) -> bool:
        """Whether the run still has the starts and bounds of its priors.

        A block after the estimation may have replaced them.
        """
        with self.file.reporting_read_errors():
            if len(self._lines) != len(self._shape_codes):
                return False
            return all(map(_line_matches_prior, self._lines, self._shape_codes, self._numbers))

    def warn_of_lost_starts(self) -> None:
        if not self.has_starts_and_bounds:
            message = (
                "estim_params_ does not match the run's priors, so starts and bounds are left out"
            )
            self._report.add(
                "end-of-run", self.where, message, "The rows start at their prior means."
            )

    def priors(self, flat_priors: bool = False) -> list[DynarePrior]:
        """Return the run's priors in Dynare's order.

        A prior that defines no distribution is left out, with an error in the report.
        """
        self._require_priors(flat_priors)
        lines = self._lines if self.has_starts_and_bounds else [_Line()] * len(self._shape_codes)
        priors = []
        with self.file.reporting_read_errors():
            entries = zip(self.names, self._shape_codes, lines, self._numbers, strict=True)
            for name, code, line, numbers in entries:
                is_initial_state = name.startswith("init ")  # Dynare 7 may estimate these
                if not is_initial_state and (prior := self._prior(name, code, line, numbers)):
                    priors.append(prior)
        return priors

    def log_prior(self, values: Sequence[float]) -> float | None:
        """Return the log prior density at `values`, or None if the priors cannot be read.

        It uses the run's own priors, since the model may have been edited after the run.
        """
        with suppress(ValueError, ArithmeticError, KeyError):
            total = 0.0
            for code, numbers, value in zip(self._shape_codes, self._numbers, values, strict=True):
                if code:  # 0 stands for maximum likelihood
                    fit = SHAPE_BY_CODE[code].fit_saved(numbers, self.release).checked()
                    total += fit.law.logpdf(value)
            return total
        return None

    def _require_priors(self, flat_priors: bool) -> None:
        if not self._shape_codes or not self.model:
            message = "this file holds no run with priors: it lacks M_, or its bayestopt_ is empty"
            remedy = (
                "Name the _results.mat file of an estimation. A _mode.mat goes to --start-from."
            )
            self._report.stop("no-block", self.where, message, remedy)
        if not (any(self._shape_codes) or flat_priors):
            message = "this run has no priors: it is an estimation by maximum likelihood"
            self._report.stop("maximum-likelihood", self.where, message, "Use --flat-priors.")

    @cached_property
    def _numbers(self) -> list[SavedNumbers]:
        columns = [numbers_in(self._priors[name]) for name in _NUMBERS]
        return [SavedNumbers(*numbers) for numbers in zip(*columns, strict=True)]

    @cached_property
    def _lines(self) -> list[_Line]:
        lines = []
        for name in _TABLES:
            table = self._tables.get(name)
            # A row begins with the number of its parameter or shock, and for a pair with two.
            first = 2 if name.startswith("corr") else 1
            if table is not None:
                lines += [_Line(*row[first : first + len(_Line._fields)]) for row in table.tolist()]
        return lines

    def target_named(self, name: str) -> Target:
        """Return the target that a saved name means. Before Dynare 7, a stderr has a bare name."""
        if name in self.shocks or name in self.variables:
            return Target("stderr", (name,))
        return Target.from_text(name)

    def _prior(
        self, name: str, code: float, line: _Line, numbers: SavedNumbers
    ) -> DynarePrior | None:
        target = self.target_named(name)
        is_flat = not code  # 0 stands for maximum likelihood
        low = -math.inf if math.isnan(line.lb) else line.lb
        high = math.inf if math.isnan(line.ub) else line.ub
        bounds = overlap((low, high), RANGES.get(target.kind, WHOLE_LINE))
        shape = SHAPE_BY_CODE.get(code, UNIFORM)
        try:
            if is_flat:
                fit = Fit(Uniform(*bounds))
            elif code in SHAPE_BY_CODE:
                fit = shape.fit_saved(numbers, self.release).checked()
            else:
                raise ValueError(f"the shape code {code:g} is not known here")
        except (ValueError, ArithmeticError) as problem:
            message = f"the prior of {target} in this run is impossible: {problem}"
            self._report.add("impossible-prior", self.where, message, "Fix it in the model.")
            return None

        if is_flat:
            message = f"{target} has no prior in Dynare, and gets a uniform one (--flat-priors)"
            self._report.add("flat-prior", self.where, message, "Check its bounds.", str(target))
        else:
            limits = sampler_limits(fit.law, numbers.shift, self.tail, self.release)
            bounds = overlap(bounds, limits.interval)
        start = self._start(line, numbers, fit)
        return DynarePrior(
            target=target,
            shape=shape,
            family=fit.law,
            limits=fit.limits,
            start=start,
            own_start=start,
            bounds=bounds,
            where=self.where,
            text="",
            is_flat=is_flat,
        )

    def _start(self, line: _Line, numbers: SavedNumbers, fit: Fit) -> float:
        """Return the prior's mode or the written start, as the options say; if empty, the mean."""
        starts_at_mode = is_on(self.options.get(opt.START_AT_MODE))
        chosen = numbers.mode if starts_at_mode else line.start
        return next(
            candidate
            for candidate in (chosen, numbers.mean, fit.law.mean)
            if not math.isnan(candidate)
        )


def _line_matches_prior(line: _Line, shape_code: float, numbers: SavedNumbers) -> bool:
    """Whether a prior of bayestopt_ can have been made from this line."""
    if line.shape_code != shape_code:
        return False
    # A uniform's mean may have been computed from its ends.
    if SHAPE_BY_CODE.get(shape_code, UNIFORM) == UNIFORM or math.isnan(line.mean):
        return True
    return math.isclose(line.mean, numbers.mean)
