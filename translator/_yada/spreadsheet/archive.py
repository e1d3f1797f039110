"""The zip archive of an .xlsx file and the XML of its parts, read within limits."""

import codecs
import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from io import BytesIO
from typing import Any, NamedTuple
from urllib.parse import unquote

from lxml import etree

from translator._base import limits
from translator._base.files import TooLargeError

Element = Any  # lxml has no type annotations
SCHEMAS = "http://schemas.openxmlformats.org"
SPREADSHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
CONTENT_TYPES = "[Content_Types].xml"
DECLARATION = b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SAFE: dict[str, Any] = {"resolve_entities": False, "no_network": True, "encoding": "utf-8"}
_CHUNK = 1 << 16


class Relation(NamedTuple):
    """A pointer from one part to another.

    `kind` is the last word of its type, which strict OOXML spells as the usual format does.
    """

    kind: str
    part: str


class _NewPart(NamedTuple):
    name: str
    content: bytes | None  # None if the part is removed


class Archive:
    """The parts of a workbook, with the changes that have been made to them.

    Raises TooLargeError past a limit, and anything else for a damaged file.
    """

    def __init__(self, data: bytes) -> None:
        self._zip = zipfile.ZipFile(BytesIO(data))
        entries = self._zip.infolist()
        if len(entries) > limits.WORKBOOK_PARTS:
            raise TooLargeError(f"the workbook has more than {limits.WORKBOOK_PARTS:,} parts")
        self._entries = {_key(entry.filename): entry for entry in entries}
        if len(self._entries) < len(entries):
            raise ValueError("two of its parts have one name")
        self._changed: dict[str, _NewPart] = {}
        self._unpacked: dict[str, bytes] = {}

    def __contains__(self, part: str) -> bool:
        return _key(part) in self._entries

    @property
    def names(self) -> list[str]:
        return self._zip.namelist()

    def require_small(self) -> None:
        """Refuse an archive whose parts together unpack past the limit."""
        self._require_within(sum(entry.file_size for entry in self._entries.values()))

    def _require_within(self, size: int) -> None:
        if size > limits.WORKBOOK_BYTES:
            megabytes = limits.WORKBOOK_BYTES // 1_000_000
            raise TooLargeError(f"the workbook unpacks to more than {megabytes} MB")

    def read(self, part: str) -> bytes:
        key = _key(part)
        if key in self._changed:
            return self._changed[key].content or b""
        if key not in self._unpacked:
            entry = self._entries[key]
            self._require_within(entry.file_size)
            # Only these two methods can be stopped at the stated size, which may be false.
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("it is packed by a method that spreadsheets do not use")
            with self._zip.open(entry) as stream:
                self._unpacked[key] = stream.read(entry.file_size)
        return self._unpacked[key]

    def xml(self, part: str) -> bytes:
        """The bytes of an XML part, in UTF-8 whatever its own encoding."""
        data = self.read(part)
        if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            without_declaration = re.sub(r"^<\?xml[^>]*>", "", data.decode("utf-16"))
            data = DECLARATION + without_declaration.encode()
        if b"<!DOCTYPE" in data:
            raise ValueError("it declares XML entities, which no spreadsheet does")
        return data

    def tree(self, part: str) -> Element:
        data = self.xml(part)
        if len(data) > limits.XML_ELEMENTS:  # a shorter part cannot have too many
            _require_few_elements(_count_elements(data))
        return etree.fromstring(data, etree.XMLParser(**_SAFE))

    def stream(self, part: str, tag: str) -> Iterator[Element]:
        """Yield each element called `tag`, and empty it afterwards to save memory."""
        data = self.xml(part)
        if len(data) <= _CHUNK:  # quicker, and a pull parser waits for the garbage collector
            yield from self.tree(part).iter(f"{{*}}{tag}")
            return
        parser = etree.XMLPullParser(("end",), tag=f"{{*}}{tag}", **_SAFE)
        held = 0  # elements in memory
        for start in range(0, len(data), _CHUNK):
            chunk = data[start : start + _CHUNK]
            held += _count_elements(chunk)
            _require_few_elements(held)
            parser.feed(chunk)
            element: Element = None
            for _, element in parser.read_events():
                yield element
            # Forget all that has been yielded: the last element, and those before it.
            if element is not None and (parent := element.getparent()) is not None:
                element.clear()
                del parent[: parent.index(element)]
                held = 0
        parser.close()

    def relations(self, part: str) -> dict[str, Relation]:
        """Return the relations of a part, by id. The empty name stands for the archive itself."""
        listing = relations_part(part)
        if listing not in self:
            return {}
        found = {}
        for entry in self.tree(listing).iter("{*}Relationship"):
            _, _, kind = entry.get("Type", "").rpartition("/")
            found[entry.get("Id")] = Relation(kind, _target_part(part, entry.get("Target", "")))
        return found

    def put(self, part: str, content: bytes) -> None:
        self._changed[_key(part)] = _NewPart(part, content)

    def remove(self, part: str) -> None:
        self._changed[_key(part)] = _NewPart(part, None)

    def put_tree(self, part: str, root: Element) -> None:
        self.put(part, DECLARATION + etree.tostring(root.getroottree(), encoding="UTF-8"))

    def packed(self) -> bytes:
        """Return the zip file with its changes. Other parts keep their content and order."""
        names = {key: entry.filename for key, entry in self._entries.items()}
        for key, new_part in self._changed.items():
            if new_part.content is None:
                names.pop(key, None)
            else:
                names.setdefault(key, new_part.name)
        result = BytesIO()
        with zipfile.ZipFile(result, "w") as archive:
            for name in names.values():
                write_part(archive, name, self.read(name))
        return result.getvalue()


def write_part(archive: zipfile.ZipFile, name: str, content: bytes) -> None:
    entry = zipfile.ZipInfo(name)  # dated 1980, as Excel does
    entry.create_system = 0  # else the bytes would depend on the operating system
    archive.writestr(entry, content, zipfile.ZIP_DEFLATED)


def relations_part(part: str) -> str:
    """The part that lists the relations of another."""
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


@lru_cache(maxsize=64)  # spreadsheet programs use the same few names
def _target_part(source: str, target: str) -> str:
    """Resolve a relation's target. It counts from the source's folder, unless it begins with /."""
    path = posixpath.join("/", posixpath.dirname(source), target)
    return posixpath.normpath(path).lstrip("/")


def new_child(parent: Element, tag: str, **attributes: str) -> Element:
    """Append an element, in its parent's namespace."""
    namespace = etree.QName(parent).namespace
    return etree.SubElement(parent, etree.QName(namespace, tag), attributes)


@lru_cache(maxsize=64)
def _key(part: str) -> str:
    """Normalise the name of a part. Programs differ in letter case, slashes and escapes."""
    return unquote(part).replace("\\", "/").lstrip("/").lower()


def _count_elements(xml: bytes) -> int:
    return xml.count(b"<") - xml.count(b"</")


def _require_few_elements(count: int) -> None:
    if count > limits.XML_ELEMENTS:
        raise TooLargeError(f"a part has more than {limits.XML_ELEMENTS:,} XML elements")
