"""Reading the rows of a prior table, and naming each cell that is faulty or may mislead."""

import math
import re
from contextlib import suppress

from translator._base.diagnostics import Report, suggest
from translator._yada.parameters import format as fmt
from translator._yada.parameters.rows import Row
from translator._yada.spreadsheet.cells import (
    NO_RESULT,
    NumberReader,
    Uncalculated,
    Unreadable,
    cell_text,
)
from translator._yada.workbook.layout import Layout

PRIOR_NUMBERS = ("parameter_1", "parameter_2", *fmt.OPTIONAL)


class RowReader:
    def __init__(
        self, layout: Layout, numbers: NumberReader, targets: dict[str, str], report: Report
    ) -> None:
        self._layout, self._numbers, self._targets, self._report = layout, numbers, targets, report
        self.rows: dict[str, Row] = {}
        self.lines: dict[str, int] = {}
        self.spellings: dict[str, str] = {}
        self.awaits_calculation = False

    def _diagnose(self, code: str, field: str, message: str, remedy: str) -> None:
        if self._cells.get(field) is NO_RESULT:
            self.awaits_calculation = True
            remedy = "Open the file in Excel or LibreOffice, which calculates it, and save it."
        layout = self._layout
        cell = layout.cell(self._line, field)
        subject = f"{cell} ({self._name[:70]})" if self._name and field != "name" else cell
        self._report.add(code, layout.where(self._line, field), f"{subject}: {message}", remedy)

    def read(self, line: int, cells: dict[str, object]) -> None:
        self._line, self._cells, self._name = line, cells, cell_text(cells["name"])
        errors = self._report.errors
        if self._is_no_parameter() or not self._take_name():
            return
        status = self._word("status", (fmt.ESTIMATED, fmt.CALIBRATED))
        start = self._number("initial_value", required=True)
        kind, numbers = None, {}
        if status == fmt.ESTIMATED and (kind := self._word("prior_type", fmt.TYPES)):
            used = (*PRIOR_NUMBERS[:2], *fmt.DEFAULT_BOUNDS.get(kind, fmt.OPTIONAL))
            numbers = {field: self._number(field) for field in used}
            for field in fmt.OPTIONAL:
                if field not in used:
                    self._warn_if_filled(field, kind, numbers)
        if status and start is not None and self._report.errors == errors:
            row = Row(self._name, self._targets.get(self._name), status, start, kind, **numbers)
            self.rows[self._name] = row

    def _is_no_parameter(self) -> bool:
        """An empty row, the header again, a subheading or a footnote."""
        filled = {field: value for field, value in self._cells.items() if cell_text(value)}
        if not filled or fmt.simplified(cell_text(self._cells["status"])) == "status":
            return True
        (field, value), *others = filled.items()
        if others or not isinstance(value, str):
            return False
        if field == "name" and not fmt.name_problem(self._name):
            message = f"{self._name} stands alone in its row, and is read as a heading"
            self._diagnose("odd-row", field, message, "If it is a parameter, fill in the row.")
        return True

    def _take_name(self) -> bool:
        name, lines = self._name, self.lines
        if not isinstance(self._cells["name"], str) or not name:
            cause = f"it holds {name[:70]}" if name else "it is empty"
            self._diagnose("bad-cell", "name", f"a name is needed, but {cause}", "Type the name.")
        elif name in lines:
            message = f"{name[:70]} is listed twice, first in row {lines[name]}"
            self._diagnose("duplicate", "name", message, "Keep one of the two rows.")
        else:
            lines[name] = self._line
            if problem := fmt.name_problem(name):
                self._diagnose("odd-row", "name", f"{name[:70]!r}: {problem}", "Rename the row.")
            return True
        return False

    def _word(self, field: str, known: tuple[str, ...]) -> str | None:
        value = self._cells[field]
        text = cell_text(value)
        word = fmt.WORDS.get(fmt.simplified(text))
        if word in known:
            self.spellings.setdefault(word, text)
            return word
        found = text if isinstance(value, Unreadable) else repr(text[:40]) if text else "empty"
        remedy = suggest(text, known, f"Write one of {', '.join(known)}.")
        if field == "prior_type" and re.match("i.*g", fmt.simplified(text)):
            remedy = f"YADA's only inverse gamma is {fmt.INVGAMMA}, of type 1, with s~ and q~."
        self._diagnose("bad-cell", field, f"the {fmt.HEADERS[field]} is {found}", remedy)
        return None

    def _warn_if_filled(self, field: str, kind: str, numbers: dict[str, float | None]) -> None:
        """A cell that the type does not use may hold a dash, or a bound that cuts nothing."""
        with suppress(ValueError):
            number = self._numbers.read(self._cells.get(field))
            if number is None or number == {"lower_bound": -math.inf}.get(field, math.inf):
                return
            low, high = numbers["parameter_1"], numbers["parameter_2"]
            if kind == fmt.UNIFORM and low is not None and high is not None:
                beyond = {"lower_bound": number <= low, "upper_bound": number >= high}
                if beyond.get(field):
                    return
            message = f"a {kind} prior has no {fmt.HEADERS[field]} in YADA: {number:g} is ignored"
            remedy = "Empty the cell. To cut a prior, give lb and ub and use --bounds enforce."
            self._diagnose("ignored-bound", field, message, remedy)

    def _number(self, field: str, required: bool = False) -> float | None:
        value = self._cells.get(field)
        try:
            number = self._numbers.read(value)
            if required and (number is None or math.isinf(number)):
                raise ValueError("it is empty" if number is None else "it is infinite")
        except ValueError as problem:
            message = f"the {fmt.HEADERS[field]} cannot be read: {problem}"
            self._diagnose("bad-cell", field, message, "Type a number into the cell.")
            return None
        if isinstance(value, Uncalculated):
            message = (
                f"the {fmt.HEADERS[field]} is a formula that awaits calculation, and reads as 0"
            )
            self._diagnose("stale-formula", field, message, "Open the file in Excel and save it.")
        if isinstance(value, str) and number is not None and math.isfinite(number):
            message = f"the text {cell_text(value)!r} is read as the number {number:.15g}"
            remedy = "Make the cell a number: MATLAB's xlsread takes text for NaN."
            self._diagnose("number-as-text", field, message, remedy)
        return number
