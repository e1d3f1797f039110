"""Converting models to workbooks: which models, where each workbook goes, and writing it."""

import os
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Unpack

from translator._api.jobs.loop import Outcome, Progress, work_through
from translator._api.jobs.pairing_hint import PairingHint, pairing_hint
from translator._api.library.saving import Draft, Written, prepare_new, prepare_update
from translator._api.library.translation import Translation, translate_file
from translator._api.repository.configuration import Configuration
from translator._api.repository.inventory import Subject, inventory_of_models
from translator._api.repository.kinds import FileKind, default_workbook
from translator._base.diagnostics import Diagnostic, Location, diagnose
from translator._base.files import StrPath
from translator._base.options import OptionError, OptionKeywords
from translator._base.paths import as_on_disk, real
from translator._views import notebook


@dataclass(frozen=True)
class ConvertedModel:
    """What `convert` has done with one model."""

    model: Path
    workbook: Path
    translation: Translation | None  # None after an error in the model
    written: Written | None  # None if nothing was written
    diagnostics: tuple[Diagnostic, ...]
    pairing: PairingHint | None = None  # lines for dynare2yada.toml, if `check` needs them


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
class _Request:
    """Where and how the caller wants the workbooks written."""

    output: Path | None
    into: Path | None
    force: bool
    strict: bool

    def workbook_of(self, model: Subject) -> Path:
        if self.output is None:
            return self.into or model.default_workbook
        if self.output.is_dir():
            return as_on_disk(self.output / default_workbook(model.path).name)
        return self.output


@dataclass
class _Preparation(Outcome):
    translation: Translation | None = None
    draft: Draft | None = None  # if nothing stands in the way of saving it

    @property
    def is_always_reported(self) -> bool:
        return self.subject.is_named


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
    given = [Path(path) for path in paths] or [Path()]
    configuration = Configuration(
        options, config, ignore, sheet, prints_absolute_paths=given[0].is_absolute()
    )
    request = _Request(
        output=as_on_disk(output) if output else None,
        into=as_on_disk(into) if into else None,
        force=force,
        strict=strict,
    )
    _refuse_misuse(given, request, sheet)
    inventory = inventory_of_models(given, configuration)
    _refuse_workbooks(inventory.subjects)
    subjects = sorted(inventory.subjects, key=lambda subject: not subject.is_named)

    # All are prepared before any is saved, so that a clash between two is refused in time.
    prepare = partial(_prepare, request=request)
    worked = work_through([*map(_Preparation, subjects)], prepare, jobs, progress)
    prepared = worked.outcomes
    _refuse_shared_workbooks((each.subject for each in prepared), request)
    models = tuple(_save(each, request, configuration) for each in prepared)

    diagnostics = list(inventory.diagnostics)
    if not models:
        diagnostics += worked.why_there_is_no_model()
        message, remedy = "no model with priors was found", "Name the folder of the .mod files."
        diagnostics.append(diagnose("nothing-to-check", Location(str(given[0])), message, remedy))
    passed_over = inventory.passed_over + len(subjects) - len(models)
    return ConvertResult(models, tuple(diagnostics), passed_over)


def _refuse_misuse(given: list[Path], request: _Request, sheet: str | None) -> None:
    is_one_file = len(given) == 1 and not os.path.isdir(given[0])
    if request.into and not is_one_file:
        raise OptionError("--into takes a single model")
    if sheet and not request.into:
        raise OptionError("--sheet goes with --into")
    if request.output and not (is_one_file or os.path.isdir(request.output)):
        raise OptionError("with several models, -o must name a folder that exists")


def _refuse_workbooks(subjects: Iterable[Subject]) -> None:
    for each in subjects:
        if each.kind is FileKind.WORKBOOK:
            raise OptionError(f"{each.path} is a workbook, not a model. See `dynare2yada reverse`.")


def _refuse_shared_workbooks(models: Iterable[Subject], request: _Request) -> None:
    owners: dict[Path, Subject] = {}
    for model in models:
        workbook = request.workbook_of(model)
        owner = owners.setdefault(real(workbook), model)
        if owner is not model:
            raise OptionError(f"both {owner.path} and {model.path} would be written to {workbook}")


def _prepare(preparation: _Preparation, request: _Request) -> None:
    model, choices = preparation.subject, preparation.subject.choices
    translation = translate_file(model.path, choices.options(), preparation.included)
    preparation.translation = translation
    preparation.found += translation.diagnostics

    conversion, workbook = translation._conversion, request.workbook_of(model)
    if request.into:
        draft = prepare_update(
            conversion, request.into, workbook, choices.sheet_given, request.force
        )
    else:
        draft = prepare_new(conversion, workbook, request.force)
    preparation.found += draft.diagnostics
    if not (request.strict and preparation.diagnostics):
        preparation.draft = draft


def _save(
    prepared: _Preparation, request: _Request, configuration: Configuration
) -> ConvertedModel:
    model, workbook = prepared.subject, request.workbook_of(prepared.subject)
    written = hint = None
    if prepared.draft:
        with prepared.noting_faults(workbook):
            written = prepared.draft.save()
            if request.into or workbook != model.default_workbook:
                hint = pairing_hint(model, prepared.draft, configuration)
    return ConvertedModel(
        model=model.path,
        workbook=workbook,
        translation=prepared.translation,
        written=written,
        diagnostics=prepared.diagnostics,
        pairing=hint,
    )
