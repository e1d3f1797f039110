"""What Dynare saved of a run: the priors that it used, its calibration and its mode."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from translator._base.diagnostics import Location, Report
from translator._distributions.families import Uniform
from translator._distributions.law import WHOLE_LINE, Interval, overlap
from translator._dynare.interpreter import estimation_options as opt
from translator._dynare.priors.calibration import Calibration
from translator._dynare.priors.prior import PRIOR_TRUNC, RANGES, Prior
from translator._dynare.priors.shapes import SHAPE_CODES, Fit, from_natural
from translator._dynare.priors.starts import SavedMode
from translator._dynare.releases import release_named
from translator._dynare.saved.mat_elements import Selection
from translator._dynare.saved.mat_file import MatError, MatFile
from translator._dynare.syntax.statements import Target

_NAMES = ("param_names", "exo_names", "endo_names", "dynare_version")
_MATRICES = ("params", "Sigma_e", "H", "Correlation_matrix", "Correlation_matrix_ME", "Skew_e")
_GROUPS = ("var_exo", "var_endo", "corrx", "corrn", "skew_exo", "endo_init_vals", "param_vals")
_WANTED: dict[str, Selection] = {
    "M_": dict.fromkeys(_NAMES + _MATRICES),
    "bayestopt_": dict.fromkeys(("name", "pshape", "p1", "p2", "p3", "p4", "p5", "p6", "p7")),
    "estim_params_": dict.fromkeys(_GROUPS),
    "options_": dict.fromkeys((*opt.OPTIONS_THAT_MATTER, "varobs", "dynare_version")),
    "oo_": {
        **dict.fromkeys(("dynare_version", "posterior_mode")),
        "posterior": {"optimization": dict.fromkeys(("mode", "log_density"))},
        "mom": {"data_moments": None},
    },
}
_OLDEST = "4.4"  # later releases save their version


@contextmanager
def _explained(path: Path, report: Report) -> Iterator[None]:
    where = Location(str(path))
    try:
        yield
    except MatError as problem:
        if problem.too_large:
            report.exceed(where, problem.cause, problem.remedy)
        report.stop(
            "bad-mat-file", where, f"this file cannot be read: {problem.cause}", problem.remedy
        )
    except (KeyError, IndexError, TypeError, ValueError, AttributeError, OverflowError) as problem:
        message = f"this file is not laid out as Dynare saves a run ({str(problem)[:80]})"
        report.stop(
            "bad-mat-file", where, message, "Name a _results.mat file of Dynare 4.1 or later."
        )


def _texts(value: Any) -> list[str]:
    """A single name is saved without its list."""
    texts = [value] if isinstance(value, str) else value or []
    return [text.strip() for text in texts]


def _numbers(value: Any) -> list[float]:
    return [] if value is None else [*map(float, value.ravel("F"))]


def _is_on(value: Any) -> bool:
    if isinstance(value, dict):
        return any(_is_on(value.get(key)) for key in ("status", "irf", "moment"))
    return bool(value.any() if isinstance(value, np.ndarray) else value)


class SavedRun:
    """Faults of the file end in a TranslationError. `dynare` overrides the version in the file."""

    def __init__(self, path: Path, report: Report, dynare: str | None = None) -> None:
        self._path, self._report, self.where = path, report, Location(str(path))
        with _explained(path, report):
            self._file = MatFile(path)
            found = {name: self._file.read(name, wanted) for name, wanted in _WANTED.items()}
            self._model, self._priors, self._lines, self._options, self._results = (
                dict(each or {}) for each in found.values()
            )
            stated = (
                each.get("dynare_version") for each in (self._model, self._results, self._options)
            )
            version = re.match(r"4\.[1-6](\.\d)?|[5-9](\.\d)?", str(next(filter(None, stated), "")))
            self.version = version[0] if version else None
            self._release = release_named(dynare or self.version or _OLDEST)
            self.parameters = _texts(self._model.get("param_names"))
            self._variables = {
                *_texts(self._model.get("exo_names")),
                *_texts(self._model.get("endo_names")),
            }
            self.further_priors = [
                name
                for name, effect in opt.OPTIONS_THAT_MATTER.items()
                if effect and _is_on(self._options.get(name))
            ]
            self.used_calibration = _is_on(self._options.get(opt.USE_CALIBRATION))
            self.tail = next(iter(_numbers(self._options.get(opt.PRIOR_TRUNC))), PRIOR_TRUNC)

    def priors(self, flat_priors: bool = False) -> list[Prior]:
        with _explained(self._path, self._report):
            shapes = _numbers(self._priors.get("pshape"))
            if not shapes or not self._model:
                message = (
                    "this file holds no run with priors: it lacks M_, or its bayestopt_ is empty"
                )
                remedy = (
                    "Name the _results.mat file of an estimation. A _mode.mat goes to --start-from."
                )
                self._report.stop("no-block", self.where, message, remedy)
            if not (any(shapes) or flat_priors):
                message = "this run has no priors: it is an estimation by maximum likelihood"
                self._report.stop("maximum-likelihood", self.where, message, "Use --flat-priors.")
            columns = [_numbers(self._priors[f"p{number}"]) for number in range(1, 8)]
            entries = zip(
                _texts(self._priors["name"]), shapes, self._heads(shapes), *columns, strict=True
            )
            found = (self._prior(*entry) for entry in entries if not entry[0].startswith("init "))
            return [prior for prior in found if prior]

    def _heads(self, shapes: list[float]) -> list[list[float]]:
        """Each start, lb and ub, unless the block was changed after the priors were made."""
        lines = [
            line[2 if group.startswith("corr") else 1 :][:4]
            for group in _GROUPS
            if self._lines.get(group) is not None
            for line in self._lines[group].tolist()
        ]
        if [line[3] for line in lines] == shapes:
            return [line[:3] for line in lines]
        message = "estim_params_ does not match the run's priors, so starts and bounds are left out"
        self._report.add("end-of-run", self.where, message, "The rows start at their prior means.")
        return [[math.nan] * 3 for _ in shapes]

    def _target(self, name: str) -> Target:
        if name in self._variables:
            return Target("stderr", (name,))
        return Target.from_text(name)

    def _prior(self, name: str, code: float, head: list[float], *numbers: float) -> Prior | None:
        target, (start, low, high) = self._target(name), head
        bounds: Interval = (
            -math.inf if math.isnan(low) else low,
            math.inf if math.isnan(high) else high,
        )
        bounds = overlap(bounds, RANGES.get(target.kind, WHOLE_LINE))
        shape = SHAPE_CODES.get(code, "uniform")
        try:
            if code and code not in SHAPE_CODES:
                raise ValueError(f"the shape code {code:g} is not known here")
            law, limits, _ = (
                from_natural(shape, numbers, self._release) if code else Fit(Uniform(*bounds))
            )
        except (ValueError, ArithmeticError) as problem:
            message = f"the prior of {target} in this run is impossible: {problem}"
            self._report.add("impossible-prior", self.where, message, "Fix it in the model.")
            return None
        if not code:
            message = f"{target} has no prior in Dynare, and gets a uniform one (--flat-priors)"
            self._report.add("flat-prior", self.where, message, "Check its bounds.", str(target))
        elif PRIOR_TRUNC < self.tail < 0.5:
            bounds = overlap(bounds, law.interval(1 - 2 * self.tail))
        if _is_on(self._options.get(opt.START_AT_MODE)):
            start = numbers[4]
        start = next(each for each in (start, numbers[0], law.mean) if not math.isnan(each))
        return Prior(target, shape, law, limits, start, bounds, self.where, "", not code)

    def values(self, estimated: set[str]) -> list[tuple[Target, float]]:
        """At the end of the run."""
        with _explained(self._path, self._report):
            values = zip(self.parameters, _numbers(self._model.get("params")), strict=True)
            found = [(Target("parameter", (name,)), value) for name, value in values]
            shocks = _texts(self._model.get("exo_names"))
            found += self._matrix("Sigma_e", "Correlation_matrix", shocks, estimated)
            found += self._matrix(
                "H", "Correlation_matrix_ME", _texts(self._options.get("varobs")), estimated
            )
            skews = self._model.get("Skew_e")
            for i, j, k, skew in (
                skews.tolist() if skews is not None and skews.shape[1] == 4 else ()
            ):
                found += [(Target("skew", (shocks[int(i) - 1],)), skew)] if i == j == k else []
        return found

    def calibrations(
        self, estimated: set[str], set_values: Mapping[str, float]
    ) -> list[Calibration]:
        found = self.values(estimated)
        given = {Target.from_text(name).key: value for name, value in set_values.items()}
        kept = [(t, given.pop(t.key, value)) for t, value in found if t.key not in estimated]
        for key in given:
            message = f"--set {key} has no effect: the run has no such calibrated value"
            self._report.add("unused-setting", self.where, message, "Check its spelling.")
        if unknown := [str(target) for target, value in kept if not math.isfinite(value)]:
            message = f"left out, since the run has no fixed value for them: {', '.join(unknown)}"
            remedy = "If your YADA model needs one, give it with --set NAME=VALUE."
            self._report.add("unknown-calibration", self.where, message, remedy)
        return [
            Calibration(target, value, self.where) for target, value in kept if math.isfinite(value)
        ]

    def _matrix(
        self, field: str, correlations: str, names: list[str], estimated: set[str]
    ) -> Iterator[tuple[Target, float]]:
        matrix, stated = self._model.get(field), self._model.get(correlations)
        if matrix is None or not matrix.any():
            return
        sizes = [math.sqrt(each) if each >= 0 else math.nan for each in matrix.diagonal()]
        named = zip(names, sizes, strict=True)
        yield from ((Target("stderr", (name,)), size) for name, size in named if size)
        for i, j in zip(*np.triu(matrix, 1).nonzero(), strict=True):
            pair, scale = (names[i], names[j]), sizes[i] * sizes[j]
            is_covariance = stated is not None and stated.shape == matrix.shape and not stated[i, j]
            moves = is_covariance and any(f"stderr {name}" in estimated for name in pair)
            yield (
                Target("corr", pair),
                math.nan if moves or not scale else float(matrix[i, j] / scale),
            )

    def mode(self) -> SavedMode:
        """From a _mode.mat file too."""
        name = self._path.name
        with _explained(self._path, self._report):
            if values := _numbers(self._file.read("xparam1")):
                names = _texts(self._file.read("parameter_names")) or None
                fval = _numbers(self._file.read("fval"))
                return _checked(SavedMode(name, values, names, -fval[0] if fval else None))
            optimum = self._results.get("posterior") or {}
            optimum = optimum.get("optimization") or {}
            if values := _numbers(optimum.get("mode")):
                density = next(iter(_numbers(optimum.get("log_density"))), None)
                is_plain = not (self.further_priors or self._results.get("mom"))
                names = _texts(self._priors["name"])
                mode = _checked(SavedMode(name, values, names, density, None, is_plain))
                return mode._replace(log_prior=self._log_prior(values))
            by_name = self._mode_by_name()
        if not by_name:
            remedy = "Name the _mode.mat or _results.mat file of an estimation that found one."
            self._report.stop(
                "bad-start-file", self.where, "this file holds no posterior mode", remedy
            )
        return SavedMode(name, list(by_name.values()), list(by_name))

    def _log_prior(self, values: list[float]) -> float | None:
        """By the run's own priors, since the model may have been edited since."""
        with suppress(ValueError, ArithmeticError, KeyError):
            columns = [_numbers(self._priors[f"p{number}"]) for number in range(1, 8)]
            entries = zip(_numbers(self._priors["pshape"]), values, *columns, strict=True)
            return sum(
                from_natural(SHAPE_CODES[code], numbers, self._release).law.logpdf(value)
                for code, value, *numbers in entries
                if code
            )
        return None

    def _mode_by_name(self) -> dict[str, float]:
        found: dict[str, float] = {}
        for group, values in (self._results.get("posterior_mode") or {}).items():
            prefix = "CC_" if group.endswith("corr") else "skew " if "skew" in group else ""
            found |= {prefix + name: _numbers(value)[0] for name, value in (values or {}).items()}
        return found


def _checked(mode: SavedMode) -> SavedMode:
    if mode.names is not None and len(mode.names) != len(mode.values):
        raise ValueError(f"{len(mode.values)} values have {len(mode.names)} names")
    return mode
