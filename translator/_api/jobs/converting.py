"""Converting models to workbooks: which models, where each workbook goes, and writing it."""

import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from translator._api.jobs.convert_notes import pairing_reminder, save_suggestion
from translator._api.jobs.loop import Outcome, Progress, run_batch
from translator._api.jobs.option_warnings import former_record_warnings
from translator._api.jobs.pairing_hint import PairingHint, pairing_hint, settings_file_for
from translator._api.jobs.recorded_origin import new_origin
from translator._api.jobs.workers import Workers
from translator._api.library.saving import Draft, Written, prepare_new, prepare_update
from translator._api.library.translation import Translation, translate_file
from translator._api.repository.configuration import Configuration
from translator._api.repository.inventory import Skipped, WorkItem, inventory_of_models
from translator._api.repository.kinds import FileKind, default_workbook
from translator._base.diagnostics import (
    Diagnostic,
    Location,
    TranslationError,
    diagnose,
    has_errors,
)
from translator._base.files import StrPath
from translator._base.locks import write_lock
from translator._base.options import OptionError, OptionKeywords
from translator._base.paths import absolute, as_on_disk, folded, real
from translator._views import notebook

if TYPE_CHECKING:
    from translator._api.jobs.saving_options import NewSettings, OptionSaver


@dataclass(frozen=True)
class ConvertedModel:
    """What `convert` has done with one model."""

    model: Path
    workbook: Path
    translation: Translation | None  # None after an error in the model
    written: Written | None  # None if nothing was written
    diagnostics: tuple[Diagnostic, ...]
    pairing: PairingHint | None = None  # lines for dynare2yada.toml, if `check` needs them
    saved: Path | None = None  # under `save`, the settings file that now holds the options
    notes: tuple[str, ...] = ()  # about the settings, such as a workbook that is still to update


@dataclass(frozen=True, repr=False)
class ConvertResult:
    """`diagnostics` are about no single model; `passed_over` counts the files in `skipped`."""

    models: tuple[ConvertedModel, ...]
    diagnostics: tuple[Diagnostic, ...]
    passed_over: int
    skipped: tuple[Skipped, ...] = ()  # the other .mod files, each with the reason
    notes: tuple[str, ...] = ()  # about those whose priors are switched off

    @property
    def ok(self) -> bool:
        """Whether every model was written, and its options saved if that was asked for."""
        are_written = all(converted.written for converted in self.models)
        return are_written and not (self.diagnostics or has_errors(self._all_diagnostics))

    @property
    def _all_diagnostics(self) -> list[Diagnostic]:
        return [
            *self.diagnostics,
            *(diagnostic for converted in self.models for diagnostic in converted.diagnostics),
        ]

    def __repr__(self) -> str:
        written = sum(converted.written is not None for converted in self.models)
        tally = notebook.tally(self._all_diagnostics)
        return f"<ConvertResult: {written} of {len(self.models)} written; {tally}>"

    def _repr_html_(self) -> str:
        return notebook.as_html(repr(self), [], self._all_diagnostics)


@dataclass(frozen=True)
class _Request:
    """Where and how the caller wants the workbooks written."""

    output: Path | None
    output_is_folder: bool  # the folder may not exist yet
    into: Path | None
    force: bool
    strict: bool
    save: bool
    subfolders: Mapping[Path, Path] = field(default_factory=dict)  # within `output`, by model path

    def workbook_of(self, model: WorkItem) -> Path:
        if self.output is None:
            return self.into or model.default_workbook
        if self.output_is_folder:
            folder = self.output / self.subfolders.get(model.path, "")
            return as_on_disk(folder / default_workbook(model.path).name)
        return self.output


