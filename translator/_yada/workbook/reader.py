"""Reading a prior workbook as people keep it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from translator._base.diagnostics import Location, Report, suggest
from translator._yada.parameters import format as fmt
from translator._yada.parameters.links import Link
from translator._yada.parameters.rows import Row, law_of
from translator._yada.spreadsheet.book import Book
from translator._yada.spreadsheet.cells import NumberReader, Unreadable, text_of
from translator._yada.workbook.layout import Layout, find_layout
from translator._yada.workbook.record import Record, read_record

_PRIOR_NUMBERS = ("parameter_1", "parameter_2", *fmt.OPTIONAL)
_WORDS = {
    spelling: word
    for word in (fmt.ESTIMATED, fmt.CALIBRATED, *fmt.TYPES)
    for spelling in (word, *fmt.OTHER_WORDS.get(word, ()))
}


@dataclass(frozen=True)
class Contents:
    """`lines` has every named row, also one too faulty for `rows`.

    `spellings` has the workbook's own way of writing each status and type that it uses.
    """

    layout: Layout
    rows: dict[str, Row]
    lines: dict[str, int]
    spellings: dict[str, str]
    record: Record | None

    @property
    def links(self) -> dict[str, Link]:
        links = self.record.links if self.record else {}
        return {name: link for name, link in links.items() if name in self.rows}

    def where(self, name: str, field: str = "name") -> Location:
        return self.layout.where(self.lines[name], field)

    def cell(self, name: str, field: str = "name") -> str:
        return self.layout.cell(self.lines[name], field)


def read_contents(book: Book, sheet: str | None, report: Report) -> Contents:
    """Faulty cells go to `report`. Whether the numbers make a prior is left to `check_priors`."""
    layout = find_layout(book, sheet, report)
    contents = Contents(layout, {}, {}, {}, read_record(book, report))
    table = {
        line: {field: values.get(column) for field, column in layout.columns.items()}
        for line, values in book.grid(layout.sheet).items()
        if line > layout.header_row
    }
    numeric = ("initial_value", *_PRIOR_NUMBERS)
    numbers = NumberReader(cells.get(field) for cells in table.values() for field in numeric)
    targets = {note.name: note.target for note in contents.record.notes} if contents.record else {}
    for line, cells in table.items():
        _RowReader(contents, line, cells, numbers, report).read(targets)
    return contents


class _RowReader:
    def __init__(
        self,
        contents: Contents,
        line: int,
        cells: dict[str, object],
        numbers: NumberReader,
        report: Report,
    ) -> None:
        self._contents, self._line, self._cells = contents, line, cells
        self._numbers, self._report = numbers, report
        self._name = text_of(cells["name"])

    def _diagnose(self, code: str, field: str, message: str, remedy: str) -> None:
        layout = self._contents.layout
        cell = layout.cell(self._line, field)
        subject = f"{cell} ({self._name[:70]})" if self._name and field != "name" else cell
        self._report.add(code, layout.where(self._line, field), f"{subject}: {message}", remedy)

    def read(self, targets: dict[str, str]) -> None:
        errors = self._report.errors
        if self._is_no_parameter() or not self._take_name():
            return
        status = self._word("status", (fmt.ESTIMATED, fmt.CALIBRATED))
        start = self._number("initial_value", required=True)
        kind, numbers = None, {}
        if status == fmt.ESTIMATED and (kind := self._word("prior_type", fmt.TYPES)):
            # A bound that the type does not use may hold anything, such as a dash.
            used = (*_PRIOR_NUMBERS[:2], *fmt.DEFAULT_BOUNDS.get(kind, fmt.OPTIONAL))
            numbers = {field: self._number(field) for field in used}
        if status and start is not None and self._report.errors == errors:
            row = Row(self._name, targets.get(self._name), status, start, kind, **numbers)
            self._contents.rows[self._name] = row

    def _is_no_parameter(self) -> bool:
        """An empty row, the header again, a subheading or a footnote."""
        filled = {field: value for field, value in self._cells.items() if text_of(value)}
        if not filled or fmt.simplified(text_of(self._cells["status"])) == "status":
            return True
        (field, value), *others = filled.items()
        if others or not isinstance(value, str):
            return False
        if field == "name" and not fmt.name_problem(self._name):
            message = f"{self._name} stands alone in its row, and is read as a heading"
            self._diagnose("odd-row", field, message, "If it is a parameter, fill in the row.")
        return True

    def _take_name(self) -> bool:
        name, lines = self._name, self._contents.lines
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
        text = text_of(value)
        word = _WORDS.get(fmt.simplified(text))
        if word in known:
            self._contents.spellings.setdefault(word, text)
            return word
        found = text if isinstance(value, Unreadable) else repr(text[:40]) if text else "empty"
        remedy = suggest(text, known, f"Write one of {', '.join(known)}.")
        self._diagnose("bad-cell", field, f"the {fmt.HEADERS[field]} is {found}", remedy)
        return None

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
        if isinstance(value, str) and number is not None and math.isfinite(number):
            message = f"the text {text_of(value)!r} is read as the number {number:.15g}"
            remedy = "Make the cell a number: MATLAB's xlsread takes text for NaN."
            self._diagnose("number-as-text", field, message, remedy)
        return number


def check_priors(contents: Contents, rows: Iterable[Row], report: Report) -> None:
    """Report each of `rows` whose numbers make no prior, or that starts outside it."""
    for row in rows:
        name, cell = row.name, contents.cell(row.name, "parameter_1")
        try:
            law = law_of(row)
        except ValueError as problem:
            message = f"{cell}: the {row.prior_type} prior of {name} is impossible: {problem}"
            remedy = "Fix the row's prior parameters or bounds."
            report.add("impossible-prior", contents.where(name, "parameter_1"), message, remedy)
            continue
        if row.prior_type in fmt.FOREIGN_TYPES:
            message = f"{name} has a {row.prior_type} prior, whose density is not known here"
            remedy = "It is listed but not drawn, and no log prior can be given."
            report.add("foreign-type", contents.where(name, "prior_type"), message, remedy)
        elif law and not math.isfinite(law.logpdf(row.initial_value)):
            report.add(
                "start-outside-support",
                contents.where(name, "initial_value"),
                f"{contents.cell(name, 'initial_value')}: {name} starts at "
                f"{row.initial_value:g}, where its prior has no density",
                "Give an initial value between {:g} and {:g}.".format(*law.support),
            )
