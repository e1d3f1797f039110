"""Adding texts to a workbook's table of shared strings, to which cells refer by number."""

import re

from lxml import etree

from translator._yada.spreadsheet.archive import DECLARATION
from translator._yada.spreadsheet.cells import string_item
from translator._yada.spreadsheet.part_lists import add_part
from translator._yada.spreadsheet.xlsx import Xlsx

_OPENING_TAG = re.compile(rb"<(?P<prefix>[\w.-]+:|)sst\b(?P<attributes>[^>]*?)(?P<closed>/?)>")
_COUNT = re.compile(rb"""(?P<attribute>\b(?:uniqueCount|count)=["'])(?P<number>\d+)""")
_UNIQUE_COUNT = re.compile(rb"""\suniqueCount=["']\d+["']""")


class NewStrings:
    """Collects the texts that an edit needs, and appends them to the table at the end."""

    def __init__(self, xlsx: Xlsx) -> None:
        self._xlsx = xlsx
        self._numbers: dict[str, int] = {}

    def number_of(self, text: str) -> int:
        """Return the number of a text among the shared strings, and add the text if needed.

        A string that the file already had is never reused, since it may be in bold or italics.
        """
        next_number = len(self._xlsx.strings) + len(self._numbers)
        return self._numbers.setdefault(text, next_number)

    def store(self) -> None:
        if not self._numbers:
            return
        part = self._xlsx.part_of("sharedStrings") or self._add_empty_table()
        archive = self._xlsx.archive
        archive.put(part, self._extended(archive.xml(part)))

    def _add_empty_table(self) -> str:
        namespace = etree.QName(self._xlsx.workbook).namespace
        table = DECLARATION + f'<sst xmlns="{namespace}"/>'.encode()
        return add_part(self._xlsx, "sharedStrings", "rIdText", table)

    def _extended(self, xml: bytes) -> bytes:
        """Return the XML of the table of strings, with the new strings appended.

        It is edited as bytes, since writing the XML anew would change how old strings are spelt.
        """
        opening = _OPENING_TAG.search(xml)
        if not opening:
            raise ValueError("its table of strings is damaged")
        prefix = opening["prefix"]
        attributes = _COUNT.sub(self._increased_count, opening["attributes"])
        if not re.search(rb"\scount=", attributes):  # the standard wants both counts, or neither
            attributes = _UNIQUE_COUNT.sub(b"", attributes)
        head = xml[: opening.start()] + b"<%ssst%s>" % (prefix, attributes)

        closing = b"</%ssst" % prefix
        rest = closing + b">" if opening["closed"] else xml[opening.end() :]
        # The strings end where the table does, or at its list of extensions.
        old_items, tail = re.split(rb"(?=<%sextLst|%s)" % (prefix, closing), rest, maxsplit=1)
        new_items = "".join(string_item(text, prefix.decode()) for text in self._numbers)
        return head + old_items + new_items.encode() + tail

    def _increased_count(self, count: re.Match[bytes]) -> bytes:
        return b"%s%d" % (count["attribute"], int(count["number"]) + len(self._numbers))
