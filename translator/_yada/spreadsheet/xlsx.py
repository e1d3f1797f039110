"""Reading .xlsx and .xlsm files.

openpyxl refuses strict OOXML and attributes that it does not know, and cannot give a formula
together with its stored result.
"""

from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import NamedTuple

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
from translator._yada.spreadsheet.ranges import Area, Position, column_number

_TRUE = ("1", "true")
_EAST_ASIAN_DATES = {*range(27, 37), *range(50, 59)}  # built-in formats that openpyxl lacks
_PLAIN_NUMBERS = {str(number) for number in range(14)}  # the first built-in date is 14
_LONGEST_FORMAT = 255  # as in Excel


class OtherFormatError(Exception):
    """The file is not damaged, but has a format that is not read, such as .ods."""


class DefinedName(NamedTuple):
    """A name for cells or for a formula. `sheet` is None if it holds in the whole workbook."""

    sheet: str | None
    name: str
    text: str


class Xlsx:
    """The sheets of an .xlsx file. `main` is the part that lists them, and `workbook` its XML."""

    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        if "content.xml" in archive:
            raise OtherFormatError("an OpenDocument spreadsheet (.ods)")
        self.main = _main_part(archive)
        if self.main.endswith(".bin"):
            raise OtherFormatError("a binary workbook (.xlsb)")
        self.workbook = archive.tree(self.main)
        self._relations = archive.relations(self.main)
        self.parts: dict[str, str] = {}  # by the sheets' names
        self.hidden: set[str] = set()
        for sheet in self.workbook.iterfind("{*}sheets/{*}sheet"):
            name = unescaped(sheet.attrib["name"])
            relation = self._relations.get(_relation_id(sheet))
            if relation and relation.kind == "worksheet":  # and not a chart
                self.parts[name] = relation.part
                if sheet.get("state", "visible") != "visible":
                    self.hidden.add(name)
        self.names = list(self.parts)

    def part_of(self, kind: str) -> str | None:
        """The workbook's part of a kind such as "styles", if it has one."""
        for relation in self._relations.values():
            if relation.kind == kind and relation.part in self.archive:
                return relation.part
        return None

    def defined_names(self) -> Iterator[DefinedName]:
        # A name gives its sheet by number, and sheets that are only a chart count too.
        sheets = self.workbook.iterfind("{*}sheets/{*}sheet")
        by_number = {str(n): unescaped(sheet.get("name")) for n, sheet in enumerate(sheets)}
        for defined in self.workbook.iterfind("{*}definedNames/{*}definedName"):
            sheet = by_number.get(defined.get("localSheetId"))
            yield DefinedName(sheet, defined.get("name", ""), defined.text or "")

    def may_hold(self, sheet: str, text: str) -> bool:
        """Whether `text`, in lower-case ASCII, is in the XML of the sheet or the shared strings.

        Searching the XML is quicker than reading the cells.
        """
        parts = filter(None, (self.part_of("sharedStrings"), self.parts[sheet]))
        return any(text.encode() in self.archive.xml(part).lower() for part in parts)

    @cached_property
    def strings(self) -> list[str]:
        """The shared strings, to which cells refer by number."""
        part = self.part_of("sharedStrings")
        if part is None:
            return []
        return [_text(item) for item in self.archive.stream(part, "si")]

    @cached_property
    def date_styles(self) -> set[str]:
        """The styles that show a date. Only its style tells a date from a number."""
        part = self.part_of("styles")
        if part is None:
            return set()
        styles = self.archive.tree(part)
        codes = {str(number): "yyyy" for number in _EAST_ASIAN_DATES}
        for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
            codes[custom.get("numFmtId")] = custom.get("formatCode", "")[:_LONGEST_FORMAT]
        formats = [style.get("numFmtId") for style in styles.iterfind("{*}cellXfs/{*}xf")]
        dates = {number for number in set(formats) if _is_date(number, codes.get(number))}
        return {str(style) for style, number in enumerate(formats) if number in dates}

    @cached_property
    def _may_have_placeholders(self) -> bool:
        """Whether a formula's stored 0 may be a placeholder, and not its result.

        Programs that cannot calculate store 0 for each formula, and ask Excel to calculate.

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
        """Yield each row's number, and its values by column."""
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
        """What is stored in a cell: a float, a text, a boolean, an Unreadable, or None."""
        kind = cell.get("t", "n")
        stored = None
        has_formula = False
        for child in cell[:]:  # lxml makes a list more quickly than an iterator
            tag = _local_name(child.tag)
            if tag == "v":
                stored = child.text
            elif tag == "is":  # a text that is not shared
                return _text(child)
            elif tag == "f":
                has_formula = True
        if stored is None:
            # With the kind "str", the formula has been calculated and gives an empty text.
            return NO_RESULT if has_formula and kind != "str" else None
        match kind:
            case "n":
                return self._number(float(stored), cell.get("s", "0"), has_formula)
            case "s":
                return self.strings[abs(int(stored))]
            case "b":
                return stored in _TRUE
            case "e":
                return error_cell(stored)
            case "d":
                return Unreadable(A_DATE, stored)
        return unescaped(stored)

    def _number(self, number: float, style: str, has_formula: bool) -> float | Unreadable:
        if style in self.date_styles:
            return date_cell(number, self._dates_count_from_1904)
        if has_formula and number == 0 and self._may_have_placeholders:
            return Uncalculated(number)
        return number


