"""Finding the formulas whose stored results may depend on changed cells."""

import re
from bisect import bisect_left
from collections.abc import Collection, Iterator

from translator._yada.spreadsheet.archive import Element
from translator._yada.spreadsheet.ranges import Area, Position, references
from translator._yada.spreadsheet.xlsx import Xlsx

_TEXT = re.compile(r'"[^"]*+"')
_WORD = re.compile(r"[\w.\\]++")
_LONGEST_FORMULA = 10_000  # Excel allows 8,192 characters
_DEEPEST_NAMES = 20


class Dependents:
    """Direct ones only: without one of those there is no indirect one either."""

    def __init__(
        self, xlsx: Xlsx, sheet: str, changed: Collection[Position], tables: list[str]
    ) -> None:
        self._xlsx, self._sheet = xlsx, sheet.lower()
        self._rows: dict[int, list[int]] = {}
        for row, column in sorted(changed):
            self._rows.setdefault(column, []).append(row)
        # Names that may stand for a changed cell. The two functions compute their references.
        self._names = {"indirect", "offset", *map(str.lower, tables)}
        defined = list(xlsx.workbook.iterfind("{*}definedNames/{*}definedName"))
        for _ in range(_DEEPEST_NAMES):
            found = {d.get("name", "").lower() for d in defined if self._reads(d.text or "", sheet)}
            if found <= self._names:
                break
            self._names |= found

    def cells(self) -> Iterator[str]:
        archive = self._xlsx.archive
        for sheet, part in self._xlsx.parts.items():
            rows = (
                archive.stream(part, "row") if re.search(rb"[<:]f[ >]", archive.xml(part)) else ()
            )
            for row in rows:
                for formula in row.iter("{*}f"):
                    if self._reads(formula.text or "", sheet, _reach(formula)):
                        yield f"{sheet}!{formula.getparent().get('r', '')}"

    def _reads(self, formula: str, own_sheet: str, reach: tuple[int, int] = (0, 0)) -> bool:
        if len(formula) > _LONGEST_FORMULA:
            return True
        formula = _TEXT.sub("", formula).lower()
        if not self._names.isdisjoint(_WORD.findall(formula)):
            return True
        for sheet, cells in references(formula):
            spans_sheets = ":" in (sheet or "")
            if spans_sheets or (sheet or own_sheet.lower()) == self._sheet:
                area = Area.from_text(cells)
                last = cells.rpartition(":")[2]
                bottom = area.bottom + (0 if re.search(r"\$\d", last) else reach[0])
                right = area.right + (0 if re.match(r"\$[a-z]", last) else reach[1])
                if self._is_changed(area._replace(bottom=bottom, right=right)):
                    return True
        return False

    def _is_changed(self, area: Area) -> bool:
        return any(
            bisect_left(rows, area.top) < bisect_left(rows, area.bottom + 1)
            for column, rows in self._rows.items()
            if area.left <= column <= area.right
        )


def _reach(formula: Element) -> tuple[int, int]:
    """A shared formula is written once, and stands for its copies below and to the right."""
    if formula.get("t") != "shared" or not formula.get("ref"):
        return 0, 0
    area = Area.from_text(formula.get("ref"))
    return area.bottom - area.top, area.right - area.left
