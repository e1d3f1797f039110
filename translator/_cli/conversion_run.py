"""One run of `convert`: where each workbook goes, and what the user is told."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from translator._api.batch import Outcome, models_to_convert
from translator._api.settings import SettingsFinder
from translator._api.translation import Translation, Written, default_workbook
from translator._base.diagnostics import counted, without
from translator._cli.reporter import Reporter

_WHERE_IN_YADA = (
    'YADA prints the same log prior as "Initial value of the log prior density of theta" in its '
    "posterior-mode output, if it has read the rows as intended."
)


@dataclass
class ConversionRun:
    reporter: Reporter
    finder: SettingsFinder
    ignored: frozenset[str]
    output: Path | None
    into: Path | None
    sheet: str | None
    force: bool

    def convert(self, paths: tuple[Path, ...], options: dict[str, Any]) -> None:
        reporter = self.reporter
        single = len(paths) == 1 and not os.path.isdir(paths[0])
        if self.into and not single:
            raise click.UsageError("--into takes a single model")
        if self.sheet and not self.into:
            raise click.UsageError("--sheet goes with --into")
        batch = models_to_convert(paths, self.finder, options)
        places = self._places([model for model, _ in batch.models], single)
        reporter.tell(batch.failures)
        results = [self._one(model, outcome, places[model]) for model, outcome in batch.models]
        written = sum("workbook" in result for result in results)
        if single:
            reporter.payload = results[0]
        else:
            reporter.payload = {"models": results, "passed_over": batch.passed_over}
            done = f"{written} of {counted(len(results), 'model')}"
            reporter.say(f"Converted {done}; passed over {counted(batch.passed_over, 'file')}.")
        if written:
            reporter.say(_WHERE_IN_YADA)

    def _places(self, models: list[Path], single: bool) -> dict[Path, Path]:
        if self.output and os.path.isdir(self.output):
            places = {model: self.output / default_workbook(model).name for model in models}
        elif self.output and not single:
            raise click.UsageError("with several models, -o must name a folder that exists")
        else:
            places = {
                model: self.output or self.into or default_workbook(model) for model in models
            }
        owners: dict[str, Path] = {}
        for model, place in places.items():
            if (owner := owners.setdefault(os.path.abspath(place), model)) != model:
                raise click.UsageError(f"both {owner} and {model} would be written to {place}")
        return places

    def _one(self, model: Path, outcome: Outcome, place: Path) -> dict[str, Any]:
        """Returns the model's part of the JSON."""
        reporter, first = self.reporter, len(self.reporter.diagnostics)
        ignored = self.ignored | self.finder.for_model(model).ignore
        result: dict[str, Any] = {"model": model, "rows": [], "log_prior": None}
        with reporter.attempt(ignored):
            if isinstance(outcome, Exception):
                raise outcome
            result |= {"rows": outcome.rows, "log_prior": outcome.log_prior}
            result["log_mass_kept"] = outcome.log_mass_kept
            if written := self._write(outcome, place, ignored):
                result |= written._asdict()
                self._summarise(outcome, written)
            else:
                reporter.note(f"{place} is not written, because of --strict.")
        return result | {"diagnostics": reporter.diagnostics[first:]}

    def _write(self, result: Translation, place: Path, ignored: frozenset[str]) -> Written | None:
        if not self.reporter.tell(without(result.diagnostics, ignored)):
            return None
        if self.into is None:
            return result.write(place, force=self.force)
        from translator._api.updating import prepare_update  # a plain conversion needs none of it

        update = prepare_update(result, self.into, place, self.sheet)
        passed = self.reporter.tell(without(update.diagnostics, ignored))
        return update.save(self.force) if passed else None

    def _summarise(self, result: Translation, written: Written) -> None:
        say = self.reporter.say
        if self.into:
            for change in written.changes:
                say(str(change))
            say(f"Updated {written.workbook}: {counted(len(written.changes), 'change')}.")
        else:
            estimated = sum(row.prior_type is not None for row in result.rows)
            say(
                f"Wrote {counted(len(result.rows), 'row')} to {written.workbook}: "
                f"{estimated} estimated, {len(result.rows) - estimated} calibrated."
            )
        if function := written.update_function:
            call = f"ModelParameters = {function.stem}(ModelParameters);"
            say(f'Wrote {function}: give it to YADA as the model\'s "update parameters file".')
            say(f"If you already have one, put this first in it: {call}")
        if result.log_mass_kept:
            say(
                f"Sum of the log masses kept: {result.log_mass_kept:.6f}. Dynare does not "
                "renormalise: its log marginal likelihood is YADA's plus this."
            )
        say(f"Log prior at the initial values: {result.log_prior:.6f}")
