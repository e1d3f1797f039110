"""The posterior mode in a file that Dynare saved, and how far its log posterior can be trusted."""

import re
from collections.abc import Mapping, Sequence
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

from translator._dynare.priors.saved_calibration import last_values_by_key
from translator._dynare.priors.saved_file import SavedFile, numbers_in, texts_in
from translator._dynare.priors.saved_run import SavedRun

# The names that Dynare gives, perhaps with an addition such as " (1)" or "_old".
_MODE_FILE_NAME = re.compile(r"(?P<before>.+)_mode(?P<after>[^a-z].*)?", re.IGNORECASE)
_SAMPLER_WORD = re.compile(r"mh|mcmc|smc|sampl|draw", re.IGNORECASE)


class ModeSource(Enum):
    """What found a mode."""

    OPTIMISER = auto()
    SAMPLER = auto()  # its best draw
    UNKNOWN = auto()


class RunFacts(NamedTuple):
    """What a whole run holds beside its mode, and a mode file does not."""

    log_prior: float  # at the mode
    calibration: Mapping[str, float]


class SavedMode(NamedTuple):
    """The values of a mode, and what its file says of the posterior there."""

    file: str
    values: Sequence[float]
    names: Sequence[str] | None  # None in an old file
    log_posterior: float | None = None
    run_facts: RunFacts | None = None
    finder: ModeSource = ModeSource.OPTIMISER
    has_original_name: bool = True  # else someone may have renamed the file
    doubt: str | None = None  # why no log likelihood follows, where the file itself shows that


def read_mode(file: SavedFile, model: Path) -> SavedMode:
    """Read the mode from a mode file or a saved run. `model` is the file that will start there."""
    with file.reporting_read_errors():
        if numbers_in(file.read("xparam1")):  # Dynare's name for the values in a mode file
            mode = _mode_from_mode_file(file, model)
        else:
            mode = _mode_from_run(SavedRun(file))
        if mode.names is not None and len(mode.names) != len(mode.values):
            raise ValueError(f"{len(mode.values)} values have {len(mode.names)} names")
    if not mode.values:
        remedy = "Name the _mode.mat or _results.mat file of an estimation that found one."
        file.report.stop("bad-start-file", file.where, "this file holds no posterior mode", remedy)
    return mode


def _mode_from_mode_file(file: SavedFile, model: Path) -> SavedMode:
    naming = _classify_file_name(file.path, model)
    mode = SavedMode(
        file=file.path.name,
        values=numbers_in(file.read("xparam1")),
        names=texts_in(file.read("parameter_names")) or None,
        finder=naming.finder,
        has_original_name=naming.has_original_name,
    )
    fval = numbers_in(file.read("fval"))
    if not fval:
        return mode._replace(doubt=f"{mode.file} holds no log posterior")
    if naming.finder is ModeSource.UNKNOWN:
        doubt = (
            f"the name {mode.file} does not tell whether Dynare saved it as MODEL_mode.mat or "
            "as MODEL_mh_mode.mat, and these hold the log posterior with opposite signs"
        )
        return mode._replace(doubt=doubt)
    # As fval, a sampler saves the log posterior, and an optimiser minus that.
    if naming.finder is ModeSource.SAMPLER:
        return mode._replace(log_posterior=fval[0])
    return mode._replace(log_posterior=-fval[0])


class _FileNameFacts(NamedTuple):
    """What the name of a mode file says of it."""

    finder: ModeSource
    has_original_name: bool = True


def _classify_file_name(file: Path, model: Path) -> _FileNameFacts:
    """Tell from the name of a mode file whether an optimiser or a sampler saved it.

    The two kinds of mode file have the same variables, so only the name tells them apart.
    """
    name = _MODE_FILE_NAME.fullmatch(file.stem)
    if not name or _SAMPLER_WORD.search(name["after"] or ""):
        return _FileNameFacts(ModeSource.UNKNOWN)
    if name["before"].lower() == "hssmc":  # this sampler leaves the model's name out
        return _FileNameFacts(ModeSource.SAMPLER)

    # nk_mh_mode.mat is the sampler's file of nk.mod, but the optimiser's of nk_mh.mod.
    model_names = {ModeSource.OPTIMISER: name["before"]}
    if name["before"].lower().endswith("_mh"):
        model_names[ModeSource.SAMPLER] = name["before"][: -len("_mh")]
    folder_owner = file.absolute().parent.parent.name  # from Dynare 5 on, they lie in MODEL/Output
    fitting = [finder for finder, stem in model_names.items() if stem == folder_owner]
    if not fitting:
        fitting = [
            finder for finder, stem in model_names.items() if _is_model_name(stem, file, model)
        ]
    if len(fitting) == 1:
        return _FileNameFacts(fitting[0])
    if fitting:
        return _FileNameFacts(ModeSource.UNKNOWN)

    # No model has such a name, so only the words in it are left to go by.
    if ModeSource.SAMPLER in model_names:
        return _FileNameFacts(ModeSource.SAMPLER, has_original_name=False)
    if _SAMPLER_WORD.search(name["before"]):
        return _FileNameFacts(ModeSource.UNKNOWN)
    return _FileNameFacts(ModeSource.OPTIMISER, has_original_name=False)


def _is_model_name(stem: str, file: Path, model: Path) -> bool:
    """Whether `stem` names `model`, or a .mod file in the folder of `model` or of `file`."""
    if model.stem.removesuffix("_results").lower() == stem.lower():
        return True
    return any((folder / f"{stem}.mod").is_file() for folder in (model.parent, file.parent))


def _mode_from_run(run: SavedRun) -> SavedMode:
    name = run.file.path.name
    posterior = run.results.get("posterior") or {}
    optimum = posterior.get("optimization") or {}
    values = numbers_in(optimum.get("mode"))
    log_density = numbers_in(optimum.get("log_density"))
    no_posterior_reason = (
        f"the last estimation in {name} saved no log posterior at a mode. "
        "The _mode.mat file may hold one"
    )
    if values and not log_density:
        return SavedMode(name, values, run.names, doubt=no_posterior_reason)
    # An estimation that searches for no mode may leave that of an earlier one in place, whose
    # values need not go with the run's names and priors.
    if not (values and run.may_have_optimised):
        by_name = _mode_by_name(run)
        return SavedMode(
            name, values=list(by_name.values()), names=list(by_name), doubt=no_posterior_reason
        )

    mode = SavedMode(name, values, run.names, log_posterior=log_density[0])
    if run.further_priors:
        return mode._replace(doubt=f"{run.further_priors[0]} is part of that run's posterior")
    if run.results.get("mom"):
        return mode._replace(doubt="that run matches moments, and has no likelihood")
    log_prior = run.log_prior(values)
    if log_prior is None:
        return mode._replace(doubt="the priors of that run cannot be read")
    estimated = {run.target_named(saved_name).key for saved_name in run.names}
    return mode._replace(run_facts=RunFacts(log_prior, last_values_by_key(run, estimated)))


def _mode_by_name(run: SavedRun) -> dict[str, float]:
    """The mode in oo_.posterior_mode, which has a structure for each kind of target."""
    mode: dict[str, float] = {}
    for kind, values in (run.results.get("posterior_mode") or {}).items():
        prefix = ""
        if kind.endswith("corr"):
            prefix = "CC_"  # as old mode files name a correlation
        elif "skew" in kind:
            prefix = "skew "
        for name, value in (values or {}).items():
            mode[prefix + name] = numbers_in(value)[0]
    return mode
