"""Changing cells in the XML of one sheet."""

from bisect import bisect_left
from collections.abc import Iterator
from functools import cached_property

from openpyxl.formula.translate import Translator

from translator._yada.spreadsheet.archive import Element, new_child
from translator._yada.spreadsheet.cells import CellValue, as_content, number_text, storable
from translator._yada.spreadsheet.new_strings import NewStrings
from translator._yada.spreadsheet.ranges import WHOLE_SHEET, Area, Position
from translator._yada.spreadsheet.xlsx import Xlsx, filled_area, numbered_cells, numbered_rows

_ROW_STYLE_ATTRIBUTES = ("ht", "customHeight", "s", "customFormat")  # a row's height and style


class SheetEditor:
    """Edits one sheet, and notes which cells changed.

    In the XML, a cell `c` has an address `r`, a type `t` and a style `s`. It holds a formula `f`,
    and a value `v` or a text `is`. `cm` and `vm` point to more data on formula and value.
    """

    def __init__(self, xlsx: Xlsx, name: str, strings: NewStrings) -> None:
        self._xlsx = xlsx
        self._strings = strings
        self.name = name
        self.part = xlsx.parts[name]
        self.root = xlsx.archive.tree(self.part)
        (self._data,) = self.root.iterfind("{*}sheetData")
        self._rows = dict(numbered_rows(self._data.iterchildren("{*}row")))
        self._row_numbers = sorted(self._rows)
        self._cells: dict[Position, Element] = {}
        for number, row in self._rows.items():
            row.set("r", str(number))  # an insertion must not move rows without an address
            for column, cell in numbered_cells(row):
                cell.set("r", Position(number, column).address)
                self._cells[Position(number, column)] = cell
        self.changed: set[Position] = set()
        self.has_dropped_results = False
        self.replaced_formulas: list[Position] = []

    @cached_property
    def _merged(self) -> list[Area]:
        return [Area.from_text(element.get("ref")) for element in self.root.iter("{*}mergeCell")]

    @cached_property
    def _arrays(self) -> list[Area]:
        """The areas of the array formulas and data tables that fill more than one cell."""
        areas = (filled_area(formula) for formula in self._data.iter("{*}f"))
        return [area for area in areas if area and area.top_left != area.bottom_right]

    def is_free(self, area: Area) -> bool:
        """Whether all these cells are empty, and neither merged nor part of an array formula."""
        is_taken = any(area.overlaps(taken) for taken in self._merged + self._arrays)
        return not is_taken and self.is_empty(area)

    def is_empty(self, area: Area) -> bool:
        return not any(self._is_filled(position) for position in self._positions_in(area))

    def _positions_in(self, area: Area) -> Iterator[Position]:
        """Yield the positions in the area for which the XML has a cell element."""
        first = bisect_left(self._row_numbers, area.top)
        last = bisect_left(self._row_numbers, area.bottom + 1)
        for row in self._row_numbers[first:last]:
            for column in range(area.left, area.right + 1):
                if Position(row, column) in self._cells:
                    yield Position(row, column)

    def _is_filled(self, position: Position) -> bool:
        """Whether a cell has a value or a formula. A cell that has only a style is empty.

        Attributes count too, since the copy of a shared formula has no text.
        """
        return any(child.text or len(child) or child.attrib for child in self._cells[position])

    def obstacle(self, position: Position) -> str | None:
        """Return the reason why this cell cannot be changed alone, or None if it can."""
        if any(area.holds(position) and position != area.top_left for area in self._merged):
            return "is merged with others"
        if any(area.holds(position) for area in self._arrays):
            return "is part of an array formula"
        if not WHOLE_SHEET.holds(position):
            return "is beyond the sheet"
        return None

    def content(self, position: Position) -> CellValue:
        """Return the content of a cell that has not been changed. A formula comes with its "="."""
        cell = self._cells.get(position)
        if cell is None:
            return None
        formula = cell.find("{*}f")
        if formula is None:
            return as_content(self._xlsx.value(cell))
        if formula.get("t") == "shared" and not formula.text:
            return self._shared_formula_text(formula)
        return f"={formula.text or ''}"

    def _shared_formula_text(self, borrower: Element) -> str:
        """Return the text for a copy of a shared formula. Only the first cell spells it out."""
        for lender in self._formulas_shared_with(borrower):
            if lender.text:
                return _copied(lender, borrower.getparent().get("r"))
        return "="

    def _formulas_shared_with(self, formula: Element) -> list[Element]:
        shared = (element for element in self._data.iter("{*}f") if element.get("t") == "shared")
        return [element for element in shared if element.get("si") == formula.get("si")]

    def put(self, position: Position, value: CellValue) -> None:
        """Replace what a cell holds. Text stays text, also where it begins with "="."""
        cell = self._cell(position)
        value = storable(value)
        for formula in cell.findall("{*}f"):
            self._unshare(formula)
            self.replaced_formulas.append(position)
        del cell[:]
        for attribute in ("t", "cm", "vm"):
            cell.attrib.pop(attribute, None)
        if isinstance(value, str):
            cell.set("t", "s")
            new_child(cell, "v").text = str(self._strings.number_of(value))
        elif value is not None:
            new_child(cell, "v").text = number_text(value)
            if cell.get("s") in self._xlsx.date_styles:  # the number would be read as a date
                del cell.attrib["s"]
        self.changed.add(position)

    def drop_results(self, area: Area) -> dict[Position, CellValue]:
        """Remove what is stored for the formula that fills an area, and return it."""
        dropped = {}
        for position in self._positions_in(area):
            cell = self._cells[position]
            stored = cell.findall("{*}v") + cell.findall("{*}is")
            # With the type "str" and nothing stored, the result is an empty text.
            if stored or cell.get("t") == "str":
                dropped[position] = as_content(self._xlsx.value(cell))
                self.has_dropped_results = True
            for element in stored:
                cell.remove(element)
            for attribute in ("t", "vm"):
                cell.attrib.pop(attribute, None)
        return dropped

    def copy_style(self, origin: Position, position: Position) -> None:
        """Give a cell the style of another, unless it has one. A new row gets the height too."""
        is_new_row = position.row not in self._rows
        if origin in self._cells and (style := self._cells[origin].get("s")):
            cell = self._cell(position)
            if cell.get("s", "0") == "0":
                cell.set("s", style)
        if is_new_row and origin.row in self._rows:
            row_style = {
                key: value
                for key, value in self._rows[origin.row].items()
                if key in _ROW_STYLE_ATTRIBUTES
            }
            self._row(position.row).attrib.update(row_style)

    def _row(self, number: int) -> Element:
        """The row's element, which is made if it is missing. Excel needs the rows in order."""
        if number not in self._rows:
            row = new_child(self._data, "row", r=str(number))
            index = bisect_left(self._row_numbers, number)
            if index < len(self._row_numbers):
                following = self._rows[self._row_numbers[index]]
                following.addprevious(row)
            self._row_numbers.insert(index, number)
            self._rows[number] = row
        return self._rows[number]

    def _cell(self, position: Position) -> Element:
        """The cell's element, which is made if it is missing. Excel needs the cells in order."""
        if position not in self._cells:
            row = self._row(position.row)
            row.attrib.pop("spans", None)  # only a hint, and no longer true
            cells_before = sum(column < position.column for column, _ in numbered_cells(row))
            cell = new_child(row, "c", r=position.address)
            row.insert(cells_before, cell)
            self._cells[position] = cell
            for dimension in self.root.iterfind("{*}dimension"):  # some readers stop at its edge
                used = Area.from_text(dimension.get("ref"))
                dimension.set("ref", used.including(position).text)
        return self._cells[position]

    def _unshare(self, formula: Element) -> None:
        """Give each cell that shares this formula its own copy of the text."""
        if formula.get("t") != "shared" or not formula.text:
            return
        for borrower in self._formulas_shared_with(formula):
            borrower.text = _copied(formula, borrower.getparent().get("r")).removeprefix("=")
            for attribute in ("t", "si", "ref"):
                borrower.attrib.pop(attribute, None)


def _copied(formula: Element, address: str) -> str:
    """The formula, with its "=", as it reads once it is copied to another cell."""
    copier = Translator(f"={formula.text}", origin=formula.getparent().get("r"))
    return str(copier.translate_formula(address))
