"""Opening and saving workbooks. One is a dict of sheets, and a sheet a dict of cells by address.

openpyxl will not do: it gives a formula or its stored result, and drops the result when it saves.
"""

import io
import zipfile
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple
from xml.etree import ElementTree

import xlsxwriter

from team_life.formulas import calculated, formula_in

_AUTHOR = "the team"
_RELATION_ID = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"


class Cell(NamedTuple):
    content: float | str  # a formula has its "="
    stored_result: float | str | None = None


def row_number(address):
    return int(address.lstrip("ABCDEFGHIJKLMNOPQRSTUVWXYZ"))


def column_letters(address):
    return address.rstrip("0123456789")


def open_workbook(path):
    return sheets_in(path.read_bytes())


def sheets_in(data):
    """Return the sheets in a workbook's bytes, as a copy that the caller may change."""
    return {name: dict(cells) for name, cells in _parsed(data).items()}


def was_saved_by_the_team(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return _AUTHOR.encode() in archive.read("docProps/core.xml")


def save_workbook(path, sheets):
    """Save the sheets as Excel does: each formula is calculated, and stored with its result."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"author": _AUTHOR, "created": datetime(2020, 1, 1)})
        book.calc_on_load = False
        for name, cells in sheets.items():
            sheet = book.add_worksheet(name)
            for address, cell in cells.items():
                if formula_in(cell.content):
                    result = calculated(sheets, name, address)
                    sheet.write_formula(address, cell.content, None, result)
                else:
                    sheet.write(address, cell.content)
    path.write_bytes(stream.getvalue())


@lru_cache(maxsize=64)
def _parsed(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:

        def elements(part, tag):
            return ElementTree.fromstring(archive.read(f"xl/{part}")).iterfind(f".//{{*}}{tag}")

        strings = ["".join(string.itertext()) for string in elements("sharedStrings.xml", "si")]
        relations = elements("_rels/workbook.xml.rels", "Relationship")
        parts = {relation.get("Id"): relation.get("Target") for relation in relations}
        return {
            sheet.get("name"): _cells(elements(parts[sheet.get(_RELATION_ID)], "c"), strings)
            for sheet in elements("workbook.xml", "sheet")
        }


def _cells(elements, strings):
    cells = {}
    for element in elements:
        value = _value(element, strings)
        if formula := element.findtext("{*}f"):
            cells[element.get("r")] = Cell(f"={formula}", stored_result=value)
        elif value not in (None, ""):
            cells[element.get("r")] = Cell(value)
    return cells


def _value(element, strings):
    kind, text = element.get("t", "n"), element.findtext("{*}v")
    if kind == "inlineStr":
        return "".join(element.itertext())
    if not text:
        return None
    if kind == "s":
        return strings[int(text)]
    if kind == "n":
        return float(text)
    return text
