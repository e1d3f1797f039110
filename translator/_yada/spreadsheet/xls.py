"""Reading the old .xls format."""

import struct
from collections.abc import Iterator
from contextlib import suppress
from io import StringIO
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc
from xlrd.formula import FMLA_TYPE_CELL, decompile_formula

from translator._yada.spreadsheet.cells import Attachment, date_cell, error_cell
from translator._yada.spreadsheet.ranges import Position

# A sheet is a series of records, each with a kind and a length in front.
_RECORD_HEAD = struct.Struct("<HH")
_FORMULA, _BEGIN, _END = 0x0006, 0x0809, 0x000A
_FORMULA_HEAD = struct.Struct("<HH16xH")  # row, column, and the length of the tokens that follow
_UNKNOWN_FORMULA = "a formula"


class Xls:
    """The sheets of an .xls file, read through xlrd."""

    def __init__(self, data: bytes) -> None:
        _refuse_circular_sectors(data)
        self._book = xlrd.open_workbook(
            file_contents=data, on_demand=True, ragged_rows=True, logfile=StringIO()
        )
        self.names = self._book.sheet_names()
        states = self._book._sheet_visibility  # the public way would load every sheet
        self.hidden = {name for name, state in zip(self.names, states, strict=True) if state}

    def rows(self, name: str) -> Iterator[tuple[int, dict[int, object]]]:
        for number, row in enumerate(self._book.sheet_by_name(name).get_rows(), 1):
            yield number, {column: self._value(cell) for column, cell in enumerate(row, 1)}

    def _value(self, cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code.get(cell.value, ""))
        if cell.ctype == xlrd.XL_CELL_DATE:
            return date_cell(cell.value, counts_from_1904=bool(self._book.datemode))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return cell.value

    def attachments(self, name: str) -> Iterator[Attachment]:
        """Yield the formulas, comments and hyperlinks of a sheet. xlrd counts cells from 0."""
        sheet = self._book.sheet_by_name(name)
        for record in self._formula_records(name):
            row, column, length = _FORMULA_HEAD.unpack_from(record)
            text = self._formula_text(record[_FORMULA_HEAD.size :], length, row, column)
            yield Attachment(Position(row + 1, column + 1), "formula", text)
        for (row, column), comment in sheet.cell_note_map.items():
            yield Attachment(Position(row + 1, column + 1), "comment", comment.text)
        for link in sheet.hyperlink_list:
            position = Position(link.frowx + 1, link.fcolx + 1)
            yield Attachment(position, "hyperlink", str(link.url_or_path or link.textmark))

    def _formula_records(self, name: str) -> Iterator[bytes]:
        """Yield the raw formula records of a sheet, since xlrd keeps only their results."""
        stream = self._book.mem
        offset = self._book._sh_abs_posn[self.names.index(name)]
        depth = 0  # a chart inside the sheet has a beginning and an end of its own
        while stream and offset + _RECORD_HEAD.size <= len(stream):
            kind, length = _RECORD_HEAD.unpack_from(stream, offset)
            start = offset + _RECORD_HEAD.size
            offset = start + length
            if kind == _FORMULA and length >= _FORMULA_HEAD.size:
                yield stream[start:offset]
            elif kind == _BEGIN:
                depth += 1
            elif kind == _END:
                depth -= 1
                if depth <= 0:
                    return

    def _formula_text(self, tokens: bytes, length: int, row: int, column: int) -> str:
        """Return the text of a formula, or "a formula" if xlrd cannot decompile it.

        In that case xlrd may raise any exception, or write a "?".
        """
        with suppress(Exception):
            text = decompile_formula(self._book, tokens, length, FMLA_TYPE_CELL, row, column)
            if text and text != "?" and not text.startswith("SHARED FMLA"):
                return f"={text}"
        return _UNKNOWN_FORMULA


def _refuse_circular_sectors(data: bytes) -> None:
    """Raise ValueError if the workbook's chain of short sectors is circular.

    xlrd would follow such a chain until the memory ran out.
    """
    file = CompDoc(data, logfile=StringIO())
    for entry in file.dirlist:
        is_workbook = entry.name.lower() in ("workbook", "book")
        if not is_workbook or entry.tot_size >= file.min_size_std_stream:
            continue
        sector = entry.first_SID
        seen = set()
        while sector >= 0:
            if sector in seen:
                raise ValueError("its sectors form a circle")
            seen.add(sector)
            sector = file.SSAT[sector]
