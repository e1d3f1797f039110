"""What the text of a formula mentions: cells, names, tables and functions."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from translator._yada.spreadsheet.ranges import LAST_COLUMN, LAST_ROW, Area, column_number

_LETTER = r"""[^\s'"!:,;()+\-*/^&=<>{}\[\]%\#@$]"""  # what a name without quotes may have
# A sheet ends at XFD1048576. What lies beyond that, such as xsi1, is a defined name.
_COLUMN = r"\$?(?:xf[a-d]|x[a-e][a-z]|[a-w][a-z]{2}|[a-z]{1,2})"
_ROW = r"\$?(?:104857[0-6]|10485[0-6]\d|1048[0-4]\d\d|104[0-7]\d{3}|10[0-3]\d{4}|[1-9]\d{0,5})"
_CELLS = rf"{_COLUMN}{_ROW}(?::{_COLUMN}{_ROW})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW}"
_IN_BRACKETS = r"(?:'.|[^\[\]'])"  # an apostrophe escapes the next character
_BRACKETS = rf"\[(?:{_IN_BRACKETS}|\[{_IN_BRACKETS}*+\])*+\]"
_SHEET = rf"'(?:[^']|'')++'|(?:\[\d+\])?{_LETTER}*+(?::{_LETTER}++)?"
_TOKEN = re.compile(
    rf"""
    "(?:[^"]|"")*+"                                     # a text
    | \#[a-z/0]++[!?]?                                  # an error
    | (?P<colon>:)
    | (?:(?P<sheet>{_SHEET})!)?
      (?: (?P<cells>{_CELLS})(?!{_LETTER}|[(\[!])
        | (?P<function>{_LETTER}++)\(
        | (?P<table>{_LETTER}*+)(?P<brackets>{_BRACKETS})
        | (?P<name>{_LETTER}++)
      )
    """,
    re.VERBOSE | re.DOTALL,
)
_CORNER = re.compile(r"(?P<column>\$?[a-z]+)?(?P<row>\$?\d+)?")
_TABLE_ITEM = re.compile(rf"\[({_IN_BRACKETS}*+)\]", re.DOTALL)


class Edge(NamedTuple):
    """A row or column of a reference. If "$" fixes it, it stays when the formula is copied."""

    number: int
    is_fixed: bool

    def moved(self, steps: int) -> int:
        return self.number if self.is_fixed else self.number + steps


class CellReference(NamedTuple):
    """A reference to cells, such as Priors!$C$2:C9.

    `sheet` is None for the formula's own sheet, and may be "first:last".
    """

    sheet: str | None
    rows: tuple[Edge, Edge]
    columns: tuple[Edge, Edge]

    def copied(self, down: int, across: int) -> Area:
        """Return the cells that the reference means in a copy of the formula at this offset."""
        top, bottom = sorted(edge.moved(down) for edge in self.rows)
        left, right = sorted(edge.moved(across) for edge in self.columns)
        return Area(top, left, bottom, right)

    def copied_anywhere(self) -> Area:
        """Return all cells that the reference may mean in some copy of the formula."""
        area = self.copied(down=0, across=0)
        if not all(edge.is_fixed for edge in self.rows):
            area = area._replace(top=1, bottom=LAST_ROW)
        if not all(edge.is_fixed for edge in self.columns):
            area = area._replace(left=1, right=LAST_COLUMN)
        return area


class NameReference(NamedTuple):
    """A defined name or a table's name, with the sheet that stands before it, if any."""

    sheet: str | None
    name: str


class TableReference(NamedTuple):
    """A reference to a table, such as Priors[[#This Row],[status]].

    In a formula inside a table, `table` may be empty.
    """

    table: str
    columns: tuple[str, ...]
    this_row_only: bool


@dataclass
class Mentions:
    """The cells, names, tables and functions that a formula mentions, all in lower case.

    `joins_references` is true if it has a range with a computed end, such as A1:INDEX(...).
    """

    cells: list[CellReference] = field(default_factory=list)
    names: list[NameReference] = field(default_factory=list)
    tables: list[TableReference] = field(default_factory=list)
    functions: list[str] = field(default_factory=list)
    joins_references: bool = False


@lru_cache(maxsize=1024)  # the copies of a shared formula have one text
def mentions_in(formula: str) -> Mentions:
    """What a formula mentions in its own workbook."""
    mentions = Mentions()
    for token in _TOKEN.finditer(formula.lower()):
        sheet = _sheet_name(token["sheet"])
        if sheet and "]" in sheet:  # [1]Sheet is in another workbook
            continue
        if token["colon"]:
            mentions.joins_references = True
        elif token["cells"]:
            mentions.cells.append(_cell_reference(sheet, token["cells"]))
        elif token["function"]:
            mentions.functions.append(token["function"])
        elif token["brackets"]:
            mentions.tables.append(_table_reference(token["table"], token["brackets"]))
        elif token["name"]:
            mentions.names.append(NameReference(sheet, token["name"]))
    return mentions


def _sheet_name(written: str | None) -> str | None:
    if written is None:
        return None
    unquoted = written.removeprefix("'").removesuffix("'").replace("''", "'")
    return unquoted.removeprefix("[0]") or None  # workbook 0 is the formula's own


def _cell_reference(sheet: str | None, cells: str) -> CellReference:
    first_text, _, last_text = cells.partition(":")
    first = _CORNER.fullmatch(first_text)
    last = _CORNER.fullmatch(last_text or first_text)
    assert first and last
    rows = (_edge(first["row"], if_missing=1), _edge(last["row"], if_missing=LAST_ROW))
    columns = (_edge(first["column"], if_missing=1), _edge(last["column"], if_missing=LAST_COLUMN))
    return CellReference(sheet, rows, columns)


def _edge(written: str | None, if_missing: int) -> Edge:
    """Parse the row or column of a reference. It may be missing: C:C has no row, 3:5 no column."""
    if written is None:
        return Edge(if_missing, is_fixed=True)
    bare = written.removeprefix("$")
    number = int(bare) if bare.isdigit() else column_number(bare)
    return Edge(number, is_fixed=written != bare)


def _table_reference(table: str, brackets: str) -> TableReference:
    items = _TABLE_ITEM.findall(brackets)
    escaped = [item for item in items if item and not item.startswith("#")]  # not [#All]
    columns = tuple(re.sub("'(.)", r"\1", column) for column in escaped)
    return TableReference(table, columns, this_row_only="#this row" in items)
