"""Results as pandas DataFrames."""

from collections.abc import Sequence
from dataclasses import asdict, fields
from typing import TYPE_CHECKING

from translator._yada.parameters.rows import Row

if TYPE_CHECKING:
    from pandas import DataFrame

_TEXT_FIELDS = ("name", "target", "status", "prior_type")


def of_rows(rows: Sequence[Row]) -> "DataFrame":
    from pandas import DataFrame  # noqa: PLC0415

    columns = [each.name for each in fields(Row)]
    frame = DataFrame([*map(asdict, rows)], columns=columns)
    return frame.astype({column: float for column in columns if column not in _TEXT_FIELDS})
