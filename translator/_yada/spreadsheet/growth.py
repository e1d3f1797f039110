"""Letting a list of rows grow, and with it the tables and the filter that are laid over it.

Excel takes a file for damaged if a table overlaps another table, the sheet's filter, merged cells
or an array formula. So a table that would run into one of those keeps its size.
"""

from collections.abc import Collection

from translator._yada.spreadsheet.archive import Element, new_child
from translator._yada.spreadsheet.formula_text import mentions_in
from translator._yada.spreadsheet.ranges import Area, Position
from translator._yada.spreadsheet.sheet_editor import SheetEditor
from translator._yada.spreadsheet.tables import Table, tables_on
from translator._yada.spreadsheet.xlsx import Xlsx


class Growth:
    """Finds room for a list. A table or filter is the list's own if it holds one of `own_cells`."""

    def __init__(self, xlsx: Xlsx, sheet: SheetEditor, own_cells: Collection[Position]) -> None:
        self._xlsx = xlsx
        self._sheet = sheet
        self._own_tables: list[Table] = []
        self._own_filters: list[Element] = []
        self._foreign_areas: list[Area] = []
        for table in tables_on(xlsx, sheet.name):
            if any(table.area.holds(cell) for cell in own_cells):
                self._own_tables.append(table)
            else:
                self._foreign_areas.append(table.area)
        for sheet_filter in sheet.root.iterfind("{*}autoFilter"):
            if any(_area_of(sheet_filter).holds(cell) for cell in own_cells):
                self._own_filters.append(sheet_filter)
            else:
                self._foreign_areas.append(_area_of(sheet_filter))

    def is_foreign(self, position: Position) -> bool:
        """Whether the cell lies in a table or filter that is not the list's."""
        return any(area.holds(position) for area in self._foreign_areas)

    def has_room(self, area: Area) -> bool:
        """Whether the list may take these cells: they are empty, and part of nothing else."""
        taken = [*self._foreign_areas, *self._totals_rows()]
        return self._sheet.is_free(area) and not any(
            area.overlaps(taken_area) for taken_area in taken
        )

    def _totals_rows(self) -> list[Area]:
        areas = [table.area for table in self._own_tables if table.has_totals_row]
        return [area._replace(top=area.bottom) for area in areas]

    def add_row(self, row: int) -> None:
        """Extend the list's tables and filters that end just above a new row.

        Call this before the row is filled.
        """
        for table in self._own_tables:
            area = table.area
            added = area._replace(top=row, bottom=row)
            if area.bottom == row - 1 and not table.has_totals_row and self._may_cover(added):
                self._resize_table(table, bottom=row)
        for sheet_filter in self._own_filters:
            area = _area_of(sheet_filter)
            if area.bottom == row - 1 and self._may_cover(area._replace(top=row, bottom=row)):
                self._resize_filter(sheet_filter, area._replace(bottom=row))

    def add_column(self, header: Position, title: str) -> None:
        """Extend the list's tables and filters that end just left of a new column.

        Call this before the column is filled.
        """
        column = header.column
        for table in self._own_tables:
            # Excel requires the top cell of each column to hold that column's name.
            if table.area.top == header.row and self._may_widen(table.area, column):
                _append_column(table, title)
                self._resize_table(table, right=column)
        for sheet_filter in self._own_filters:
            area = _area_of(sheet_filter)
            if area.top <= header.row and self._may_widen(area, column):
                self._resize_filter(sheet_filter, area._replace(right=column))

    def _may_widen(self, area: Area, column: int) -> bool:
        added = area._replace(left=column, right=column)
        return area.right == column - 1 and self._may_cover(added)

    def _may_cover(self, added: Area) -> bool:
        """Whether a table or filter may grow over these cells."""
        own_areas = [table.area for table in self._own_tables]
        own_areas += [_area_of(sheet_filter) for sheet_filter in self._own_filters]
        return self.has_room(added) and not any(added.overlaps(area) for area in own_areas)

    def _resize_table(self, table: Table, **edges: int) -> None:
        """Move the edges of a table and of its own filter, which leaves out the row of totals."""
        for element in (table.root, *table.root.iterfind("{*}autoFilter")):
            element.set("ref", _area_of(element)._replace(**edges).text)
        self._xlsx.archive.put_tree(table.part, table.root)

    def _resize_filter(self, sheet_filter: Element, area: Area) -> None:
        """Set the area of a sheet's filter, and the copy that Excel keeps under a hidden name."""
        sheet_filter.set("ref", area.text)
        for defined in self._xlsx.workbook.iterfind("{*}definedNames/{*}definedName"):
            if defined.get("name") != "_xlnm._FilterDatabase":
                continue
            sheets = [cells.sheet for cells in mentions_in(defined.text or "").cells]
            if sheets == [self._sheet.name.lower()]:
                quoted_sheet, _, _ = defined.text.rpartition("!")
                defined.text = f"{quoted_sheet}!{area.absolute_text}"
                self._xlsx.archive.put_tree(self._xlsx.main, self._xlsx.workbook)


def _area_of(element: Element) -> Area:
    return Area.from_text(element.get("ref") or "A1")


def _append_column(table: Table, title: str) -> None:
    for columns in table.root.iterfind("{*}tableColumns"):
        unused_id = 1 + max(int(column.get("id")) for column in columns)
        new_child(columns, "tableColumn", id=str(unused_id), name=title)
        columns.set("count", str(len(columns)))
