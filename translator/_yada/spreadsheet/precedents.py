"""Finding the cells that a formula may read. In case of doubt, a cell is included."""

from typing import NamedTuple

from openpyxl.utils import FORMULAE

from translator._yada.spreadsheet.formula_text import (
    Mentions,
    NameReference,
    TableReference,
    mentions_in,
)
from translator._yada.spreadsheet.ranges import WHOLE_SHEET, Area, Position, SheetArea
from translator._yada.spreadsheet.tables import Table, tables_on
from translator._yada.spreadsheet.xlsx import Xlsx

_LONGEST_FORMULA = 10_000  # Excel allows 8,192 characters
# These read only their arguments. Any other function, such as a macro, may read any cell.
_PLAIN_FUNCTIONS = {name.strip().lower() for name in FORMULAE} - {"indirect", "offset"}
_NEWER_FUNCTIONS = ("_xlfn.", "_xlpm.")  # the file has a prefix for all that came after Excel 2007
# These stretch their last argument to the size of the first.
_STRETCHING_FUNCTIONS = {"sumif", "averageif"}


class CellFormula(NamedTuple):
    """A formula that fills the cells of `area`: one, unless it is an array formula.

    `text` is written for the cell `origin`, which for a copy of a shared formula is another cell.
    It is None where the file does not spell the formula out.
    """

    sheet: str
    area: Area
    text: str | None
    origin: Position


class _Definition(NamedTuple):
    """The key of a defined name. `sheet` is None if the name holds in the whole workbook."""

    sheet: str | None
    name: str


class Precedents:
    """Follows the references of a workbook's formulas through its names and tables."""

    def __init__(self, xlsx: Xlsx) -> None:
        self._sheets = {name.lower(): name for name in xlsx.names}
        self._everything = [SheetArea(name, WHOLE_SHEET) for name in xlsx.names]
        tables = (table for sheet in xlsx.names for table in tables_on(xlsx, sheet))
        self._tables = {table.name.lower(): table for table in tables}
        self._definitions = {
            _Definition(sheet and sheet.lower(), name.lower()): text
            for sheet, name, text in xlsx.defined_names()
        }

    def of(self, formula: CellFormula) -> list[SheetArea]:
        """The cells that the formula reads itself, and not by way of another cell."""
        if formula.text is None or len(formula.text) > _LONGEST_FORMULA:
            return self._everything
        own = mentions_in(formula.text)
        through_names = self._definitions_used(own, formula.sheet)
        all_mentions = [own, *through_names]
        functions = {function for mentions in all_mentions for function in mentions.functions}
        if not all(self._is_known(function, formula.sheet) for function in functions):
            return self._everything

        found: list[SheetArea] = []
        down = formula.area.top - formula.origin.row
        across = formula.area.left - formula.origin.column
        for cells in own.cells:
            found += self._on_sheets(cells.sheet, cells.copied(down, across), formula)
        for mentions in through_names:
            # A name's reference without "$" moves with the cell that uses the name.
            for cells in mentions.cells:
                found += self._on_sheets(cells.sheet, cells.copied_anywhere(), formula)
        for mentions in all_mentions:
            whole_tables = [
                TableReference(name_reference.name, (), False) for name_reference in mentions.names
            ]
            for reference in mentions.tables + whole_tables:
                found += self._in_table(reference, formula)

        if any(mentions.joins_references for mentions in all_mentions):
            found = _joined(found)
        if functions & _STRETCHING_FUNCTIONS:
            found = _stretched(found)
        return found

    def _is_known(self, function: str, sheet: str) -> bool:
        if function in _PLAIN_FUNCTIONS or function.startswith(_NEWER_FUNCTIONS):
            return True
        return self._definition_of(NameReference(None, function), sheet) is not None  # a LAMBDA

    def _definition_of(self, reference: NameReference, own_sheet: str) -> _Definition | None:
        """Look up a defined name, first on the sheet and then in the whole workbook.

        A sheet's own name hides the workbook's. Excel makes such names when a sheet is copied.
        """
        for sheet in (reference.sheet or own_sheet.lower(), None):
            definition = _Definition(sheet, reference.name)
            if definition in self._definitions:
                return definition
        return None

    def _definitions_used(self, own: Mentions, own_sheet: str) -> list[Mentions]:
        """What is mentioned by the names that a formula uses, and by the names that those use."""
        used: dict[_Definition, Mentions] = {}
        waiting = [(own, own_sheet)]
        while waiting:
            mentions, scope = waiting.pop()
            called = [NameReference(None, function) for function in mentions.functions]
            for reference in mentions.names + called:
                definition = self._definition_of(reference, scope)
                if definition is not None and definition not in used:
                    used[definition] = mentions_in(self._definitions[definition])
                    waiting.append((used[definition], definition.sheet or scope))
        return list(used.values())

    def _on_sheets(self, sheets: str | None, area: Area, formula: CellFormula) -> list[SheetArea]:
        """Return the area on each sheet that a reference names.

        `sheets` is None for the formula's own sheet, one name, or "first:last" for those two and
        all between.
        """
        if sheets is None:
            return [SheetArea(formula.sheet, area)]
        ends = sheets.split(":")
        if not all(end in self._sheets for end in ends):
            return self._everything
        order = list(self._sheets)
        numbers = [order.index(end) for end in ends]
        spanned = order[min(numbers) : max(numbers) + 1]
        return [SheetArea(self._sheets[sheet], area) for sheet in spanned]

    def _in_table(self, reference: TableReference, formula: CellFormula) -> list[SheetArea]:
        if not reference.table:
            tables = [table for table in self._tables.values() if table.sheet == formula.sheet]
        elif reference.table in self._tables:
            tables = [self._tables[reference.table]]
        else:
            tables = []
        return [SheetArea(table.sheet, _part_of(table, reference, formula)) for table in tables]


def _part_of(table: Table, reference: TableReference, formula: CellFormula) -> Area:
    area = table.area
    if reference.this_row_only:
        area = area._replace(top=formula.area.top, bottom=formula.area.bottom)
    columns = {name.lower(): column for column, name in enumerate(table.column_names, area.left)}
    if reference.columns and all(name in columns for name in reference.columns):
        ends = [columns[name] for name in reference.columns]
        area = area._replace(left=min(ends), right=max(ends))
    return area


def _joined(found: list[SheetArea]) -> list[SheetArea]:
    """Return one area for each sheet, which spans all the areas that were found there."""
    spans: dict[str, Area] = {}
    for sheet, area in found:
        span = spans.get(sheet, area)
        spans[sheet] = span.including(area.top_left).including(area.bottom_right)
    return [SheetArea(sheet, area) for sheet, area in spans.items()]


def _stretched(found: list[SheetArea]) -> list[SheetArea]:
    """Give each area the height of the highest and the width of the widest."""
    down = max((area.bottom - area.top for _, area in found), default=0)
    across = max((area.right - area.left for _, area in found), default=0)
    return [
        SheetArea(sheet, area._replace(bottom=area.top + down, right=area.left + across))
        for sheet, area in found
    ]
