"""The zip archive of an .xlsx file and the XML of its parts, read within limits."""

import codecs
import posixpath
import re
import zipfile
from collections.abc import Iterator
from io import BytesIO
from typing import Any, NamedTuple
from urllib.parse import unquote

from lxml import etree

from translator._base import limits
from translator._base.files import TooLargeError

Element = Any  # lxml has no type annotations
SCHEMAS = "http://schemas.openxmlformats.org"
SPREADSHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
TYPES = "[Content_Types].xml"
DECLARATION = b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SAFE: dict[str, Any] = {"resolve_entities": False, "no_network": True, "encoding": "utf-8"}
_CHUNK = 1 << 16


class Relation(NamedTuple):
    """`kind` is the last word of its type, which strict OOXML spells as the usual one does."""

    kind: str
    part: str


class Archive:
    """Raises TooLargeError past a limit, and anything else for a damaged file."""

    def __init__(self, data: bytes) -> None:
        self._zip = zipfile.ZipFile(BytesIO(data))
        entries = self._zip.infolist()
        if len(entries) > limits.WORKBOOK_PARTS:
            raise TooLargeError(f"the workbook has more than {limits.WORKBOOK_PARTS:,} parts")
        self._entries = {_key(entry.filename): entry for entry in entries}
        if len(self._entries) < len(entries):
            raise ValueError("two of its parts have one name")
        self._changed: dict[str, tuple[str, bytes | None]] = {}
        self._unpacked: dict[str, bytes] = {}

    def __contains__(self, part: str) -> bool:
        return _key(part) in self._entries

    @property
    def names(self) -> list[str]:
        return self._zip.namelist()

    def require_small(self) -> None:
        self._require_within(sum(entry.file_size for entry in self._entries.values()))

    def _require_within(self, size: int) -> None:
        if size > limits.WORKBOOK_BYTES:
            megabytes = limits.WORKBOOK_BYTES // 1_000_000
            raise TooLargeError(f"the workbook unpacks to more than {megabytes} MB")

    def read(self, part: str) -> bytes:
        key = _key(part)
        if key in self._changed:
            return self._changed[key][1] or b""
        if key not in self._unpacked:
            entry = self._entries[key]
            self._require_within(entry.file_size)
            # Only these two methods can be stopped at the stated size, which may be a lie.
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("it is packed by a method that spreadsheets do not use")
            with self._zip.open(entry) as stream:
                self._unpacked[key] = stream.read(entry.file_size)
        return self._unpacked[key]

    def xml(self, part: str) -> bytes:
        """In UTF-8."""
        data = self.read(part)
        if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            data = DECLARATION + re.sub(r"^<\?xml[^>]*>", "", data.decode("utf-16")).encode()
        if b"<!DOCTYPE" in data:
            raise ValueError("it declares XML entities, which no spreadsheet does")
        return data

    def tree(self, part: str) -> Element:
        data = self.xml(part)
        _require_few_elements(_count_elements(data))
        return etree.fromstring(data, etree.XMLParser(**_SAFE))

    def stream(self, part: str, tag: str) -> Iterator[Element]:
        """Each element called `tag`. It is emptied afterwards, so a large part takes no room."""
        data, held = self.xml(part), 0
        if len(data) <= _CHUNK:  # quicker, and a pull parser waits for the garbage collector
            yield from self.tree(part).iter(f"{{*}}{tag}")
            return
        parser = etree.XMLPullParser(("end",), tag=f"{{*}}{tag}", **_SAFE)
        for start in range(0, len(data), _CHUNK):
            chunk = data[start : start + _CHUNK]
            held += _count_elements(chunk)
            _require_few_elements(held)
            parser.feed(chunk)
            element: Element = None
            for _, element in parser.read_events():
                yield element
            if element is not None and (parent := element.getparent()) is not None:
                element.clear()
                del parent[: parent.index(element)]
                held = 0
        parser.close()

    def relations(self, part: str) -> dict[str, Relation]:
        """By their ids. The empty name stands for the archive itself."""
        listing = relations_part(part)
        found = {}
        for each in self.tree(listing).iter("{*}Relationship") if listing in self else ():
            target = posixpath.join("/", posixpath.dirname(part), each.get("Target", ""))
            kind = each.get("Type", "").rpartition("/")[2]
            found[each.get("Id")] = Relation(kind, posixpath.normpath(target).lstrip("/"))
        return found

    def put(self, part: str, content: bytes | None) -> None:
        """None removes the part."""
        self._changed[_key(part)] = part, content

    def put_tree(self, part: str, root: Element) -> None:
        self.put(part, DECLARATION + etree.tostring(root.getroottree(), encoding="UTF-8"))

    def packed(self) -> bytes:
        """With the changes, and every other part as it was and where it was."""
        result = BytesIO()
        with zipfile.ZipFile(result, "w") as archive:
            for key in self._entries | self._changed:
                name = (
                    self._entries[key].filename if key in self._entries else self._changed[key][0]
                )
                if key not in self._changed or self._changed[key][1] is not None:
                    write_part(archive, name, self.read(name))
        return result.getvalue()


def write_part(archive: zipfile.ZipFile, name: str, content: bytes) -> None:
    entry = zipfile.ZipInfo(name)  # dated 1980, as Excel does
    entry.create_system = 0
    archive.writestr(entry, content, zipfile.ZIP_DEFLATED)


def relations_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def new_child(parent: Element, tag: str, **attributes: str) -> Element:
    """The last one, in its parent's namespace."""
    return etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, tag), attributes)


def _key(part: str) -> str:
    return unquote(part).replace("\\", "/").lstrip("/").lower()


def _count_elements(xml: bytes) -> int:
    return xml.count(b"<") - xml.count(b"</")


def _require_few_elements(count: int) -> None:
    if count > limits.XML_ELEMENTS:
        raise TooLargeError(f"a part has more than {limits.XML_ELEMENTS:,} XML elements")
