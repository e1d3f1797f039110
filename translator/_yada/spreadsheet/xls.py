"""Reading the old .xls format."""

from collections.abc import Iterator
from io import StringIO
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from translator._yada.spreadsheet.cells import A_DATE, Unreadable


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
        states = self._book._sheet_visibility  # the public way would load every sheet
        self.hidden = {name for name, state in zip(self.names, states, strict=True) if state}

    def rows(self, name: str) -> Iterator[tuple[int, dict[int, object]]]:
        for number, row in enumerate(self._book.sheet_by_name(name).get_rows(), 1):
            yield number, dict(enumerate(map(self._value, row), 1))

    @staticmethod
    def _value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Unreadable(f"the error {xlrd.error_text_from_code.get(cell.value, '')}")
        if cell.ctype == xlrd.XL_CELL_DATE:
            return A_DATE
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