@dataclass
class _Preparation(Outcome):
    translation: Translation | None = None
    draft: Draft | None = None  # if nothing stands in the way of saving it

    @property
    def is_always_reported(self) -> bool:
        return self.item.is_named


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
    save: bool = False,
    **options: Unpack[OptionKeywords],
) -> ConvertResult:
    """Write a workbook for each model, as the command does, and obey dynare2yada.toml.

    Args:
        paths: models, or folders in which those are converted that `check` would check.
        output: the workbook, or a folder for them. By default STEM_prior.xlsx beside each model.
            A text that ends in a slash names a folder, which is made if it is missing.
        into, sheet: an existing workbook to update, and its sheet of priors.
        force: overwrite what someone else wrote or edited.
        strict: a warning keeps a workbook from being written.
        ignore, config, jobs, progress: as for `check`.
        save: keep the options, `ignore` and the pairing in the model's table in dynare2yada.toml.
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
        output_is_folder=bool(output and _names_a_folder(output)),
        into=as_on_disk(into) if into else None,
        force=force,
        strict=strict,
        save=save,
    )
    _refuse_misuse(given, request, sheet)
    inventory = inventory_of_models(given, configuration)
    _refuse_workbooks(inventory.items)
    items = sorted(inventory.items, key=lambda item: not item.is_named)

    # All are prepared before any is saved, so that a clash between two is refused in time.
    prepare = partial(_prepare, request=request)
    with Workers(jobs) as workers:
        batch = run_batch([*map(_Preparation, items)], prepare, workers, progress)
    prepared = batch.outcomes
    model_items = [preparation.item for preparation in prepared]
    if request.output_is_folder:
        request = replace(request, subfolders=_subfolders(model_items))
        for preparation in prepared:
            _redraft_for_subfolder(preparation, request)
    _refuse_shared_workbooks(model_items, request)
    saver = _option_saver(model_items, configuration) if save else None
    models = tuple(_write(preparation, request, configuration, saver) for preparation in prepared)

    diagnostics = list(inventory.diagnostics)
    if not models:
        diagnostics += batch.no_model_warnings()
        message, remedy = "no model with priors was found", "Name the folder of the .mod files."
        diagnostics.append(diagnose("nothing-to-check", Location(str(given[0])), message, remedy))
    skipped = (*inventory.skipped, *batch.skipped())
    return ConvertResult(models, tuple(diagnostics), len(skipped), skipped, tuple(batch.notes()))


def _subfolders(models: Iterable[WorkItem]) -> dict[Path, Path]:
    """Return an output subfolder for each model that shares its name with another.

    The subfolder is the model's folder, relative to the folder that holds all models of that name.
    """
    folders_by_name: dict[str, dict[Path, Path]] = {}
    for model in models:
        folders_by_model = folders_by_name.setdefault(folded(model.path.stem), {})
        folders_by_model[model.path] = absolute(model.path.parent)
    subfolders: dict[Path, Path] = {}
    for folders_by_model in folders_by_name.values():
        if len(folders_by_model) > 1:
            with suppress(ValueError):  # on several drives, they are refused later
                common = os.path.commonpath(list(folders_by_model.values()))
                subfolders |= {
                    path: folder.relative_to(common) for path, folder in folders_by_model.items()
                }
    return subfolders


def _redraft_for_subfolder(preparation: _Preparation, request: _Request) -> None:
    """Prepare a model's draft again, if its workbook goes into a subfolder.

    Only the first pass shows which files are models, and so which names clash.
    """
    model = preparation.item
    if preparation.translation and model.path in request.subfolders:
        with preparation.catching_errors(model.path):
            _prepare_draft(preparation, request)


def _names_a_folder(output: StrPath) -> bool:
    return os.path.isdir(output) or os.fspath(output).endswith(("/", os.sep))


def _option_saver(models: list[WorkItem], configuration: Configuration) -> "OptionSaver":
    """Create the `OptionSaver`. It is imported here, since nothing else needs tomlkit."""
    from translator._api.jobs.saving_options import OptionSaver  # noqa: PLC0415

    return OptionSaver(models, configuration)


def _refuse_misuse(given: list[Path], request: _Request, sheet: str | None) -> None:
    is_one_file = len(given) == 1 and not os.path.isdir(given[0])
    if request.into and not is_one_file:
        raise OptionError("--into takes a single model")
    if sheet and not request.into:
        raise OptionError("--sheet goes with --into")
    if request.output and not (is_one_file or request.output_is_folder):
        raise OptionError("with several models, -o must name a folder that exists, or end in /")


def _refuse_workbooks(items: Iterable[WorkItem]) -> None:
    for item in items:
        if item.kind is FileKind.WORKBOOK:
            raise OptionError(f"{item.path} is a workbook, not a model. See `dynare2yada reverse`.")


def _refuse_shared_workbooks(models: Iterable[WorkItem], request: _Request) -> None:
    owners: dict[Path, WorkItem] = {}
    for model in models:
        workbook = request.workbook_of(model)
        owner = owners.setdefault(real(workbook), model)
        if owner is not model:
            raise OptionError(f"both {owner.path} and {model.path} would be written to {workbook}")


def _prepare(preparation: _Preparation, request: _Request) -> None:
    model = preparation.item
    options = model.choices.options()
    preparation.translation = translate_file(model.path, options, preparation.included)
    _prepare_draft(preparation, request)


def _prepare_draft(preparation: _Preparation, request: _Request) -> None:
    """Prepare the workbook's draft, replacing any earlier draft and its diagnostics."""
    translation = preparation.translation
    assert translation
    preparation.found, preparation.draft = list(translation.diagnostics), None
    draft = _draft(preparation.item, translation, request)
    preparation.found += _draft_warnings(draft, preparation.item, translation, request)
    if not (request.strict and preparation.diagnostics):
        preparation.draft = draft


