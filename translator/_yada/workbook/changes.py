"""How the rows of a workbook change."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from translator._yada.parameters import format as fmt
from translator._yada.parameters.rows import Row, describe, numbers_of
from translator._yada.workbook.reader import Contents


@dataclass(frozen=True)
class Change:
    """One changed cell, or with the `column` "row" one row that is added or removed."""

    name: str
    cell: str
    column: str
    old: str | float | None
    new: str | float | None

    def __str__(self) -> str:
        if self.column == "row" and self.new is None:
            return f"{self.cell}: removed {self.name}, {self.old}"
        if self.column == "row":
            return f"{self.cell}: added {self.name}, {self.new}"
        old, new = (
            f"{value:.12g}" if isinstance(value, float) else value or "empty"
            for value in (self.old, self.new)
        )
        return f"{self.cell}: {self.column} of {self.name}: {old} -> {new}"


def differences(old: Row, new: Row) -> Iterable[tuple[str, Any, Any]]:
    """Each field with its old and new value. Another type empties all that it does not use."""
    fields = ["status", "initial_value"]
    if old.prior_type != new.prior_type:
        fields += [field for field in fmt.HEADERS if field not in ("name", *fields)]
    before, after = ({field: getattr(row, field) for field in fields} for row in (old, new))
    if old.prior_type == new.prior_type:
        before, after = before | numbers_of(old), after | numbers_of(new)
    for field, value in after.items():
        was = before[field]
        numeric = isinstance(was, float) and isinstance(value, float)
        cleared = value is None and old.prior_type != new.prior_type
        same = math.isclose(was, value, rel_tol=fmt.CELL_RTOL) if numeric else was == value
        if cleared or not same:
            yield field, was, value


def row_text(row: Row) -> str:
    return f"{describe(row)} {'from' if row.prior_type else 'at'} {row.initial_value:.12g}"


def changes_by_replacing(contents: Contents, rows: Sequence[Row]) -> list[Change]:
    """What differs once a new workbook with these rows has taken the old one's place."""
    changes = []
    for line, row in enumerate(rows, 2):
        if old := contents.rows.get(row.name):
            changes += [
                Change(row.name, contents.cell(row.name, field), fmt.HEADERS[field], was, value)
                for field, was, value in differences(old, row)
                if was != value
            ]
        else:
            changes.append(Change(row.name, f"{fmt.SHEET}!A{line}", "row", None, row_text(row)))
    names = {row.name for row in rows}
    return changes + [
        Change(name, contents.cell(name), "row", row_text(row), None)
        for name, row in contents.rows.items()
        if name not in names
    ]