def _is_date(format_number: str | None, code: str | None) -> bool:
    """Whether a number format shows a date. Without a `code`, the format is a built-in one."""
    if code is None and format_number in _PLAIN_NUMBERS:  # usually saves importing openpyxl
        return False
    from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format  # noqa: PLC0415

    if code is None:
        built_in = {str(number): text for number, text in BUILTIN_FORMATS.items()}
        code = built_in.get(format_number or "", "")
    return is_date_format(code)


def _main_part(archive: Archive) -> str:
    for relation in archive.relations("").values():
        if relation.kind == "officeDocument":
            return relation.part
    return "xl/workbook.xml"


def _relation_id(sheet: Element) -> str:
    """Return a sheet's attribute r:id, in any namespace: strict OOXML uses another one."""
    return next((value for key, value in sheet.items() if key.endswith("}id")), "")


def filled_area(formula: Element) -> Area | None:
    """The cells that an array formula or a data table fills. Only the first holds the formula."""
    if formula.get("t") in ("array", "dataTable") and formula.get("ref"):
        return Area.from_text(formula.get("ref"))
    return None


def numbered_rows(rows: Iterator[Element]) -> Iterator[tuple[int, Element]]:
    """Each row with its number. A row without an address follows the one before it."""
    previous = 0
    for row in rows:
        number = int(float(row.get("r", previous + 1)))
        if number <= previous:
            raise ValueError("the rows of a sheet are out of order")
        yield number, row
        previous = number


def numbered_cells(row: Element) -> Iterator[tuple[int, Element]]:
    """Each cell with its column. A cell without an address follows the one before it."""
    previous = 0
    for cell in row.iterchildren("{*}c"):
        letters = cell.get("r", "").rstrip("0123456789")
        column = column_number(letters) if letters else previous + 1
        if column <= previous:
            raise ValueError("the cells of a row are out of order")
        yield column, cell
        previous = column


@lru_cache(maxsize=32)
def _local_name(tag: object) -> str:
    """A tag without its namespace."""
    return str(tag).rpartition("}")[2]


def _text(item: Element) -> str:
    """A string's text: all its runs, of whatever font, without the phonetic guides."""
    children = item[:]
    if len(children) == 1 and _local_name(children[0].tag) == "t":  # nearly always
        return unescaped(children[0].text or "")
    runs = (run for run in item.iter("{*}t") if not run.getparent().tag.endswith("rPh"))
    return unescaped("".join([run.text or "" for run in runs]))
