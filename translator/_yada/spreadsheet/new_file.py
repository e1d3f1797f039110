"""A new .xlsx file that MATLAB-style readers take. The same cells give the same bytes.

openpyxl makes the frame. Its cells will not do: they have no shared strings, which several readers
need, and keep only 16 digits.
"""

import errno
import zipfile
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
from translator._yada.spreadsheet.cells import Value, number_text, storable, string_item
from translator._yada.spreadsheet.ranges import Area, Position
from translator._yada.spreadsheet.seal import CORE, sealed_properties

BOLD, PERCENT = 1, 2  # the styles of the frame
_WIDEST = 70
_RELATIONS, _STRINGS = "xl/_rels/workbook.xml.rels", "xl/sharedStrings.xml"
_NAMESPACE = f'xmlns="{SCHEMAS}/spreadsheetml/2006/main"'


@dataclass(frozen=True)
class NewSheet:
    """The rows down to `header_row` stay in sight, and the columns fit what is from there on."""

    name: str
    cells: Mapping[Position, Value]
    header_row: int = 1
    styles: Mapping[Position, int] = field(default_factory=dict)


def new_workbook(sheets: Sequence[NewSheet]) -> bytes:
    parts = dict(_frame(tuple(sheet.name for sheet in sheets)))
    strings: dict[str, int] = {}
    for number, sheet in enumerate(sheets, 1):
        parts[f"xl/worksheets/sheet{number}.xml"] = DECLARATION + _sheet(sheet, strings).encode()
    items = "".join(map(string_item, strings))
    table = f'<sst {_NAMESPACE} uniqueCount="{len(strings)}">{items}</sst>'
    parts[_STRINGS] = DECLARATION + table.encode()
    parts[CORE] = sealed_properties(parts)
    packed = BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name in sorted(parts):
            write_part(archive, name, parts[name])
    return packed.getvalue()


@lru_cache(maxsize=1)
def _frame(names: tuple[str, ...]) -> dict[str, bytes]:
    book, saved = Workbook(), BytesIO()
    book.remove(book.worksheets[0])
    first, *_ = map(book.create_sheet, names)
    first["A1"].font = Font(name="Calibri", size=11, bold=True)
    first["A2"].number_format = "0.00%"
    try:
        book.save(saved)
    except etree.SerialisationError as problem:  # openpyxl goes through temporary files
        raise OSError(errno.EIO, f"no temporary file can be written ({problem})") from problem
    archive = Archive(saved.getvalue())
    parts = {name: archive.read(name) for name in archive.names}
    relation = (
        f'<Relationship Type="{SCHEMAS}/officeDocument/2006/relationships/sharedStrings" '
        'Target="sharedStrings.xml" Id="rIdStrings"/>'
    )
    kind = f'<Override PartName="/{_STRINGS}" ContentType="{SPREADSHEET_TYPE}.sharedStrings+xml"/>'
    for name, entry, closing in (
        (_RELATIONS, relation, b"</Rel"),
        (CONTENT_TYPES, kind, b"</Types"),
    ):
        if b"sharedStrings" not in parts[name]:  # some releases of openpyxl write an empty table
            parts[name] = parts[name].replace(closing, entry.encode() + closing)
    # Octave's xlsread cannot follow an absolute target.
    parts[_RELATIONS] = parts[_RELATIONS].replace(b'Target="/xl/', b'Target="')
    return parts


def _sheet(sheet: NewSheet, strings: dict[str, int]) -> str:
    rows: dict[int, list[str]] = {}
    widths: dict[int, int] = {}
    for position, given in sorted(sheet.cells.items()):
        if (value := storable(given)) is None:
            continue
        attributes = f'r="{position.address}"'
        if style := sheet.styles.get(position):
            attributes += f' s="{style}"'
        if isinstance(value, str):
            attributes += ' t="s"'
            stored, shown = str(strings.setdefault(value, len(strings))), value
        else:
            stored, shown = number_text(value), f"{value:.10g}"
        row, column = position
        rows.setdefault(row, []).append(f"<c {attributes}><v>{stored}</v></c>")
        widths[column] = max(widths.get(column, 0), len(shown) if row >= sheet.header_row else 0)
    used = Area(1, 1, max(rows, default=1), max(widths, default=1))
    columns = "".join(
        f'<col min="{column}" max="{column}" width="{min(width, _WIDEST) + 3}" customWidth="1"/>'
        for column, width in sorted(widths.items())
    )
    data = "".join(f'<row r="{row}">{"".join(cells)}</row>' for row, cells in rows.items())
    return (
        f'<worksheet {_NAMESPACE}><dimension ref="{used.text}"/>'
        f'<sheetViews><sheetView workbookViewId="0"><pane ySplit="{sheet.header_row}" '
        f'topLeftCell="A{sheet.header_row + 1}" activePane="bottomLeft" state="frozen"/>'
        f"</sheetView></sheetViews>{columns and f'<cols>{columns}</cols>'}"
        f"<sheetData>{data}</sheetData></worksheet>"
    )
