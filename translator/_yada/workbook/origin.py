"""The optional facts of a record, about the circumstances in which it was written.

They stand to the right of the format version, each label before its value. Every record has that
row, and older releases read only its first two cells. So no row has to be added or moved.
"""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from translator._base.options import Options
from translator._yada.spreadsheet.cells import cell_text
from translator._yada.spreadsheet.ranges import Position
from translator._yada.workbook.record_layout import RecordLayout

_WORKBOOK, _FROM_SETTINGS, _OVERRIDDEN = "written as", "from the settings", "without --set"
_VARIANT_OF = "variant of"
_LABELS = (_WORKBOOK, _FROM_SETTINGS, _OVERRIDDEN, _VARIANT_OF)
_FORMAT_VERSION = "format version"  # the label of the row
_CONFIG = "config"  # a key beside the options from the settings
_LONGEST_TEXT = 32_767  # in a cell


@dataclass(frozen=True)
class Origin:
    """The circumstances in which a record was written.

    Paths are relative to the model's folder. What a record does not state is empty.
    """

    workbook: str = ""  # the workbook's own path, by which a copy of it is recognised
    from_settings: Options = field(default_factory=Options)
    config: str = ""  # the file of those settings, if it was named with --config
    # What the model itself said for each name of --set; None where that was not known.
    overridden: Mapping[str, float | None] = field(default_factory=dict)
    variant_of: str = ""  # the model that was given other priors, from the workbook's folder


def has_origin(layout: RecordLayout) -> bool:
    return bool(_value_cells(layout))


def read_origin(layout: RecordLayout) -> Origin:
    """Read the origin from the record's sheet. A fact that is unreadable counts as missing."""
    cells = layout.cells_after(_FORMAT_VERSION)
    texts = {label: cell_text(cells.get(cell)) for label, cell in _value_cells(layout).items()}
    from_settings, options = _parsed_object(texts.get(_FROM_SETTINGS, "")), Options()
    config = cell_text(from_settings.pop(_CONFIG, ""))
    with suppress(ValueError):
        options = Options.of(from_settings)
    overridden = _parsed_object(texts.get(_OVERRIDDEN, ""))
    return Origin(
        workbook=texts.get(_WORKBOOK, ""),
        from_settings=options,
        config=config,
        variant_of=texts.get(_VARIANT_OF, ""),
        overridden={
            name: value for name, value in overridden.items() if isinstance(value, float | None)
        },
    )


def origin_cells(origin: Origin, layout: RecordLayout) -> Iterator[tuple[Position, str, str]]:
    """The cell of each fact's value, with its label and that value.

    A fact that the sheet lacks goes behind all that the row holds, such as someone's remark.
    """
    if _FORMAT_VERSION not in layout.facts:
        return
    row, label_column = layout.facts[_FORMAT_VERSION]
    cells = _value_cells(layout)
    taken = [*layout.cells_after(_FORMAT_VERSION), *cells.values()]
    last_column = max([label_column + 1, *(cell.column for cell in taken)])
    from_settings = origin.from_settings.stored()
    if from_settings and origin.config:
        from_settings[_CONFIG] = origin.config
    texts = (origin.workbook, _json(from_settings), _json(origin.overridden), origin.variant_of)
    for label, text in zip(_LABELS, texts, strict=True):
        if label not in cells:
            if not text:
                continue
            last_column += 2
            cells[label] = Position(row, last_column)
        yield cells[label], label, text


def _value_cells(layout: RecordLayout) -> dict[str, Position]:
    """Map each origin label that the sheet has to the cell of its value."""
    found: dict[str, Position] = {}
    for cell, content in layout.cells_after(_FORMAT_VERSION).items():
        if cell_text(content) in _LABELS:
            found.setdefault(cell_text(content), Position(cell.row, cell.column + 1))
    return found


def _json(table: Mapping[str, object]) -> str:
    """Return a table as JSON, or "{}" if that is too long for a cell."""
    text = json.dumps(table)
    return text if len(text) <= _LONGEST_TEXT else "{}"


def _parsed_object(text: str) -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        if isinstance(table := json.loads(text), dict):
            return table
    return {}
