"""`dynare2yada convert`."""

import os
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from translator._api.jobs.converting import ConvertedModel, convert
from translator._api.library.saving import Written
from translator._api.library.translation import Translation
from translator._base.diagnostics import counted, has_errors, listing
from translator._base.shell import advice_lines
from translator._cli.formats import OutputFormat
from translator._cli.progress import progress_bar
from translator._cli.reporter import Reporter
from translator._views.change_list import change_lines, main_changes

_JSON_FIELDS = (
    "log_mass_kept",
    "derived",
    "derived_count",
    "called_functions",
    "called_files",
    "measurement_errors",
    "log_posterior",
    "log_likelihood",
    "log_likelihood_note",
)
_LIKELIHOOD_IN_YADA = (
    "Given the same data, calibration and filter start, YADA's \"Initial value of the log "
    'likelihood at theta" should be that number, which tests your whole port.'
)
_LOG_PRIOR_IN_YADA = (
    'YADA prints the same log prior as "Initial value of the log prior density of theta" in its '
    "posterior-mode output, if it has read the rows as intended."
)


def run(
    models: tuple[Path, ...], output_format: OutputFormat, strict: bool, **arguments: Any
) -> None:
    with Reporter(output_format, strict, rows=[], log_prior=None) as reporter:
        single = len(models) == 1 and not os.path.isdir(models[0])
        with nullcontext() if single else progress_bar("Converting") as progress:
            result = convert(*models, strict=strict, progress=progress, **arguments)
        reporter.report(result.diagnostics)
        for converted in result.models:
            reporter.report(converted.diagnostics)
            if converted.translation and converted.written:
                _summarise(
                    reporter, converted.translation, converted.written, bool(arguments["into"])
                )
                for line in _settings_lines(converted, arguments["save"]):
                    reporter.print_prose(line)
            elif not has_errors(converted.diagnostics):
                reporter.print_to_stderr(
                    f"{converted.workbook} is not written, because of --strict."
                )
        parts = [*map(_as_json, result.models)]
        written = sum(converted.written is not None for converted in result.models)
        if single and parts:
            reporter.payload = parts[0]
        else:
            reporter.payload = {"models": parts, "passed_over": result.passed_over}
            reporter.payload["skipped"] = result.skipped
            for note in result.notes:
                reporter.print_in_any_format(note)
            done = f"{written} of {counted(len(parts), 'model')}"
            reporter.print_prose(
                f"Converted {done}; skipped {counted(result.passed_over, 'file')}."
            )
        if written:
            reporter.print_prose(_LOG_PRIOR_IN_YADA)


def _settings_lines(converted: ConvertedModel, save_requested: bool) -> Iterator[str]:
    if converted.saved:
        yield f"The options of {converted.model} are saved in {converted.saved}."
    elif save_requested and not has_errors(converted.diagnostics):
        yield "No option was given, so --save has saved nothing."
    for note in converted.notes:
        yield from advice_lines(note)
    if converted.pairing:
        if not converted.notes:
            yield "Add --save to pair this workbook with the model, or do it by hand."
        yield f"So that check compares the two, add this to {converted.pairing.file}:"
        yield from converted.pairing.lines


def _as_json(converted: ConvertedModel) -> dict[str, Any]:
    part: dict[str, Any] = {"model": converted.model, "rows": [], "log_prior": None}
    if result := converted.translation:
        part |= {"rows": result.rows, "log_prior": result.log_prior}
        part |= {name: getattr(result, name) for name in _JSON_FIELDS}
    if written := converted.written:
        part |= written._asdict()
        part |= {"log_prior": written.log_prior, "deleted": written.deleted, "sheet": written.sheet}
    part |= {"saved": converted.saved, "notes": converted.notes}
    return part | {"diagnostics": converted.diagnostics}


def _derived_lines(result: Translation) -> Iterator[str]:
    if result.derived:
        yield f"It computes {counted(len(result.derived), 'derived parameter')}."
    if result.called_functions:
        yield f"It calls {listing(result.called_functions)}, which MATLAB must find."
        if result.called_files:
            yield f"Put on MATLAB's path: {', '.join(map(str, result.called_files))}"
        yield "Dynare must be on the path too, if that code uses any of its functions."
    if result.derivable_by_formula:
        count = counted(len(result.derivable_by_formula), "derived parameter")
        yield f"The model has {count}, which --derived computes in the update function."
    if result.derivable_by_file:
        count = counted(len(result.derivable_by_file), "derived parameter")
        yield f"Its steady-state file sets {count}, which --derived --call-external delivers."


def _summarise(reporter: Reporter, result: Translation, written: Written, updated: bool) -> None:
    print_line = reporter.print_prose
    if updated:
        for line in change_lines(written.changes):
            print_line(line)
        sheet = f", sheet {written.sheet}" if written.sheet else ""
        count = counted(len(main_changes(written.changes)), "change")
        print_line(f"Updated {written.workbook}{sheet}: {count}.")
    else:
        estimated = sum(row.prior_type is not None for row in result.rows)
        print_line(
            f"Wrote {counted(len(result.rows), 'row')} to {written.workbook}: "
            f"{estimated} estimated, {len(result.rows) - estimated} calibrated."
        )
    if result.measurement_errors:
        names = listing(result.measurement_errors)
        print_line(f"Measurement errors, which go into YADA's measurement equation: {names}.")
    if function := written.update_function:
        call = f"ModelParameters = {function.stem}(ModelParameters);"
        print_line(f'Wrote {function}: give it to YADA as the model\'s "update parameters file".')
        print_line(f"If you already have one, put this first in it: {call}")
    for line in _derived_lines(result):
        print_line(line)
    if written.deleted:
        print_line(
            f"Deleted {written.deleted}, which is no longer needed. Take it out of YADA's settings."
        )
    if result.log_mass_kept:
        print_line(
            f"Sum of the log masses kept: {result.log_mass_kept:.6f}. Dynare does not "
            "renormalise: its log marginal likelihood is YADA's plus this."
        )
    if written.log_prior is None:
        print_line(
            "No log prior can be given: a formula awaits calculation, or a density is not known."
        )
    else:
        print_line(f"Log prior at the initial values: {written.log_prior:.6f}")
    if result.log_posterior is not None:
        print_line(f"Dynare's log posterior at this mode: {result.log_posterior:.6f}")
    if result.log_likelihood is not None:
        print_line(f"Log likelihood that follows: {result.log_likelihood:.6f}")
        print_line(_LIKELIHOOD_IN_YADA)
    if result.log_likelihood_note:
        print_line(result.log_likelihood_note)
