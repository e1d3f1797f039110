"""Reading the old .xls format."""

from collections.abc import Iterator
from io import StringIO
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from translator._yada.spreadsheet.cells import Unreadable


def _refuse_endless_chains(data: bytes) -> None:
    """xlrd would follow a circular chain of short sectors until the memory ran out."""
    file = CompDoc(data, logfile=StringIO())
    for entry in file.dirlist:
        if entry.name.lower() in ("workbook", "book") and entry.tot_size < file.min_size_std_stream:
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError("its sectors form a circle")
                seen.add(sector)
                sector = file.SSAT[sector]


class Xls:
    def __init__(self, data: bytes) -> None:
        _refuse_endless_chains(data)
        self._book = xlrd.open_workbook(
            file_contents=data, on_demand=True, ragged_rows=True, logfile=StringIO()
        )
        self.names = self._book.sheet_names()

    def rows(self, name: str) -> Iterator[list[object]]:
        for row in self._book.sheet_by_name(name).get_rows():
            yield [*map(self._value, row)]

    @staticmethod
    def _value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Unreadable(f"the error {xlrd.error_text_from_code.get(cell.value, '')}")
        if cell.ctype == xlrd.XL_CELL_DATE:
            return Unreadable("a date or a time, perhaps made from a typed number")
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
