"""Packing a workbook so that MATLAB-style readers take it, and so that edits can be noticed.

As openpyxl saves it, a workbook has absolute relationship targets, which Octave's xlsread cannot
follow; no table of shared strings, which several readers need; 16 digits; and the time of day.
"""

import hashlib
import re
import zipfile
from io import BytesIO

from openpyxl import Workbook
from openpyxl.cell import Cell

_CORE = "docProps/core.xml"
_RELATIONS = "xl/_rels/workbook.xml.rels"
_TYPES = "[Content_Types].xml"
_STRINGS = "xl/sharedStrings.xml"
_SCHEMAS = "http://schemas.openxmlformats.org"
_XML = b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_INLINE = re.compile(rb'<c ([^>]*?)t="inlineStr"([^>]*?)(?:/>|>(?:<is>(.*?)</is>)?</c>)', re.DOTALL)


def pack(book: Workbook, seal: bool) -> bytes:
    """Uses `book` up. With `seal`, the same content gives the same bytes, and `is_sealed` holds."""
    _keep_all_digits(book)
    saved = BytesIO()
    book.save(saved)
    parts = unpack(saved.getvalue())
    _share_strings(parts)
    parts[_RELATIONS] = parts[_RELATIONS].replace(b'Target="/xl/', b'Target="')
    if seal:
        parts[_CORE] = _core(parts)
    packed = BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name in sorted(parts):
            entry = zipfile.ZipInfo(name)  # dated 1980
            entry.create_system = 0
            archive.writestr(entry, parts[name], zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def unpack(data: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def is_sealed(parts: dict[str, bytes]) -> bool:
    """Whether the workbook is as this tool wrote it."""
    return parts.get(_CORE) == _core(parts)


def _core(parts: dict[str, bytes]) -> bytes:
    digest = hashlib.sha256()
    for name in sorted(parts.keys() - {_CORE}):
        digest.update(name.encode() + hashlib.sha256(parts[name]).digest())
    return (
        _XML
        + (
            f'<cp:coreProperties xmlns:cp="{_SCHEMAS}/package/2006/metadata/core-properties" '
            'xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:creator>dynare2yada</dc:creator>'
            f"<dc:identifier>{digest.hexdigest()}</dc:identifier></cp:coreProperties>"
        ).encode()
    )


def _keep_all_digits(book: Workbook) -> None:
    """openpyxl writes a numeric cell that holds text just as it is."""
    for sheet in book.worksheets:
        for cell in sheet._cells.values():  # iter_rows would create every empty cell
            if isinstance(cell, Cell) and isinstance(cell.value, float):
                cell.value = repr(cell.value).removesuffix(".0")
                cell.data_type = "n"


def _share_strings(parts: dict[str, bytes]) -> None:
    strings: dict[bytes, int] = {}

    def shared(cell: re.Match[bytes]) -> bytes:
        before, after, content = cell.groups()
        if content is None:
            return b"<c %s%s/>" % (before, after)
        index = strings.setdefault(content, len(strings))
        return b'<c %st="s"%s><v>%d</v></c>' % (before, after, index)

    for name in sorted(parts):
        if re.fullmatch(r"xl/worksheets/\w+\.xml", name):
            parts[name] = _INLINE.sub(shared, parts[name])
    if _STRINGS not in parts:  # some releases of openpyxl write an empty table
        relation = (
            f'<Relationship Type="{_SCHEMAS}/officeDocument/2006/relationships/sharedStrings" '
            'Target="sharedStrings.xml" Id="rIdStrings"/></Relationships>'
        )
        override = (
            f'<Override PartName="/{_STRINGS}" ContentType="application/vnd.openxmlformats-'
            'officedocument.spreadsheetml.sharedStrings+xml"/></Types>'
        )
        for name, closing, entry in (
            (_RELATIONS, b"</Relationships>", relation),
            (_TYPES, b"</Types>", override),
        ):
            if b"sharedStrings" not in parts[name]:
                parts[name] = parts[name].replace(closing, entry.encode())
    opening = f'<sst xmlns="{_SCHEMAS}/spreadsheetml/2006/main" uniqueCount="{len(strings)}">'
    items = b"".join(b"<si>%s</si>" % content for content in strings)
    parts[_STRINGS] = _XML + opening.encode() + items + b"</sst>"
