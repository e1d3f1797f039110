"""Converting models to workbooks: which models, where each workbook goes, and writing it."""

import os
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Unpack

from translator._api.jobs.pairing_hint import PairingHint, pairing_hint
from translator._api.jobs.parallel import Progress, in_order
from translator._api.library.saving import Draft, Written, prepare_new, prepare_update
from translator._api.library.translation import Translation, default_workbook, translate_file
from translator._api.repository.configuration import Choices, Configuration
from translator._api.repository.discovery import (
    Fragments,
    discover,
    has_no_priors,
    is_workbook,
    may_be_a_model,
)
from translator._base.diagnostics import (
    Diagnostic,
    Location,
    TranslationError,
    diagnose,
    diagnostics_of,
    without,
)
from translator._base.files import StrPath
from translator._base.options import OptionError, OptionKeywords
from translator._views import notebook


@dataclass(frozen=True)
class ConvertedModel:
    """`translation` is None after an error in the model, `written` if nothing was written.

    `pairing` has the lines for dynare2yada.toml, if `check` needs them to find the workbook.
    """

    model: Path
    workbook: Path
    translation: Translation | None
    written: Written | None
    diagnostics: tuple[Diagnostic, ...]
    pairing: PairingHint | None = None


@dataclass(frozen=True, repr=False)
class ConvertResult:
    """`diagnostics` are about no single model; `passed_over` counts the .mod files skipped."""

    models: tuple[ConvertedModel, ...]
    diagnostics: tuple[Diagnostic, ...]
    passed_over: int

    @property
    def ok(self) -> bool:
        """Whether every model was written."""
        return all(each.written for each in self.models) and not self.diagnostics

    @property
    def _all_diagnostics(self) -> list[Diagnostic]:
        return [*self.diagnostics, *(found for each in self.models for found in each.diagnostics)]

    def __repr__(self) -> str:
        written = sum(each.written is not None for each in self.models)
        tally = notebook.tally(self._all_diagnostics)
        return f"<ConvertResult: {written} of {len(self.models)} written; {tally}>"

    def _repr_html_(self) -> str:
        return notebook.as_html(repr(self), [], self._all_diagnostics)


@dataclass(frozen=True)
class _Job:
    model: Path
    named: bool
    choices: Choices
    place: Path
    into: Path | None
    force: bool
    strict: bool


@dataclass
class _Prepared:
    """There is a draft if nothing stands in the way of saving it."""

    job: _Job
    translation: Translation | None = None
    draft: Draft | None = None
    diagnostics: tuple[Diagnostic, ...] = ()
    included: set[str] = field(default_factory=set)


def convert(
    *paths: StrPath,
    output: StrPath | None = None,
    into: StrPath | None = None,
    sheet: str | None = None,
    force: bool = False,
    strict: bool = False,
    ignore: Collection[str] = (),
    config: StrPath | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
    **options: Unpack[OptionKeywords],
) -> ConvertResult:
    """Write a workbook for each model, as the command does, and obey dynare2yada.toml.

    Args:
        paths: models, or folders in which those are converted that `check` would check.
        output: the workbook, or a folder for them. By default STEM_prior.xlsx beside each model.
        into, sheet: an existing workbook to update, and its sheet of priors.
        force: overwrite what someone else wrote or edited.
        strict: a warning keeps a workbook from being written.
        ignore, config, jobs, progress: as for `check`.
        options: as for `translate`.

    Raises:
        ValueError: for a faulty option or setting. Faults in files are returned.

    Example:
        >>> convert("fixtures/small_nk.mod").models[0].written.workbook.name
        'small_nk_prior.xlsx'
    """
    configuration = Configuration(options, config, ignore, sheet)
    given = [Path(path) for path in paths] or [Path()]
    target, existing = (Path(each) if each else None for each in (output, into))
    _refuse_misuse(given, target, existing, sheet)
    found = discover(given, configuration)
    tasks = []
    for model in sorted(found.models, key=lambda model: model not in found.named):
        place = target or existing or default_workbook(model)
        place = (
            place / default_workbook(model).name if place == target and place.is_dir() else place
        )
        choices = configuration.for_model(model)
        tasks.append(_Job(model, model in found.named, choices, place, existing, force, strict))
    prepared = _without_fragments(filter(None, in_order(_prepare, tasks, jobs, progress)))
    _refuse_shared_places(each.job for each in prepared)
    if not prepared:
        message, remedy = "no model with priors was found", "Name the folder of the .mod files."
        found.failures.append(
            diagnose("nothing-to-check", Location(str(given[0])), message, remedy)
        )
    models = tuple(_save(each, configuration) for each in prepared)
    return ConvertResult(models, tuple(found.failures), len(tasks) - len(models) + found.excluded)


def _refuse_misuse(
    given: list[Path], output: Path | None, into: Path | None, sheet: str | None
) -> None:
    files = [path for path in given if not os.path.isdir(path)]
    single = len(given) == 1 == len(files)
    if into and not single:
        raise OptionError("--into takes a single model")
    if sheet and not into:
        raise OptionError("--sheet goes with --into")
    if output and not (single or os.path.isdir(output)):
        raise OptionError("with several models, -o must name a folder that exists")
    if workbook := next(filter(is_workbook, files), None):
        raise OptionError(f"{workbook} is a workbook, not a model. See `dynare2yada reverse`.")


def _prepare(job: _Job) -> _Prepared | None:
    """None for a file in a folder that is no model with priors."""
    result, ignored = _Prepared(job), job.choices.ignore
    try:
        if not (job.named or may_be_a_model(job.model)):
            return None
        result.translation = translate_file(job.model, job.choices.options(), result.included)
        result.diagnostics = without(result.translation.diagnostics, ignored)
        conversion, sheet = result.translation._conversion, job.choices.given_sheet
        if job.into:
            draft = prepare_update(conversion, job.into, job.place, sheet, job.force)
        else:
            draft = prepare_new(conversion, job.place, job.force)
        result.diagnostics += without(draft.diagnostics, ignored)
        result.draft = None if job.strict and result.diagnostics else draft
    except (TranslationError, OSError) as problem:
        if not job.named and has_no_priors(diagnostics_of(problem)):
            return None
        result.diagnostics += without(diagnostics_of(problem), ignored)
    return result


def _without_fragments(prepared: Iterable[_Prepared]) -> list[_Prepared]:
    everything, fragments = list(prepared), Fragments()
    for each in everything:
        fragments.add(each.job.model, each.included)
    return [
        each
        for each in everything
        if each.job.named
        or not fragments.holds(each.job.model, (each.translation or each).diagnostics)
    ]


def _refuse_shared_places(jobs: Iterable[_Job]) -> None:
    owners: dict[str, Path] = {}
    for job in jobs:
        if (owner := owners.setdefault(os.path.abspath(job.place), job.model)) != job.model:
            raise OptionError(f"both {owner} and {job.model} would be written to {job.place}")


def _save(prepared: _Prepared, configuration: Configuration) -> ConvertedModel:
    job, draft, found = prepared.job, prepared.draft, prepared.diagnostics
    written = hint = None
    try:
        if draft:
            written = draft.save()
            if job.into or job.place != default_workbook(job.model):
                hint = pairing_hint(job.model, draft, configuration)
    except OSError as problem:
        found += diagnostics_of(problem)
    return ConvertedModel(job.model, job.place, prepared.translation, written, found, hint)
