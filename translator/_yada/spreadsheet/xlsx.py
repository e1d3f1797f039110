"""Reading .xlsx and .xlsm files.

openpyxl refuses strict OOXML and attributes that it does not know, and cannot give a formula
together with its stored result.
"""

from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import NamedTuple

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils import column_index_from_string

from translator._yada.spreadsheet.archive import Archive, Element
from translator._yada.spreadsheet.cells import (
    A_DATE,
    NO_RESULT,
    Uncalculated,
    Unreadable,
    date_cell,
    error_cell,
    unescaped,
)
from translator._yada.spreadsheet.ranges import Area, Position

_TRUE = ("1", "true")
_EAST_ASIAN_DATES = {*range(27, 37), *range(50, 59)}


class OtherFormatError(Exception):
    """A sound file of a kind that is not read."""


class DefinedName(NamedTuple):
    """A name for cells or for a formula. `sheet` is None if it holds in the whole workbook."""

    sheet: str | None
    name: str
    text: str


class Xlsx:
    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        if "content.xml" in archive:
            raise OtherFormatError("an OpenDocument spreadsheet (.ods)")
        mains = [r.part for r in archive.relations("").values() if r.kind == "officeDocument"]
        self.main = mains[0] if mains else "xl/workbook.xml"
        if self.main.endswith(".bin"):
            raise OtherFormatError("a binary workbook (.xlsb)")
        self.workbook = archive.tree(self.main)
        self._relations = archive.relations(self.main)
        self.parts: dict[str, str] = {}
        self.hidden: set[str] = set()
        for sheet in self.workbook.iterfind("{*}sheets/{*}sheet"):
            ids = (value for key, value in sheet.items() if key.endswith("}id"))
            relation, name = self._relations.get(next(ids, "")), unescaped(sheet.attrib["name"])
            if relation and relation.kind == "worksheet":
                self.parts[name] = relation.part
                if sheet.get("state", "visible") != "visible":
                    self.hidden.add(name)
        self.names = list(self.parts)

    def part_of(self, kind: str) -> str | None:
        found = (each.part for each in self._relations.values() if each.kind == kind)
        return next((part for part in found if part in self.archive), None)

    def defined_names(self) -> Iterator[DefinedName]:
        # A name gives its sheet by number, and sheets that are only a chart count too.
        sheets = self.workbook.iterfind("{*}sheets/{*}sheet")
        by_number = {str(n): unescaped(sheet.get("name")) for n, sheet in enumerate(sheets)}
        for defined in self.workbook.iterfind("{*}definedNames/{*}definedName"):
            sheet = by_number.get(defined.get("localSheetId"))
            yield DefinedName(sheet, defined.get("name", ""), defined.text or "")

    def may_hold(self, sheet: str, text: str) -> bool:
        """Much quicker than reading the cells. `text` is plain ASCII in lower case."""
        parts = filter(None, (self.part_of("sharedStrings"), self.parts[sheet]))
        return any(text.encode() in self.archive.xml(part).lower() for part in parts)

    @cached_property
    def strings(self) -> list[str]:
        part = self.part_of("sharedStrings")
        return [*map(_text, self.archive.stream(part, "si"))] if part else []

    @cached_property
    def date_styles(self) -> set[str]:
        if not (part := self.part_of("styles")):
            return set()
        styles = self.archive.tree(part)
        formats = {str(number): code for number, code in BUILTIN_FORMATS.items()}
        formats |= dict.fromkeys(map(str, _EAST_ASIAN_DATES), "yyyy")
        for each in styles.iterfind("{*}numFmts/{*}numFmt"):
            formats[each.get("numFmtId")] = each.get("formatCode", "")
        used = [each.get("numFmtId") for each in styles.iterfind("{*}cellXfs/{*}xf")]
        dates = {number for number in set(used) if is_date_format(formats.get(number, "")[:255])}
        return {str(style) for style, number in enumerate(used) if number in dates}

    @cached_property
    def _may_have_placeholders(self) -> bool:
        """Programs that cannot calculate store 0 for each formula, and ask Excel to calculate.

        When we ask that of a file with true results, we also set calcCompleted, which they do not.
        """
        settings = self.workbook.find("{*}calcPr")
        if settings is None:
            return False
        return settings.get("fullCalcOnLoad") in _TRUE and settings.get("calcCompleted") != "0"

    @cached_property
    def _dates_count_from_1904(self) -> bool:
        settings = self.workbook.find("{*}workbookPr")
        return settings is not None and settings.get("date1904") in _TRUE

    def rows(self, name: str) -> Iterator[tuple[int, dict[int, object]]]:
        """Each row's number, and its values by column."""
        uncalculated: list[Area] = []  # the later cells of such an array only look empty
        for number, row in numbered_rows(self.archive.stream(self.parts[name], "row")):
            values = {}
            for column, cell in numbered_cells(row):
                value = self.value(cell)
                if value is NO_RESULT and (array := filled_area(cell.find("{*}f"))):
                    uncalculated.append(array)
                if uncalculated and any(a.holds(Position(number, column)) for a in uncalculated):
                    value = NO_RESULT
                values[column] = value
            uncalculated = [array for array in uncalculated if array.bottom > number]
            yield number, values

    def value(self, cell: Element) -> object:
        kind, stored, has_formula = cell.get("t", "n"), None, False
        for child in cell:
            tag = _local_name(child.tag)
            if tag == "v":
                stored = child.text
            elif tag == "is":
                return _text(child)
            elif tag == "f":
                has_formula = True
        if stored is None:
            if has_formula and kind != "str":
                return NO_RESULT
            return None
        if kind == "s":
            return self.strings[abs(int(stored))]
        if kind == "n":
            if cell.get("s", "0") in self.date_styles:
                return date_cell(float(stored), self._dates_count_from_1904)
            number = float(stored)
            if has_formula and not number and self._may_have_placeholders:
                return Uncalculated(number)
            return number
        others = {"b": stored in _TRUE, "e": error_cell(stored), "d": Unreadable(A_DATE, stored)}
        return others.get(kind, unescaped(stored))


def filled_area(formula: Element) -> Area | None:
    """The cells that an array formula or a data table fills. Only the first holds the formula."""
    if formula.get("t") in ("array", "dataTable") and formula.get("ref"):
        return Area.from_text(formula.get("ref"))
    return None


def numbered_rows(rows: Iterator[Element]) -> Iterator[tuple[int, Element]]:
    """A row or a cell without an address follows the one before it."""
    number = 0
    for row in rows:
        previous, number = number, int(float(row.get("r", number + 1)))
        if number <= previous:
            raise ValueError("the rows of a sheet are out of order")
        yield number, row


def numbered_cells(row: Element) -> Iterator[tuple[int, Element]]:
    column = 0
    for cell in row.iterchildren("{*}c"):
        letters = cell.get("r", "").rstrip("0123456789")
        previous, column = column, column_index_from_string(letters) if letters else column + 1
        if column <= previous:
            raise ValueError("the cells of a row are out of order")
        yield column, cell


@lru_cache(maxsize=32)
def _local_name(tag: object) -> str:
    return str(tag).rpartition("}")[2]


def _text(item: Element) -> str:
    """Of all its runs, without the phonetic guides."""
    if len(item) == 1 and _local_name(item[0].tag) == "t":  # nearly always
        return unescaped(item[0].text or "")
    runs = (run for run in item.iter("{*}t") if not run.getparent().tag.endswith("rPh"))
    return unescaped("".join([run.text or "" for run in runs]))
