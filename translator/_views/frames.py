"""Results as pandas DataFrames."""

from collections.abc import Sequence
from dataclasses import astuple, fields
from typing import TYPE_CHECKING

from translator._yada.parameters.rows import Row

if TYPE_CHECKING:
    from pandas import DataFrame

PRIOR_COLUMNS = ("target", "shape", "mean", "sd", "p3", "p4", "start", "lb", "ub")
SUMMARY_COLUMNS = ("mode", "median", "interval_low", "interval_high", "prior_mean", "prior_sd")
_TEXT_COLUMNS = ("name", "target", "status", "prior_type", "shape")


def of_rows(rows: Sequence[Row]) -> "DataFrame":
    columns = [field.name for field in fields(Row)]
    return _frame([astuple(row) for row in rows], columns)


def of_priors(lines: Sequence[tuple[object, ...]]) -> "DataFrame":
    return _frame(lines, [*PRIOR_COLUMNS, *SUMMARY_COLUMNS])


def _frame(lines: Sequence[tuple[object, ...]], columns: list[str]) -> "DataFrame":
    from pandas import DataFrame  # noqa: PLC0415

    frame = DataFrame(list(lines), columns=columns)
    # Else a column in which every number is missing would hold objects.
    return frame.astype({column: float for column in columns if column not in _TEXT_COLUMNS})
