"""Finding the likely model of an orphan workbook, among the models that have no workbook."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from translator._api.jobs.inspection import Inspection
from translator._api.jobs.remedy import advice_before_update, update_command
from translator._api.library.sources import conversion_of, open_source
from translator._api.repository.configuration import with_paths_from_model
from translator._api.repository.inventory import WorkItem
from translator._api.repository.kinds import FileKind
from translator._api.repository.pairing import ComparisonTarget
from translator._api.repository.unpaired_workbooks import OrphanWorkbook
from translator._base.diagnostics import (
    Diagnostic,
    Location,
    Report,
    TranslationError,
    diagnose,
    without,
)
from translator._base.options import OptionError, Options
from translator._base.paths import folded, in_any_case, real
from translator._base.shell import our_command, with_command
from translator._conversion.naming import default_name
from translator._dynare.syntax.statements import Target
from translator._yada.parameters import format as fmt
from translator._yada.parameters.dialects import current_dialect
from translator._yada.parameters.rows import Row
from translator._yada.spreadsheet.book import Book
from translator._yada.workbook.layout import find_layouts
from translator._yada.workbook.reader import Contents, read_contents

_MIN_SHARE = 0.5  # of a model's estimated parameters that a sheet must have
_MAX_MODELS_NAMED = 3
_ORPHAN_CODES = ("missing-model", "unpaired-workbook")


class _MatchScore(NamedTuple):
    """How well a model fits a sheet. Scores are compared field by field, in order."""

    has_recorded_name: bool
    share_of_names: float
    same_rows: int


class _SheetMatch(NamedTuple):
    model: WorkItem
    contents: Contents  # of the sheet
    likeness: _MatchScore
    has_foreign_rows: bool  # estimated ones that the model does not give


def with_likely_owners(
    diagnostics: Sequence[Diagnostic],
    orphans: Sequence[OrphanWorkbook],
    candidates: Sequence[Inspection],
) -> list[Diagnostic]:
    """Return the diagnostics, with a warning or a better remedy for each orphan that fits a model.

    The `candidates` are the models without a workbook. If there is none, no workbook is opened.
    """
    if not candidates:
        return list(diagnostics)
    remedies: dict[str, str] = {}
    warnings: list[Diagnostic] = []
    reported = {diagnostic.file for diagnostic in diagnostics if diagnostic.code in _ORPHAN_CODES}
    for orphan in orphans:
        for matches in _best_matches(orphan, candidates):
            if str(orphan.path) in reported:
                remedies.setdefault(str(orphan.path), _remedy(orphan, matches))
            else:
                warnings += without([_warning(orphan, matches)], matches[0].model.choices.ignore)

    def with_better_remedy(found: Diagnostic) -> Diagnostic:
        is_about_an_orphan = found.code in _ORPHAN_CODES and found.file in remedies
        return replace(found, remedy=remedies[found.file]) if is_about_an_orphan else found

    return [*map(with_better_remedy, diagnostics), *warnings]


def _best_matches(
    orphan: OrphanWorkbook, candidates: Sequence[Inspection]
) -> Iterator[list[_SheetMatch]]:
    """Yield the best-fitting models for each sheet that fits any. The recorded sheet is first."""
    for sheet in sorted(_sheets_of_priors(orphan.path), key=lambda sheet: not sheet.has_own_record):
        if sheet.record and sheet.record.origin.variant_of:  # it differs from its model on purpose
            continue
        tried = (_match(inspection, sheet, orphan) for inspection in candidates)
        matches = [match for match in tried if match.likeness.share_of_names >= _MIN_SHARE]
        if matches:
            best = max(match.likeness for match in matches)
            yield [match for match in matches if match.likeness == best]


def _sheets_of_priors(workbook: Path) -> list[Contents]:
    sheets = []
    with suppress(TranslationError, OSError):
        book = Book(workbook, Report())
        for name in find_layouts(book):
            with suppress(TranslationError):  # a table of something else
                sheets.append(read_contents(book, name, Report()))
    return sheets


def _match(inspection: Inspection, sheet: Contents, orphan: OrphanWorkbook) -> _SheetMatch:
    model, lost = inspection.item, orphan.lost_model
    rows = inspection.rows or _rows_with_recorded_options(model, sheet)
    in_model, in_sheet = _estimated_rows_by_name(rows), _estimated_rows_by_name(sheet.rows.values())
    shared = in_model.keys() & in_sheet.keys()
    # Each team has its own names for the sizes of shocks, so those need not be found.
    parameters = {name for name, row in in_model.items() if _target(row).kind == "parameter"}
    likeness = _MatchScore(
        has_recorded_name=bool(lost and folded(lost.name) == folded(model.path.name)),
        share_of_names=max(
            len(shared) / max(len(in_model), 1),
            len(shared & parameters) / max(len(parameters), 1),
        ),
        same_rows=len({*map(_row_signature, rows)} & {*map(_row_signature, sheet.rows.values())}),
    )
    return _SheetMatch(model, sheet, likeness, has_foreign_rows=len(shared) < len(in_sheet))


def _rows_with_recorded_options(model: WorkItem, sheet: Contents) -> Sequence[Row]:
    """Return the model's rows under the sheet's recorded options, or () if that fails.

    A model may need an option, such as --set, to be read at all.
    """
    if sheet.record and sheet.record.options.stored():
        with suppress(TranslationError, OSError, OptionError):
            options = model.choices.options(sheet.record.options)
            return conversion_of(open_source(model.path), options).rows
    return ()


def _estimated_rows_by_name(rows: Iterable[Row]) -> dict[str, Row]:
    """Return the estimated rows by lower-case name: their target's default name, if known."""
    return {default_name(_target(row)).lower(): row for row in rows if row.status == fmt.ESTIMATED}


