"""The posterior mode in a file that Dynare saved, and how far its log posterior can be trusted."""

import re
from collections.abc import Mapping, Sequence
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

from translator._dynare.priors.saved_calibration import last_values_by_key
from translator._dynare.priors.saved_file import SavedFile, numbers_in, texts_in
from translator._dynare.priors.saved_run import SavedRun

_SAMPLER_NAME = re.compile(r"(?<![a-z0-9])(mh|hssmc)_mode(?![a-z])")
_OPTIMISER_NAME = re.compile(r"_mode(?![a-z])")


class Finder(Enum):
    """What found a mode."""

    OPTIMISER = auto()
    SAMPLER = auto()  # its best draw
    UNKNOWN = auto()


class SavedMode(NamedTuple):
    """The values of a mode, and what its file says of the posterior there."""

    file: str
    values: Sequence[float]
    names: Sequence[str] | None  # None in an old file
    log_posterior: float | None = None
    log_prior: float | None = None  # only a run holds its priors
    calibration: Mapping[str, float] | None = None  # nor does any other file hold this
    finder: Finder = Finder.OPTIMISER
    doubt: str | None = None  # why no log likelihood follows, where the file itself shows that


def read_mode(file: SavedFile, model: Path) -> SavedMode:
    """From a mode file or a saved run. `model` is the file that is to start there."""
    with file.explaining_faults():
        if numbers_in(file.read("xparam1")):
            mode = _of_mode_file(file, model)
        else:
            mode = _of_run(SavedRun(file))
        if mode.names is not None and len(mode.names) != len(mode.values):
            raise ValueError(f"{len(mode.values)} values have {len(mode.names)} names")
    if not mode.values:
        remedy = "Name the _mode.mat or _results.mat file of an estimation that found one."
        file.report.stop("bad-start-file", file.where, "this file holds no posterior mode", remedy)
    return mode


def _of_mode_file(file: SavedFile, model: Path) -> SavedMode:
    """As fval, an optimiser saves minus the log posterior, and a sampler plus that."""
    finder = _finder_by_name(file.path, model)
    names = texts_in(file.read("parameter_names")) or None
    mode = SavedMode(file.path.name, numbers_in(file.read("xparam1")), names, finder=finder)
    fval = numbers_in(file.read("fval"))
    if not fval:
        return mode
    if finder is Finder.UNKNOWN:
        doubt = (
            f"the name {mode.file} does not tell whether Dynare saved it as MODEL_mode.mat or "
            "as MODEL_mh_mode.mat, and these hold the log posterior with opposite signs"
        )
        return mode._replace(doubt=doubt)
    return mode._replace(log_posterior=fval[0] if finder is Finder.SAMPLER else -fval[0])


def _finder_by_name(file: Path, model: Path) -> Finder:
    """The two kinds of mode file have the same variables, so only the name tells them apart."""
    name = file.stem.lower()
    if not _SAMPLER_NAME.search(name):
        return Finder.OPTIMISER if _OPTIMISER_NAME.search(name) else Finder.UNKNOWN

    # nk_mh_mode.mat is also what the optimiser saves for a model that is called nk_mh.
    ends_in_mh = file.stem[: name.rindex("_mode")]
    without_mh = ends_in_mh[: -len("_mh")]
    is_optimisers = _is_a_model(ends_in_mh, file, model)
    if is_optimisers and _is_a_model(without_mh, file, model):
        # From Dynare 5 on, the files of a model lie in MODEL/Output.
        owner = file.absolute().parent.parent.name
        by_folder = {ends_in_mh: Finder.OPTIMISER, without_mh: Finder.SAMPLER}
        return by_folder.get(owner, Finder.UNKNOWN)
    return Finder.OPTIMISER if is_optimisers else Finder.SAMPLER


def _is_a_model(stem: str, file: Path, model: Path) -> bool:
    """Whether it is the name of the model, or of one beside the model or the file."""
    if model.stem.removesuffix("_results").lower() == stem.lower():
        return True
    return any((folder / f"{stem}.mod").is_file() for folder in (model.parent, file.parent))


def _of_run(run: SavedRun) -> SavedMode:
    name = run.file.path.name
    optimum = (run.results.get("posterior") or {}).get("optimization") or {}
    values = numbers_in(optimum.get("mode"))
    log_density = numbers_in(optimum.get("log_density"))
    # An estimation that searches for no mode may leave that of an earlier one in place. Its values
    # then need not go with the names and priors of the run.
    is_left_over = bool(log_density) and not run.has_used(optimiser=True)
    if not values or is_left_over:
        by_name = _mode_by_name(run)
        doubt = f"the last estimation in {name} did not search for this mode"
        return SavedMode(name, [*by_name.values()], [*by_name], doubt=doubt if values else None)

    mode = SavedMode(name, values, run.names)
    if not log_density:
        return mode
    estimated = {run.target_named(each).key for each in run.names}
    mode = mode._replace(
        log_posterior=log_density[0],
        log_prior=run.log_prior(values),
        calibration=last_values_by_key(run, estimated),
    )
    if run.further_priors:
        return mode._replace(doubt=f"{run.further_priors[0]} is part of that run's posterior")
    if run.results.get("mom"):
        return mode._replace(doubt="that run matches moments, and has no likelihood")
    return mode


def _mode_by_name(run: SavedRun) -> dict[str, float]:
    """From oo_.posterior_mode, which has a structure for each kind of target."""
    mode: dict[str, float] = {}
    for kind, values in (run.results.get("posterior_mode") or {}).items():
        prefix = ""
        if kind.endswith("corr"):
            prefix = "CC_"
        elif "skew" in kind:
            prefix = "skew "
        for name, value in (values or {}).items():
            mode[prefix + name] = numbers_in(value)[0]
    return mode
