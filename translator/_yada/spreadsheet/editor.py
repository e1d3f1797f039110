"""Editing an .xlsx file in place. Every part that a change does not concern keeps its bytes."""

import posixpath
import re
from collections.abc import Collection, Iterable

from lxml import etree

from translator._yada.spreadsheet.archive import (
    DECLARATION,
    SPREADSHEET_TYPE,
    TYPES,
    Archive,
    new_child,
    relations_part,
)
from translator._yada.spreadsheet.cells import string_item
from translator._yada.spreadsheet.dependents import StaleFormulas, stale_formulas
from translator._yada.spreadsheet.growth import Growth
from translator._yada.spreadsheet.ranges import Position, SheetArea
from translator._yada.spreadsheet.sheet_editor import SheetEditor
from translator._yada.spreadsheet.xlsx import Xlsx

# The format fixes the order of a workbook's elements.
_BEFORE_CALCULATION = ("sheets", "functionGroups", "externalReferences", "definedNames")


class Editor:
    def __init__(self, data: bytes) -> None:
        self._archive = Archive(data)
        self._xlsx = Xlsx(self._archive)
        self._sheets: dict[str, SheetEditor] = {}
        self._new_strings: dict[str, int] = {}

    @property
    def is_signed(self) -> bool:
        return any(name.lower().startswith("_xmlsignatures/") for name in self._archive.names)

    @property
    def has_macros(self) -> bool:
        return self._xlsx.part_of("vbaProject") is not None

    def sheet(self, name: str) -> SheetEditor:
        if name not in self._sheets:
            self._sheets[name] = SheetEditor(self._xlsx, name, self._share)
        return self._sheets[name]

    def _share(self, text: str) -> int:
        """A new string even if an old one reads the same, since that may be in bold or italics."""
        return self._new_strings.setdefault(text, len(self._xlsx.strings) + len(self._new_strings))

    def growth(self, sheet: str, own_cells: Collection[Position]) -> Growth:
        """What finds room for the list of rows that `own_cells` belong to."""
        return Growth(self._xlsx, self.sheet(sheet), own_cells)

    def drop_macros(self) -> None:
        """Make the file a plain .xlsx."""
        self._remove("vbaProject")
        types = self._archive.tree(TYPES)
        for entry in types.iter("{*}Override", "{*}Default"):
            if entry.get("ContentType", "").endswith("macroEnabled.main+xml"):
                entry.set("ContentType", f"{SPREADSHEET_TYPE}.sheet.main+xml")
                self._archive.put_tree(TYPES, types)

    def stale_formulas(self, vital_areas: Iterable[SheetArea]) -> StaleFormulas:
        """The formulas that the changes so far may have put out of date."""
        self._store_sheets()
        changed = {name: sheet.changed for name, sheet in self._sheets.items()}
        return stale_formulas(self._xlsx, changed, vital_areas)

    def finish(self) -> bytes:
        """The file with all its changes."""
        self._store_sheets()
        self._append_strings()
        if any(sheet.replaced_formulas for sheet in self._sheets.values()):
            self._remove("calcChain")  # Excel rebuilds it, but takes a wrong entry for damage
        return self._archive.packed()

    def _store_sheets(self) -> None:
        for sheet in self._sheets.values():
            if sheet.changed or sheet.has_dropped_results:
                self._archive.put_tree(sheet.part, sheet.root)

    def ask_for_calculation(self) -> None:
        """Make Excel calculate every formula when it opens the file."""
        workbook = self._xlsx.workbook
        settings = workbook.find("{*}calcPr")
        if settings is None:
            settings = new_child(workbook, "calcPr")
            *_, last = workbook.iterchildren(*(f"{{*}}{tag}" for tag in _BEFORE_CALCULATION))
            last.addnext(settings)
        if settings.get("fullCalcOnLoad") not in ("1", "true"):
            settings.set("calcCompleted", "0")  # tells our reader that a stored 0 is a true result
        settings.set("fullCalcOnLoad", "1")
        self._archive.put_tree(self._xlsx.main, workbook)

    def _append_strings(self) -> None:
        """As bytes, since writing the XML anew would respell the team's strings."""
        if not self._new_strings:
            return
        part = self._xlsx.part_of("sharedStrings") or self._add_string_table()
        xml = self._archive.xml(part)
        opening = re.search(rb"<([\w.-]+:|)sst\b([^>]*?)(/?)>", xml)
        if not opening:
            raise ValueError("its table of strings is damaged")
        prefix, attributes, is_empty = opening.groups()
        closing = b"</%ssst" % prefix
        body = xml[opening.end() :] if not is_empty else closing + b">"
        old, end = re.split(rb"(?=<%sextLst|%s)" % (prefix, closing), body, maxsplit=1)
        new = "".join(string_item(text, prefix.decode()) for text in self._new_strings).encode()
        attributes = re.sub(
            rb"""(\b(?:uniqueCount|count)=["'])(\d+)""",
            lambda found: b"%s%d" % (found[1], int(found[2]) + len(self._new_strings)),
            attributes,
        )
        head = xml[: opening.start()] + b"<%ssst%s>" % (prefix, attributes)
        self._archive.put(part, head + old + new + end)

    def _add_string_table(self) -> str:
        archive, main = self._archive, self._xlsx.main
        part = posixpath.join(posixpath.dirname(main), "sharedStrings.xml")
        self._unlist("sharedStrings", part)
        relations, types = archive.tree(relations_part(main)), archive.tree(TYPES)
        family = next(r.get("Type") for r in relations if r.get("Type", "").endswith("/worksheet"))
        kind = family.replace("/worksheet", "/sharedStrings")
        new_child(relations, "Relationship", Id="rIdText", Type=kind, Target="sharedStrings.xml")
        content_type = f"{SPREADSHEET_TYPE}.sharedStrings+xml"
        new_child(types, "Override", PartName=f"/{part}", ContentType=content_type)
        archive.put_tree(relations_part(main), relations)
        archive.put_tree(TYPES, types)
        namespace = etree.QName(self._xlsx.workbook).namespace
        archive.put(part, DECLARATION + f'<sst xmlns="{namespace}" uniqueCount="0"/>'.encode())
        return part

    def _remove(self, kind: str) -> None:
        if part := self._xlsx.part_of(kind):
            self._unlist(kind, part)
            self._archive.put(part, None)
            self._archive.put(relations_part(part), None)

    def _unlist(self, kind: str, part: str) -> None:
        for listing, attribute, ending in (
            (relations_part(self._xlsx.main), "Type", kind),
            (TYPES, "PartName", part),
        ):
            root = self._archive.tree(listing)
            root[:] = [each for each in root if not each.get(attribute, "").endswith(f"/{ending}")]
            self._archive.put_tree(listing, root)
