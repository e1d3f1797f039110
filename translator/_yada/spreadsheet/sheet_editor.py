"""Changing cells in the XML of one sheet."""

from bisect import bisect_left, insort
from collections.abc import Callable, Iterable
from functools import cached_property

from openpyxl.formula.translate import Translator

from translator._yada.spreadsheet.archive import Element, new_child
from translator._yada.spreadsheet.cells import Value, number_text, storable
from translator._yada.spreadsheet.ranges import LAST_COLUMN, LAST_ROW, Area, Place, address
from translator._yada.spreadsheet.xlsx import Xlsx, numbered_cells, numbered_rows

_ROW_LOOK = ("ht", "customHeight", "s", "customFormat")


class SheetEditor:
    """`share` gives a text its number among the workbook's shared strings."""

    def __init__(self, xlsx: Xlsx, name: str, share: Callable[[str], int]) -> None:
        self._xlsx, self._share = xlsx, share
        self.part = xlsx.parts[name]
        self.root = xlsx.archive.tree(self.part)
        (self._data,) = self.root.iterfind("{*}sheetData")
        self._rows = dict(numbered_rows(self._data.iterchildren("{*}row")))
        self._row_numbers = sorted(self._rows)
        self._cells: dict[Place, Element] = {}
        for number, row in self._rows.items():
            row.set("r", str(number))  # an insertion must not move those without an address
            for column, cell in numbered_cells(row):
                cell.set("r", address((number, column)))
                self._cells[number, column] = cell
        self.changed: set[Place] = set()
        self.replaced_formulas: list[Place] = []

    @cached_property
    def merged(self) -> list[Area]:
        return [Area.from_text(each.get("ref")) for each in self.root.iter("{*}mergeCell")]

    @cached_property
    def arrays(self) -> list[Area]:
        """The cells that one formula fills together."""
        whole = (f for f in self._data.iter("{*}f") if f.get("t") in ("array", "dataTable"))
        return [Area.from_text(f.get("ref")) for f in whole if ":" in f.get("ref", "")]

    def is_free(self, places: Iterable[Place]) -> bool:
        areas = self.merged + self.arrays
        return not any(
            self.is_filled(place) or any(area.holds(place) for area in areas) for place in places
        )

    def is_filled(self, place: Place) -> bool:
        cell = self._cells.get(place)
        return cell is not None and any(child.text or len(child) or child.attrib for child in cell)

    def obstacle(self, place: Place) -> str | None:
        """Why this cell cannot be changed alone."""
        if any(area.holds(place) and place != (area.top, area.left) for area in self.merged):
            return "is merged with others"
        if any(area.holds(place) for area in self.arrays):
            return "is part of an array formula"
        return "is beyond the sheet" if place[0] > LAST_ROW or place[1] > LAST_COLUMN else None

    def put(self, place: Place, value: Value) -> None:
        """Text stays text, also where it begins with =."""
        cell, value = self._cell(place), storable(value)
        for formula in cell.findall("{*}f"):
            self._unshare(formula)
            self.replaced_formulas.append(place)
        del cell[:]
        for attribute in ("t", "cm", "vm"):
            cell.attrib.pop(attribute, None)
        if isinstance(value, str):
            cell.set("t", "s")
            new_child(cell, "v").text = str(self._share(value))
        elif value is not None:
            new_child(cell, "v").text = number_text(value)
            if cell.get("s") in self._xlsx.date_styles:
                del cell.attrib["s"]
        self.changed.add(place)

    def copy_look(self, origin: Place, place: Place) -> None:
        """Unless the cell has a look of its own."""
        model, is_new_row = self._cells.get(origin), place[0] not in self._rows
        if model is not None and model.get("s") and self._cell(place).get("s", "0") == "0":
            self._cell(place).set("s", model.get("s"))
        if is_new_row and origin[0] in self._rows:
            look = {k: v for k, v in self._rows[origin[0]].items() if k in _ROW_LOOK}
            self._row(place[0]).attrib.update(look)

    def _row(self, number: int) -> Element:
        if number not in self._rows:
            row = self._rows[number] = new_child(self._data, "row", r=str(number))
            if (at := bisect_left(self._row_numbers, number)) < len(self._row_numbers):
                self._rows[self._row_numbers[at]].addprevious(row)
            insort(self._row_numbers, number)
        return self._rows[number]

    def _cell(self, place: Place) -> Element:
        if place not in self._cells:
            row = self._row(place[0])
            row.attrib.pop("spans", None)  # only a hint, and no longer true
            before = sum(column < place[1] for column, _ in numbered_cells(row))
            self._cells[place] = new_child(row, "c", r=address(place))
            row.insert(before, self._cells[place])
            for dimension in self.root.iterfind("{*}dimension"):
                dimension.set("ref", Area.from_text(dimension.get("ref")).with_place(place).text())
        return self._cells[place]

    def _unshare(self, formula: Element) -> None:
        """Cells that borrow this formula get their own copies of it."""
        if formula.get("t") != "shared" or not formula.text:
            return
        copier, group = (
            Translator(f"={formula.text}", formula.getparent().get("r")),
            formula.get("si"),
        )
        for other in self._data.iter("{*}f"):
            if other.get("t") == "shared" and other.get("si") == group:
                other.text = copier.translate_formula(other.getparent().get("r"))[1:]
                for attribute in ("t", "si", "ref"):
                    other.attrib.pop(attribute, None)
