"""Editing an .xlsx file in place. Every part that a change does not concern keeps its bytes."""

from collections.abc import Collection, Iterable

from translator._yada.spreadsheet.archive import (
    CONTENT_TYPES,
    SPREADSHEET_TYPE,
    Archive,
    new_child,
)
from translator._yada.spreadsheet.dependents import StaleFormulas, stale_formulas
from translator._yada.spreadsheet.growth import Growth
from translator._yada.spreadsheet.new_strings import NewStrings
from translator._yada.spreadsheet.part_lists import remove_part
from translator._yada.spreadsheet.ranges import Position, SheetArea
from translator._yada.spreadsheet.sheet_editor import SheetEditor
from translator._yada.spreadsheet.xlsx import Xlsx

# The format fixes the order of a workbook's elements.
_BEFORE_CALCULATION = ("{*}sheets", "{*}functionGroups", "{*}externalReferences", "{*}definedNames")


class Editor:
    """Collects the changes to one workbook. `finish` gives the new file."""

    def __init__(self, data: bytes) -> None:
        self._archive = Archive(data)
        self._xlsx = Xlsx(self._archive)
        self._sheets: dict[str, SheetEditor] = {}
        self._new_strings = NewStrings(self._xlsx)

    @property
    def is_signed(self) -> bool:
        return any(name.lower().startswith("_xmlsignatures/") for name in self._archive.names)

    @property
    def has_macros(self) -> bool:
        return self._xlsx.part_of("vbaProject") is not None

    def sheet(self, name: str) -> SheetEditor:
        if name not in self._sheets:
            self._sheets[name] = SheetEditor(self._xlsx, name, self._new_strings)
        return self._sheets[name]

    def growth(self, sheet: str, own_cells: Collection[Position]) -> Growth:
        """Return the `Growth` that finds room for the list of rows that holds `own_cells`."""
        return Growth(self._xlsx, self.sheet(sheet), own_cells)

    def drop_macros(self) -> None:
        """Make the file a plain .xlsx."""
        remove_part(self._xlsx, "vbaProject")
        types = self._archive.tree(CONTENT_TYPES)
        for entry in types.iter("{*}Override", "{*}Default"):
            if entry.get("ContentType", "").endswith("macroEnabled.main+xml"):
                entry.set("ContentType", f"{SPREADSHEET_TYPE}.sheet.main+xml")
                self._archive.put_tree(CONTENT_TYPES, types)

    def stale_formulas(self, vital_areas: Iterable[SheetArea]) -> StaleFormulas:
        """The formulas that the changes so far may have put out of date."""
        self._store_sheets()
        changed = {name: sheet.changed for name, sheet in self._sheets.items()}
        return stale_formulas(self._xlsx, changed, vital_areas)

    def finish(self) -> bytes:
        """The file with all its changes."""
        self._store_sheets()
        self._new_strings.store()
        if any(sheet.replaced_formulas for sheet in self._sheets.values()):
            # Excel rebuilds its list of formulas, but takes a wrong entry for damage.
            remove_part(self._xlsx, "calcChain")
        return self._archive.packed()

    def _store_sheets(self) -> None:
        for sheet in self._sheets.values():
            if sheet.changed or sheet.has_dropped_results:
                self._archive.put_tree(sheet.part, sheet.root)

    def request_recalculation(self) -> None:
        """Make Excel calculate every formula when it opens the file."""
        workbook = self._xlsx.workbook
        settings = workbook.find("{*}calcPr")
        if settings is None:
            settings = new_child(workbook, "calcPr")
            earlier = list(workbook.iterchildren(*_BEFORE_CALCULATION))
            earlier[-1].addnext(settings)
        if settings.get("fullCalcOnLoad") not in ("1", "true"):
            settings.set("calcCompleted", "0")  # tells our reader that a stored 0 is a true result
        settings.set("fullCalcOnLoad", "1")
        self._archive.put_tree(self._xlsx.main, workbook)
