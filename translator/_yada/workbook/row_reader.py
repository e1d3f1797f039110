"""Reading the rows of a prior table, and naming each cell that is faulty or may mislead."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

from translator._base.diagnostics import Report, suggest
from translator._yada.parameters import format as fmt
from translator._yada.parameters.dialects import (
    Dialect,
    corrected_spelling,
    current_dialect,
    word_meant,
)
from translator._yada.parameters.rows import Row
from translator._yada.spreadsheet.book import Book
from translator._yada.spreadsheet.cells import (
    NO_RESULT,
    NumberReader,
    Uncalculated,
    Unreadable,
    cell_text,
)
from translator._yada.workbook.layout import Layout, warn_of_unread_columns

_PARAMETERS = ("parameter_1", "parameter_2")
_NUMBER_FIELDS = ("initial_value", *_PARAMETERS, *fmt.OPTIONAL)


@dataclass
class PriorSheet:
    """The rows of one sheet, by name. `Contents` explains the fields."""

    rows: dict[str, Row]
    lines: dict[str, int]
    spellings: dict[str, str]
    awaits_calculation: bool


def read_rows(
    book: Book, layout: Layout, dialect: Dialect, targets: Mapping[str, str], report: Report
) -> PriorSheet:
    """Read all rows below the header. `targets` gives what the model calls each row."""
    grid = book.grid(layout.sheet)
    lines = {
        line: {field: values.get(column) for field, column in layout.columns.items()}
        for line, values in grid.items()
        if line > layout.header_row
    }
    numbers = NumberReader(cells.get(field) for cells in lines.values() for field in _NUMBER_FIELDS)
    table = PriorSheet(rows={}, lines={}, spellings={}, awaits_calculation=False)
    for line, cells in lines.items():
        _RowReader(line, cells, layout, numbers, table, report).read(targets)
    table.rows = {name: dialect.as_meant(row) for name, row in table.rows.items()}
    warn_of_unread_columns(grid, layout, table.lines.values(), numbers, report)
    return table


@dataclass
class _RowReader:
    """Reads one line of the sheet into `table`. `cells` go by the fields of `Row`."""

    line: int
    cells: dict[str, object]
    layout: Layout
    numbers: NumberReader
    table: PriorSheet
    report: Report

    @property
    def name(self) -> str:
        return cell_text(self.cells["name"])

    def read(self, targets: Mapping[str, str]) -> None:
        errors_before = self.report.errors
        if self._should_skip() or not self._register_name():
            return
        status = self._word("status", (fmt.ESTIMATED, fmt.CALIBRATED))
        start = self._number("initial_value", required=True)
        prior_type = self._word("prior_type", fmt.TYPES) if status == fmt.ESTIMATED else None
        numbers = self._prior_numbers(prior_type) if prior_type else {}
        if status and start is not None and self.report.errors == errors_before:
            name = self.name
            row = Row(name, targets.get(name), status, start, prior_type, **numbers)
            self.table.rows[name] = row

    def _should_skip(self) -> bool:
        """Whether the row is empty, a repeated header, a subheading or a footnote."""
        filled = {field: value for field, value in self.cells.items() if _is_filled(value)}
        if not filled or fmt.simplified(cell_text(self.cells["status"])) == "status":
            return True
        if len(filled) > 1:
            return False
        field, value = filled.popitem()
        if not isinstance(value, str):
            return False
        if field == "name" and not fmt.name_problem(self.name):
            message = f"{self.name} stands alone in its row, and is read as a heading"
            self._diagnose("odd-row", field, message, "If it is a parameter, fill in the row.")
        return True

    def _register_name(self) -> bool:
        """Store the row's line under its name. Returns False if that is missing or a duplicate."""
        name = self.name
        if not isinstance(self.cells["name"], str) or not name:
            cause = f"it holds {name[:70]}" if name else "it is empty"
            self._diagnose("bad-cell", "name", f"a name is needed, but {cause}", "Type the name.")
            return False
        if name in self.table.lines:
            message = f"{name[:70]} is listed twice, first in row {self.table.lines[name]}"
            self._diagnose("duplicate", "name", message, "Keep one of the two rows.")
            return False
        self.table.lines[name] = self.line
        if problem := fmt.name_problem(name):
            self._diagnose("odd-row", "name", f"{name[:70]!r}: {problem}", "Rename the row.")
        return True

    def _word(self, field: str, known: tuple[str, ...]) -> str | None:
        """The status or type in a cell, in our spelling. None if it is not one of `known`."""
        value = self.cells[field]
        text = cell_text(value)
        word = word_meant(text)
        if word in known:
            self.table.spellings.setdefault(word, corrected_spelling(text) or text)
            return word
        found = repr(text[:40]) if text else "empty"
        if isinstance(value, Unreadable):
            found = value.cause
        spellings = [current_dialect().spelling(known_word) for known_word in known]
        remedy = suggest(text, spellings, f"Write one of {', '.join(spellings)}.")
        # The nearest word to "igamma2" is "gamma", which would be bad advice.
        if field == "prior_type" and re.match("i.*g", fmt.simplified(text)):
            spelling = current_dialect().words[fmt.INVGAMMA]
            remedy = f"YADA's only inverse gamma is {spelling}, of type 1, with s~ and q~."
        self._diagnose("bad-cell", field, f"the {fmt.LABELS[field]} is {found}", remedy)
        return None

    def _prior_numbers(self, prior_type: str) -> dict[str, float | None]:
        """Read the cells that a prior type uses. A type of unknown density may use any of them."""
        used = (*_PARAMETERS, *fmt.DEFAULT_BOUNDS.get(prior_type, fmt.OPTIONAL))
        numbers = {field: self._number(field) for field in used}
        for field in fmt.OPTIONAL:
            if field not in used:
                self._warn_if_ignored(field, prior_type, numbers)
        return numbers

    def _warn_if_ignored(self, field: str, prior_type: str, used: dict[str, float | None]) -> None:
        """Warn of a number in a cell that the prior type does not use.

        Text such as a dash, or a bound that cuts nothing, gets no warning.
        """
        try:
            number = self.numbers.read(self.cells.get(field))
        except ValueError:
            return
        if number is None or _cuts_nothing(number, field, prior_type, used):
            return
        message = f"a {prior_type} prior has no {fmt.LABELS[field]} in YADA: {number:g} is ignored"
        remedy = "Empty the cell. To cut a prior, give lb and ub and use --bounds enforce."
        self._diagnose("ignored-bound", field, message, remedy)

    def _number(self, field: str, required: bool = False) -> float | None:
        """The number in a cell. None if it is empty, or has a fault, which is reported."""
        value = self.cells.get(field)
        header = fmt.LABELS[field]
        try:
            number = self.numbers.read(value)
            if required and (number is None or math.isinf(number)):
                raise ValueError("it is empty" if number is None else "it is infinite")
        except ValueError as problem:
            message = f"the {header} cannot be read: {problem}"
            self._diagnose("bad-cell", field, message, "Type a number into the cell.")
            return None
        if isinstance(value, Uncalculated):
            message = f"the {header} is a formula that awaits calculation, and reads as 0"
            self._diagnose("stale-formula", field, message, "Open the file in Excel and save it.")
        if isinstance(value, str) and number is not None and math.isfinite(number):
            message = f"the text {cell_text(value)!r} is read as the number {number:.15g}"
            remedy = "Make the cell a number: MATLAB's xlsread takes text for NaN."
            self._diagnose("number-as-text", field, message, remedy)
        return number

    def _diagnose(self, code: str, field: str, message: str, remedy: str) -> None:
        if self.cells.get(field) is NO_RESULT:
            self.table.awaits_calculation = True
            remedy = "Open the file in Excel or LibreOffice, which calculates it, and save it."
        subject = self.layout.cell(self.line, field)
        if self.name and field != "name":
            subject += f" ({self.name[:70]})"
        self.report.add(code, self.layout.where(self.line, field), f"{subject}: {message}", remedy)


def _is_filled(value: object) -> bool:
    return isinstance(value, float) or bool(cell_text(value))


def _cuts_nothing(bound: float, field: str, prior_type: str, used: dict[str, float | None]) -> bool:
    """Whether a bound lies outside the prior, so that ignoring it changes nothing."""
    low, high = -math.inf, math.inf
    first, second = used["parameter_1"], used["parameter_2"]
    if (
        prior_type == fmt.UNIFORM
        and field in fmt.BOUNDS
        and first is not None
        and second is not None
    ):
        low, high = first, second
    return bound <= low if field == "lower_bound" else bound >= high
