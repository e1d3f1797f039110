"""Converting models to workbooks: which models, where each workbook goes, and writing it."""

import os
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

from translator._api.configuration import Configuration
from translator._api.discovery import (
    Fragments,
    discover,
    has_no_priors,
    is_workbook,
    may_be_a_model,
)
from translator._api.saving import Written, prepare_new, prepare_update
from translator._api.translation import Translation, default_workbook, translate_file
from translator._base.diagnostics import (
    Diagnostic,
    Location,
    TranslationError,
    diagnose,
    diagnostics_of,
    has_errors,
    without,
)
from translator._base.files import StrPath
from translator._base.options import OptionError, OptionKeywords

_Outcome = Translation | TranslationError | OSError


@dataclass(frozen=True)
class ConvertedModel:
    """`translation` is None after an error in the model, `written` if nothing was written."""

    model: Path
    workbook: Path
    translation: Translation | None
    written: Written | None
    diagnostics: tuple[Diagnostic, ...]


@dataclass(frozen=True)
class ConvertResult:
    """`diagnostics` are about no single model; `passed_over` counts the .mod files skipped."""

    models: tuple[ConvertedModel, ...]
    diagnostics: tuple[Diagnostic, ...]
    passed_over: int

    @property
    def ok(self) -> bool:
        """Whether every model was written."""
        return all(each.written for each in self.models) and not has_errors(self.diagnostics)


def convert(
    *paths: StrPath,
    output: StrPath | None = None,
    into: StrPath | None = None,
    sheet: str | None = None,
    force: bool = False,
    strict: bool = False,
    ignore: Collection[str] = (),
    config: StrPath | None = None,
    **options: Unpack[OptionKeywords],
) -> ConvertResult:
    """Write a workbook for each model, as the command does, and obey dynare2yada.toml.

    A file that is named is always converted. In folders, those that `check` would check are.
    Faults are returned, not raised. Raises ValueError for a faulty option or setting.
    """
    configuration = Configuration(options, config, ignore, sheet)
    given = [Path(path) for path in paths] or [Path()]
    single = len(given) == 1 and not os.path.isdir(given[0])
    if into and not single:
        raise OptionError("--into takes a single model")
    if sheet and not into:
        raise OptionError("--sheet goes with --into")
    outcomes, failures, passed_over = _translate_all(given, configuration)
    writer = _Writer(configuration, Path(into) if into else None, force, strict)
    places = _places(outcomes, Path(output) if output else None, writer.into, single)
    models = (writer.write(model, outcome, places[model]) for model, outcome in outcomes.items())
    return ConvertResult(tuple(models), tuple(failures), passed_over)


def _translate_all(
    paths: Sequence[Path], configuration: Configuration
) -> tuple[dict[Path, _Outcome], list[Diagnostic], int]:
    folders = [path for path in paths if os.path.isdir(path)]
    named = dict.fromkeys(path for path in paths if path not in folders)
    if workbook := next(filter(is_workbook, named), None):
        raise OptionError(f"{workbook} is a workbook, not a model. See `dynare2yada reverse`.")
    found = discover(folders, configuration)
    outcomes: dict[Path, _Outcome] = {}
    fragments = Fragments()
    for model in {**named, **dict.fromkeys(found.models)}:
        included: set[str] = set()
        try:
            if model in named or may_be_a_model(model, named=False):
                options = configuration.for_model(model).options()
                outcomes[model] = translate_file(model, options, included)
        except TranslationError as error:
            if model in named or not has_no_priors(error.diagnostics):
                outcomes[model] = error
        except OSError as problem:
            outcomes[model] = problem
        if model in outcomes:
            fragments.add(model, included)
    models = {
        model: outcome
        for model, outcome in outcomes.items()
        if model in named
        or isinstance(outcome, OSError)
        or not fragments.holds(model, outcome.diagnostics)
    }
    if not models:
        message, remedy = "no model with priors was found", "Name the folder of the .mod files."
        found.failures.append(
            diagnose("nothing-to-check", Location(str(paths[0])), message, remedy)
        )
    return models, found.failures, len({*named, *found.models}) - len(models) + found.excluded


def _places(
    models: Iterable[Path], output: Path | None, into: Path | None, single: bool
) -> dict[Path, Path]:
    if output and os.path.isdir(output):
        places = {model: output / default_workbook(model).name for model in models}
    elif output and not single:
        raise OptionError("with several models, -o must name a folder that exists")
    else:
        places = {model: output or into or default_workbook(model) for model in models}
    owners: dict[str, Path] = {}
    for model, place in places.items():
        if (owner := owners.setdefault(os.path.abspath(place), model)) != model:
            raise OptionError(f"both {owner} and {model} would be written to {place}")
    return places


@dataclass(frozen=True)
class _Writer:
    configuration: Configuration
    into: Path | None
    force: bool
    strict: bool

    def write(self, model: Path, outcome: _Outcome, place: Path) -> ConvertedModel:
        ignored = self.configuration.for_model(model).ignore
        if isinstance(outcome, Exception):
            return ConvertedModel(
                model, place, None, None, without(diagnostics_of(outcome), ignored)
            )
        found, written = without(outcome.diagnostics, ignored), None
        try:
            if not (self.strict and found):
                conversion, sheet = outcome._conversion, self.configuration.sheet
                if self.into:
                    draft = prepare_update(conversion, self.into, place, sheet)
                else:
                    draft = prepare_new(conversion, place)
                found += without(draft.diagnostics, ignored)
                if not (self.strict and found):
                    written = draft.save(self.force)
        except (TranslationError, OSError) as problem:
            found += without(diagnostics_of(problem), ignored)
        return ConvertedModel(model, place, outcome, written, found)