def _draft_warnings(
    draft: Draft, model: WorkItem, translation: Translation, request: _Request
) -> Iterator[Diagnostic]:
    for warning in draft.diagnostics:
        yield _with_save_flag(warning, request)
    if draft.former_record:
        yield from former_record_warnings(model, draft, translation._conversion)


def _with_save_flag(warning: Diagnostic, request: _Request) -> Diagnostic:
    if request.save and warning.code == "dropped-option":  # its remedy ends in a command
        return replace(warning, remedy=f"{warning.remedy} --save")
    return warning


def _draft(model: WorkItem, translation: Translation, request: _Request) -> Draft:
    conversion, workbook = translation._conversion, request.workbook_of(model)
    in_settings = conversion.options if request.save else model.choices.in_settings
    origin = new_origin(model, conversion, workbook, in_settings)
    if request.into:
        sheet = model.choices.sheet_to_update(request.into)
        return prepare_update(conversion, request.into, workbook, sheet, request.force, origin)
    return prepare_new(conversion, workbook, request.force, origin)


def _write(
    prepared: _Preparation,
    request: _Request,
    configuration: Configuration,
    saver: "OptionSaver | None",
) -> ConvertedModel:
    model, workbook = prepared.item, request.workbook_of(prepared.item)
    result = ConvertedModel(model.path, workbook, prepared.translation, None, diagnostics=())
    shared_files = [workbook] if request.into else []  # other runs may be changing these too
    if saver:
        shared_files.append(settings_file_for(model, configuration))
    if prepared.draft:
        with prepared.catching_errors(workbook), write_lock(shared_files):
            if prepared.draft.only_other_sheets_changed():
                _prepare_draft(prepared, request)
            result = _save_draft_and_settings(result, prepared, request, configuration, saver)
    return replace(result, diagnostics=prepared.diagnostics)


def _save_draft_and_settings(
    result: ConvertedModel,
    prepared: _Preparation,
    request: _Request,
    configuration: Configuration,
    saver: "OptionSaver | None",
) -> ConvertedModel:
    """Save the draft and the settings, and return the result with what was done."""
    if prepared.draft is None:
        return result
    model, workbook = prepared.item, result.workbook
    settings = _new_settings(prepared, request, saver) if saver else None
    if request.output_is_folder:
        workbook.parent.mkdir(parents=True, exist_ok=True)
    written = prepared.draft.save({settings.file: settings.content} if settings else {})
    _reword_warnings_after_saving(prepared, request)
    result = replace(result, written=written, notes=_notes(model, workbook, request))
    if settings:
        prepared.found += settings.warnings
        return replace(result, saved=settings.file)
    if not request.save and (request.into or workbook != model.default_workbook):
        return replace(result, pairing=pairing_hint(model, prepared.draft, configuration))
    return result


def _reword_warnings_after_saving(prepared: _Preparation, request: _Request) -> None:
    assert prepared.draft
    reworded = {}
    for unsaved, saved in (prepared.draft.reworded_once_saved or {}).items():
        reworded[_with_save_flag(unsaved, request)] = _with_save_flag(saved, request)
    prepared.found = [reworded.get(found, found) for found in prepared.found]


def _new_settings(
    prepared: _Preparation, request: _Request, saver: "OptionSaver"
) -> "NewSettings | None":
    """Return the settings to write for --save, or None if there is nothing to save.

    If saving is refused, the refusal is recorded, and the workbook is drafted again as it would be
    without `save`.
    """
    assert prepared.draft and prepared.translation
    model, names_a_workbook = prepared.item, bool(request.into or request.output)
    try:
        return saver.settings_for(model, prepared.draft, with_pairing=names_a_workbook)
    except TranslationError as refusal:
        prepared.found += refusal.diagnostics
        prepared.draft = _draft(model, prepared.translation, replace(request, save=False))
        return None


def _notes(model: WorkItem, workbook: Path, request: _Request) -> tuple[str, ...]:
    notes = [] if request.save else list(save_suggestion(model, workbook))
    if not (request.into or request.output):
        notes += pairing_reminder(model, workbook, ["--save"] if request.save else [])
    return tuple(notes)
