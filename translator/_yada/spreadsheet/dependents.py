"""Finding the formulas whose stored results may be out of date, once cells have changed."""

import re
from bisect import bisect_left
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from translator._base import limits
from translator._base.files import TooLargeError
from translator._yada.spreadsheet.precedents import CellFormula, Precedents
from translator._yada.spreadsheet.ranges import Area, Position, SheetArea
from translator._yada.spreadsheet.xlsx import Xlsx, filled_area, numbered_cells, numbered_rows

_FORMULA_TAG = re.compile(rb"[<:]f[\s>]")


class StaleFormulas(NamedTuple):
    """Formulas that may give another result now.

    `direct` are all that read a changed cell themselves. `vital` are those in the vital areas that
    depend on a changed cell in any way, with the formulas through which they do.
    """

    direct: list[CellFormula]
    vital: list[CellFormula]


def stale_formulas(
    xlsx: Xlsx, changed: Mapping[str, Collection[Position]], vital_areas: Iterable[SheetArea]
) -> StaleFormulas:
    """Find the formulas that depend on the `changed` cells, which are given by sheet."""
    formulas = [formula for sheet in xlsx.names for formula in _formulas_on(xlsx, sheet)]
    if not formulas:
        return StaleFormulas([], [])
    precedents = Precedents(xlsx)
    changed_cells = _CellIndex(changed)
    direct = [
        formula for formula in formulas if any(map(changed_cells.has_any, precedents.of(formula)))
    ]
    if not direct:
        return StaleFormulas([], [])
    readers = _readers_by_formula(vital_areas, _FormulaIndex(formulas), precedents)
    waiting = [formula for formula in direct if formula in readers]
    stale = set(waiting)
    while waiting:
        newly_stale = readers[waiting.pop()] - stale
        stale |= newly_stale
        waiting += newly_stale
    return StaleFormulas(direct, [formula for formula in formulas if formula in stale])


def _readers_by_formula(
    areas: Iterable[SheetArea], formulas: "_FormulaIndex", precedents: Precedents
) -> dict[CellFormula, set[CellFormula]]:
    """Map each formula that the areas hold or depend on to those among them that read it."""
    readers: dict[CellFormula, set[CellFormula]] = {
        formula: set() for area in areas for formula in formulas.within(area)
    }
    waiting = list(readers)
    links = 0
    while waiting:
        reader = waiting.pop()
        for area in precedents.of(reader):
            for formula in formulas.within(area):
                if formula not in readers:
                    readers[formula] = set()
                    waiting.append(formula)
                readers[formula].add(reader)
                links += 1
            if links > limits.SHEET_CELLS:
                raise TooLargeError(f"formulas read formulas over {limits.SHEET_CELLS:,} times")
    return readers


def _formulas_on(xlsx: Xlsx, sheet: str) -> Iterator[CellFormula]:
    part = xlsx.parts[sheet]
    if not _FORMULA_TAG.search(xlsx.archive.xml(part)):  # much quicker than reading the cells
        return
    # A shared formula is spelled out in its first cell, and its copies only give its number.
    shared: dict[str, CellFormula] = {}
    for row_number, row in numbered_rows(xlsx.archive.stream(part, "row")):
        for column, cell in numbered_cells(row):
            element = cell.find("{*}f")
            if element is None:
                continue
            position = Position(row_number, column)
            area = filled_area(element) or Area.of(position)
            formula = CellFormula(sheet, area, element.text, origin=position)
            if element.get("t") == "shared" and element.text:
                shared[element.get("si")] = formula
            elif element.get("t") == "shared" and element.get("si") in shared:
                formula = shared[element.get("si")]._replace(area=area)
            yield formula


class _CellIndex:
    """Cells of several sheets, sorted so that those in an area are found quickly."""

    def __init__(self, cells: Mapping[str, Iterable[Position]]) -> None:
        self._rows_by_column: dict[str, dict[int, list[int]]] = {}
        for sheet, positions in cells.items():
            columns = self._rows_by_column.setdefault(sheet, {})
            for row, column in sorted(positions):
                columns.setdefault(column, []).append(row)

    def within(self, where: SheetArea) -> Iterator[Position]:
        area = where.area
        for column, rows in self._rows_by_column.get(where.sheet, {}).items():
            if area.left <= column <= area.right:
                for index in range(bisect_left(rows, area.top), bisect_left(rows, area.bottom + 1)):
                    yield Position(rows[index], column)

    def has_any(self, where: SheetArea) -> bool:
        return next(self.within(where), None) is not None


class _FormulaIndex:
    """The formulas of a workbook, found by the cells that they fill."""

    def __init__(self, formulas: Iterable[CellFormula]) -> None:
        self._arrays: dict[str, list[CellFormula]] = {}
        self._single: dict[str, dict[Position, CellFormula]] = {}
        for formula in formulas:
            if formula.area.top_left == formula.area.bottom_right:
                self._single.setdefault(formula.sheet, {})[formula.area.top_left] = formula
            else:
                self._arrays.setdefault(formula.sheet, []).append(formula)
        self._cells = _CellIndex(self._single)

    def within(self, where: SheetArea) -> Iterator[CellFormula]:
        for position in self._cells.within(where):
            yield self._single[where.sheet][position]
        for formula in self._arrays.get(where.sheet, ()):
            if formula.area.overlaps(where.area):
                yield formula