def _row_signature(row: Row) -> str:
    """Return a text by which to compare rows, rounded so that saving does not change it."""
    return (
        f"{default_name(_target(row))} {current_dialect().describe(row)} {row.initial_value:.10g}"
    )


def _target(row: Row) -> Target:
    return Target.from_text(row.target or row.name)


def _warning(orphan: OrphanWorkbook, matches: Sequence[_SheetMatch]) -> Diagnostic:
    sheet = matches[0].contents.chosen_sheet
    holder = f"its sheet {sheet}" if sheet else "it"
    return diagnose(
        "unpaired-workbook",
        Location(str(orphan.path)),
        f"this workbook belongs to no model, but {holder} holds the parameters of "
        f"{_names(matches)}, which has no workbook. So nothing is compared",
        _remedy(orphan, matches),
    )


def _remedy(orphan: OrphanWorkbook, matches: Sequence[_SheetMatch]) -> str:
    match = matches[0]
    model, contents = match.model, match.contents
    advice = f"Its model is probably {_names(matches)}."
    if original := _original_of(orphan, contents):
        return f"{advice} This is a copy of {original.name}, so exclude or delete it."
    advice += " If not, delete or exclude the workbook."

    known = _known_options(orphan, match)
    # If no options are known, extra rows or an update function suggest that some were used.
    has_signs_of_options = match.has_foreign_rows or contents.function(orphan.path).is_ours
    if len(matches) > 1 or (known is None and has_signs_of_options):
        wanted = "those that it was made with, such as --rename or --derived"
        if known:
            wanted = known.as_typed() or "none"
        return (
            f"{advice} To pair the two, convert the model with --into and --save. "
            f"The options to give are {wanted}."
        )

    workbook = ComparisonTarget(orphan.path, FileKind.WORKBOOK, contents.chosen_sheet)
    advice = f"{advice} {advice_before_update(workbook)}".strip()
    if known is None:
        advice += " It records no options. If it was made with any, such as -D or --set, add them."
        sheet = ["--sheet", workbook.sheet] if workbook.sheet else []
        comparison = our_command("check", model.path, "--against", orphan.path, *sheet)
        advice = with_command(advice, comparison, "see what would change")
    flags = ["--save"]
    if orphan.former_table and (ignored := orphan.former_table[0].ignore):
        flags += ["--ignore", ",".join(sorted(ignored))]
    command = update_command(model, workbook, model.choices.options(known), *flags)
    return with_command(advice, command, "update it and pair the two")


def _original_of(orphan: OrphanWorkbook, contents: Contents) -> Path | None:
    """The workbook that this one was copied from, if that is still there."""
    if not (orphan.lost_model and contents.record and contents.record.origin.workbook):
        return None
    original = in_any_case(orphan.lost_model.parent / contents.record.origin.workbook)
    is_another_file = os.path.isfile(original) and real(original) != real(orphan.path)
    return original if is_another_file else None


def _known_options(orphan: OrphanWorkbook, match: _SheetMatch) -> Options | None:
    """Return the options that the workbook was made with, or None if they are unknown.

    They come from its record, or else from its former table in the settings.
    """
    if match.contents.record:
        return match.contents.record.options
    if orphan.former_table:
        table, folder = orphan.former_table
        return Options.of(with_paths_from_model(table.options, match.model.paths[0], folder))
    return None


def _names(matches: Sequence[_SheetMatch]) -> str:
    names = [str(match.model.path) for match in matches[:_MAX_MODELS_NAMED]]
    if len(matches) > _MAX_MODELS_NAMED:
        names.append("another")
    return " or ".join(names)
