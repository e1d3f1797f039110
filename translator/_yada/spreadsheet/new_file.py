"""A new .xlsx file that MATLAB-style readers take. The same cells give the same bytes.

openpyxl makes all parts but the cells. Its own cells have no shared strings, which several readers
need, and keep only 16 digits.
"""

import errno
import zipfile
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from io import BytesIO

from lxml import etree
from openpyxl import Workbook
from openpyxl.styles import Font

from translator._yada.spreadsheet.archive import (
    CONTENT_TYPES,
    DECLARATION,
    SCHEMAS,
    SPREADSHEET_TYPE,
    Archive,
    write_part,
)
from translator._yada.spreadsheet.cells import CellValue, number_text, storable, string_item
from translator._yada.spreadsheet.ranges import Area, Position
from translator._yada.spreadsheet.seal import CORE, sealed_properties, unsealed_properties

BOLD, PERCENT = 1, 2  # the numbers of the styles in `_template_parts`
_WIDEST, _PADDING = 70, 3  # of a column, in characters
_RELATIONS, _STRINGS = "xl/_rels/workbook.xml.rels", "xl/sharedStrings.xml"
_NAMESPACE = f'xmlns="{SCHEMAS}/spreadsheetml/2006/main"'


@dataclass(frozen=True)
class NewSheet:
    """A sheet to write.

    The rows down to `header_row` are frozen. The column widths fit that row and those below it.
    """

    name: str
    cells: Mapping[Position, CellValue]
    header_row: int = 1
    styles: Mapping[Position, int] = field(default_factory=dict)


def new_workbook(sheets: Sequence[NewSheet], sealed: bool) -> bytes:
    """Return the bytes of a new .xlsx file with these sheets.

    A `sealed` workbook gets a checksum. While that matches, the file is taken to hold nobody's
    work, and may be replaced without asking.
    """
    parts = dict(_template_parts(tuple(sheet.name for sheet in sheets)))
    strings: dict[str, int] = {}  # the shared strings, which the sheets add to
    for number, sheet in enumerate(sheets, 1):
        parts[f"xl/worksheets/sheet{number}.xml"] = (
            DECLARATION + _sheet_xml(sheet, strings).encode()
        )
    items = "".join(map(string_item, strings))
    uses = sum(part.count(b' t="s">') for part in parts.values())
    table = f'<sst {_NAMESPACE} count="{uses}" uniqueCount="{len(strings)}">{items}</sst>'
    parts[_STRINGS] = DECLARATION + table.encode()
    parts[CORE] = sealed_properties(parts) if sealed else unsealed_properties()
    packed = BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name in sorted(parts):
            write_part(archive, name, parts[name])
    return packed.getvalue()


@lru_cache(maxsize=1)
def _template_parts(names: tuple[str, ...]) -> dict[str, bytes]:
    """Return the parts of a workbook with these sheets, without cells and shared strings."""
    archive = Archive(_saved_by_openpyxl(names))
    parts = {name: archive.read(name) for name in archive.names}
    relation = (
        f'<Relationship Type="{SCHEMAS}/officeDocument/2006/relationships/sharedStrings" '
        'Target="sharedStrings.xml" Id="rIdStrings"/>'
    )
    kind = f'<Override PartName="/{_STRINGS}" ContentType="{SPREADSHEET_TYPE}.sharedStrings+xml"/>'
    parts[_RELATIONS] = _with_strings_entry(parts[_RELATIONS], relation, b"</Relationships")
    parts[CONTENT_TYPES] = _with_strings_entry(parts[CONTENT_TYPES], kind, b"</Types")
    # Octave's xlsread cannot follow an absolute target.
    parts[_RELATIONS] = parts[_RELATIONS].replace(b'Target="/xl/', b'Target="')
    return parts


def _saved_by_openpyxl(names: tuple[str, ...]) -> bytes:
    book = Workbook()
    book.remove(book.worksheets[0])
    sheets = [book.create_sheet(name) for name in names]
    # openpyxl writes only styles that are used, and numbers them in this order: BOLD, PERCENT.
    sheets[0]["A1"].font = Font(name="Calibri", size=11, bold=True)
    sheets[0]["A2"].number_format = "0.00%"
    saved = BytesIO()
    try:
        book.save(saved)
    except etree.SerialisationError as problem:  # openpyxl goes through temporary files
        raise OSError(errno.EIO, f"no temporary file can be written ({problem})") from problem
    return saved.getvalue()


def _with_strings_entry(listing: bytes, entry: str, closing_tag: bytes) -> bytes:
    """Add the entry for the shared strings to a list of parts, unless it has one."""
    if b"sharedStrings" in listing:  # some releases of openpyxl write an empty table
        return listing
    return listing.replace(closing_tag, entry.encode() + closing_tag)


def _sheet_xml(sheet: NewSheet, strings: dict[str, int]) -> str:
    rows: dict[int, list[str]] = defaultdict(list)
    widths: dict[int, int] = defaultdict(int)
    for position in sorted(sheet.cells):
        value = storable(sheet.cells[position])
        if value is None:
            continue
        row, column = position
        rows[row].append(_cell_xml(position, value, sheet.styles.get(position), strings))
        width = _width_of(value) if row >= sheet.header_row else 0
        if width > widths[column]:
            widths[column] = width
    used = Area(1, 1, bottom=max(rows, default=1), right=max(widths, default=1))
    data = "".join(f'<row r="{row}">{"".join(cells)}</row>' for row, cells in rows.items())
    return (
        f'<worksheet {_NAMESPACE}><dimension ref="{used.text}"/>'
        f'<sheetViews><sheetView workbookViewId="0"><pane ySplit="{sheet.header_row}" '
        f'topLeftCell="A{sheet.header_row + 1}" activePane="bottomLeft" state="frozen"/>'
        f"</sheetView></sheetViews>{_columns_xml(widths)}"
        f"<sheetData>{data}</sheetData></worksheet>"
    )


def _cell_xml(
    position: Position, value: str | float, style: int | None, strings: dict[str, int]
) -> str:
    attributes = f'r="{position.address}"'
    if style:
        attributes += f' s="{style}"'
    if isinstance(value, str):
        string_number = strings.setdefault(value, len(strings))
        return f'<c {attributes} t="s"><v>{string_number}</v></c>'
    return f"<c {attributes}><v>{number_text(value)}</v></c>"


def _width_of(value: str | float) -> int:
    """Return a value's width in characters. Excel shows about ten digits of a number."""
    return len(value) if isinstance(value, str) else len(f"{value:.10g}")


def _columns_xml(widths: Mapping[int, int]) -> str:
    if not widths:  # Excel refuses an empty list of columns
        return ""
    columns = []
    for column, content_width in sorted(widths.items()):
        width = min(content_width, _WIDEST) + _PADDING
        columns.append(f'<col min="{column}" max="{column}" width="{width}" customWidth="1"/>')
    return f"<cols>{''.join(columns)}</cols>"
