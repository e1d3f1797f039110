"""Translating several models, or the folders that hold them."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from translator._api.discovery import (
    Fragments,
    discover,
    has_no_priors,
    is_workbook,
    may_be_a_model,
)
from translator._api.settings import SettingsFinder
from translator._api.translation import Translation, translate_file
from translator._base.diagnostics import Diagnostic, Location, TranslationError, diagnose
from translator._base.options import OptionError, Options

Outcome = Translation | TranslationError | OSError


@dataclass(frozen=True)
class Batch:
    models: list[tuple[Path, Outcome]]
    passed_over: int
    failures: list[Diagnostic]


def translate_with_settings(
    model: Path, finder: SettingsFinder, given: Mapping[str, object], included: set[str]
) -> Translation:
    return translate_file(model, Options.of(*finder.for_model(model).layers, given), included)


def models_to_convert(
    paths: Iterable[Path], finder: SettingsFinder, given: Mapping[str, object]
) -> Batch:
    """A file that is named is always translated. In folders, those that `check` would check are."""
    paths = list(paths)
    folders = [path for path in paths if os.path.isdir(path)]
    named = dict.fromkeys(path for path in paths if path not in folders)
    if workbook := next(filter(is_workbook, named), None):
        raise OptionError(f"{workbook} is a workbook, not a model. See `dynare2yada reverse`.")
    found = discover(folders, finder)
    outcomes: dict[Path, Outcome] = {}
    fragments = Fragments()
    for model in {**named, **dict.fromkeys(found.models)}:
        included: set[str] = set()
        try:
            if model in named or may_be_a_model(model, named=False):
                outcomes[model] = translate_with_settings(model, finder, given, included)
        except TranslationError as error:
            if model in named or not has_no_priors(error.diagnostics):
                outcomes[model] = error
        except OSError as problem:
            outcomes[model] = problem
        if model in outcomes:
            fragments.add(model, included)
    models = [
        (model, outcome)
        for model, outcome in outcomes.items()
        if model in named
        or isinstance(outcome, OSError)
        or not fragments.holds(model, outcome.diagnostics)
    ]
    if not models:
        message, remedy = "no model with priors was found", "Name the folder of the .mod files."
        found.failures.append(
            diagnose("nothing-to-check", Location(str(paths[0])), message, remedy)
        )
    passed_over = len({*named, *found.models}) - len(models) + found.excluded
    return Batch(models, passed_over, found.failures)
