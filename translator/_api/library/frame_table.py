"""Reading a table of priors: it is written as a model, and so gets a model's checks."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from numbers import Number
from typing import TYPE_CHECKING, Any

from translator._base.diagnostics import (
    Diagnostic,
    Location,
    Report,
    listing,
    suggest,
)
from translator._distributions.families import Uniform
from translator._dynare.shapes.shape import Shape
from translator._dynare.shapes.table import SHAPES, UNIFORM
from translator._dynare.syntax.other_priors import OtherPriors
from translator._dynare.syntax.statements import Target
from translator._dynare.text.positions import File
from translator._views.frames import PRIOR_COLUMNS, SUMMARY_COLUMNS
from translator._yada.parameters.format import CALIBRATED, simplified

if TYPE_CHECKING:
    from pandas import DataFrame

FRAME_NAME = "<frame>"
_PRIOR_LINE = "{target}, {start}, {lb}, {ub}, {shape}, {mean}, {sd}, {p3}, {p4};"
_REQUIRED_COLUMNS = ("target", "shape", "mean", "sd")
_NUMBER_COLUMNS = [column for column in PRIOR_COLUMNS if column not in ("target", "shape")]
_SHAPE_BY_SPELLING = {
    spelling: shape
    for shape in SHAPES
    for spelling in (simplified(shape.usual_spelling), *shape.spellings)
}
# Punctuation that says nothing about a shape. Any other, as in N+ or |N|, makes it another shape.
_DASH_BETWEEN_WORDS = re.compile(r"(?<=[\w.])\s*[-\u2010-\u2014]\s*(?=\w)")
_PLAIN_SHAPE = re.compile(r"[\w\s.,()$]*")
_NUMBER = r"(?:[\d.]*\d[\d.]*(?:e[+-]?\d+)?|inf(?:inity)?|\u221e)"
# Such as -1, 0,5 or [0, inf).
_NUMBERS_AS_TEXT = re.compile(rf"[\W_]*?{_NUMBER}(?:[\W_]|(?>{_NUMBER})|to)*+", re.IGNORECASE)


class FrameTable:
    """Writes a frame as a model, which is made of checked names and numbers alone.

    Row n becomes line n, so that a fault in the model can be told by its row. With
    `may_hold_values`, a row may have the shape "calibrated", and its line then has no prior.
    """

    def __init__(self, frame: "DataFrame", may_hold_values: bool) -> None:
        self._report = Report()
        self._may_hold_values = may_hold_values
        self._where = Location(FRAME_NAME)  # the whole table, and later the row that is being read
        self._labels = list(frame.index)
        self._names: dict[str, str] = {}  # each with the keyword that declares it
        self._held: dict[str, float] = {}  # by the keys of the targets
        self.file = File(FRAME_NAME, self._as_model(self._rows_of(frame)))

    def report_faults(self, report: Report) -> None:
        """Add the faults of the cells to `report`, and raise if they leave no row to be read."""
        for diagnostic in self._report.found:
            report.keep(diagnostic)
        if not self._names:
            report.raise_errors()

    def other_priors(self, report: Report) -> OtherPriors:
        self.report_faults(report)
        return OtherPriors.read(self.file, self._held, report)

    def with_row_labels(self, diagnostics: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
        """Return the diagnostics with each of the table's rows named by its label.

        The table's `version-sensitive` warnings are dropped: a table states the priors themselves,
        so no release of Dynare affects its rows.
        """
        relevant = (
            diagnostic
            for diagnostic in diagnostics
            if not (diagnostic.file == FRAME_NAME and diagnostic.code == "version-sensitive")
        )
        return tuple(map(self._with_row_label, relevant))

    def _with_row_label(self, found: Diagnostic) -> Diagnostic:
        if found.file != FRAME_NAME or not found.source or found.line > len(self._labels):
            return found
        message = f"row {self._labels[found.line - 1]}: {found.message}"
        return replace(found, message=message, source="", column=1)

    def _rows_of(self, frame: "DataFrame") -> list[dict[str, Any]]:
        """Check the frame's columns, and return each row as a dict of cells by header."""
        if "target" in map(_header, frame.index.names) and "target" not in map(_header, frame):
            frame = frame.reset_index()
        headers = [*map(_header, frame.columns)]
        self._require_columns(headers)
        if frame.empty:
            remedy = "Give one prior a row."
            self._report.stop("no-block", self._where, "the frame has no rows", remedy)
        without_gaps = frame.astype(object).where(frame.notna(), None)
        rows = list(without_gaps.itertuples(index=False, name=None))
        for header, *cells in zip(headers, *rows, strict=True):
            if header not in PRIOR_COLUMNS + SUMMARY_COLUMNS and any(map(_holds_numbers, cells)):
                self._warn_of_unread_column(header)
        return [dict(zip(headers, row, strict=True)) for row in rows]

    def _require_columns(self, headers: list[str]) -> None:
        faulty = []
        for column in PRIOR_COLUMNS:
            is_missing = column in _REQUIRED_COLUMNS and column not in headers
            if is_missing or headers.count(column) > 1:
                faulty.append(column)
        if faulty:
            message = f"the frame needs one column each for {listing(faulty)}"
            remedy = f"Its columns are {', '.join(headers)}."
            self._report.stop("bad-fields", self._where, message, remedy)

    def _warn_of_unread_column(self, header: str) -> None:
        message = f"the column {header[:40]!r} holds numbers, and is not read"
        columns_hint = f"Those that are read: {', '.join(PRIOR_COLUMNS)}."
        remedy = suggest(header, PRIOR_COLUMNS, columns_hint)
        self._report.add("unread-column", self._where, message, remedy)

    def _as_model(self, rows: list[dict[str, Any]]) -> str:
        lines = [self._line(number, row) for number, row in enumerate(rows, 1)]
        declared = "".join(f"{kind} {name};\n" for name, kind in self._names.items())
        return "estimated_params; {}\nend;\n{}".format("\n".join(lines), declared)

    def _line(self, number: int, row: dict[str, Any]) -> str:
        """The row as a line of estimated_params; empty if it has a fault."""
        self._where = Location(FRAME_NAME, line=number, column=1, source="row")
        errors_before = self._report.errors
        target = self._target(row["target"])
        if self._may_hold_values and str(row["shape"]).strip().lower() == CALIBRATED:
            return self._calibrated_line(target, row["mean"], errors_before)
        shape = self._shape(row["shape"])
        numbers = {column: self._number(column, row.get(column)) for column in _NUMBER_COLUMNS}
        if shape == UNIFORM:
            self._warn_of_uniform_without_ends(target, numbers)
            _drop_redundant_moments(numbers)
            self._refuse_uniform_stated_twice(target, numbers)
        elif shape and numbers["sd"] is None and self._report.errors == errors_before:
            message = f"the sd of {target} is empty"
            self._report.add("bad-cell", self._where, message, "Write inf for an infinite one.")
        if shape is None or self._report.errors > errors_before:
            return ""
        self._declare(target)
        texts = {column: "" if value is None else repr(value) for column, value in numbers.items()}
        return _PRIOR_LINE.format(target=target, shape=shape.keywords[0], **texts)

    def _calibrated_line(self, target: Target, mean: object, errors_before: int) -> str:
        """Return the line for a calibrated row, whose value is its mean; "" if it has a fault.

        The other cells of such a row are not read, since they may be left from its prior.
        """
        value = self._number("mean", mean)
        if self._report.errors > errors_before:
            return ""
        if value is None or math.isinf(value):
            message = f"{target} is calibrated, but its mean is no finite number"
            self._report.add("bad-cell", self._where, message, "Write its value under mean.")
            return ""
        self._declare(target)
        self._held[target.key] = value
        return f"{target}, {value!r};"

    def _declare(self, target: Target) -> None:
        declaration = "parameters" if target.kind == "parameter" else "varexo"
        self._names |= dict.fromkeys(target.names, declaration)

    def _target(self, cell: object) -> Target:
        target = Target.from_text(cell if isinstance(cell, str) else "")
        if not all(re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII) for name in target.names):
            remedy = 'Write a name in ASCII, or "stderr e", "corr e, u" or "skew e".'
            self._report.add("bad-target", self._where, f"{str(cell)[:80]!r} is no target", remedy)
        return target

    def _shape(self, cell: object) -> Shape | None:
        text = str(cell)
        shape = _parse_shape(text)
        if shape is None:
            known = ", ".join(known_shape.usual_spelling for known_shape in SHAPES)
            remedy = (
                f"The shapes are {known}. "
                "For a normal that is cut, write normal, and give its ends as p3 and p4."
            )
            self._report.add("unknown-shape", self._where, f"{text[:80]!r} is no shape", remedy)
        return shape

    def _warn_of_uniform_without_ends(
        self, target: Target, numbers: dict[str, float | None]
    ) -> None:
        """Warn of a uniform prior that is given by its mean and sd, and not by its ends.

        Papers often print the ends of a uniform in the columns for the mean and the sd.
        """
        mean, sd = numbers["mean"], numbers["sd"]
        has_ends = numbers["p3"] is not None and numbers["p4"] is not None
        if has_ends or mean is None or sd is None:
            return
        with suppress(ValueError):  # an impossible prior gets its error later
            low, high = Uniform.from_moments(mean, sd).support
            self._report.add(
                "uniform-ends",
                self._where,
                f"the uniform prior of {target} has the mean {mean:g} and the sd {sd:g}, "
                f"and so runs from {low:.4g} to {high:.4g}",
                "If the two numbers are its ends, put them under p3 and p4. "
                "Giving the ends there also stops this warning.",
                str(target),
            )

    def _refuse_uniform_stated_twice(
        self, target: Target, numbers: dict[str, float | None]
    ) -> None:
        """Report an error for a uniform prior whose ends do not fit its mean and sd.

        This happens when the sd in `to_frame()` has been scaled, and its ends have not.
        """
        has_ends = numbers["p3"] is not None and numbers["p4"] is not None
        if has_ends and (numbers["mean"] is not None or numbers["sd"] is not None):
            message = f"the uniform prior of {target} has ends that do not fit its mean and sd"
            remedy = "Empty p3 and p4 for the mean and sd to count, or empty those two."
            self._report.add("impossible-prior", self._where, message, remedy, str(target))

    def _number(self, column: str, cell: Any) -> float | None:
        if isinstance(cell, str):
            cell = cell.strip().replace("\u2212", "-").replace("\u221e", "inf")
            cell = None if cell in ("", "-", "\u2013", "\u2014") else cell
        try:
            if isinstance(cell, bool):
                raise TypeError
            return None if cell is None or math.isnan(float(cell)) else float(cell)
        except (TypeError, ValueError, OverflowError):
            message = f"the {column} is {str(cell)[:40]!r}, which is no number"
            self._report.add("bad-cell", self._where, message, "Write a number, or leave it empty.")
            return None


def _header(column: object) -> str:
    return str(column).strip().lower()


def _parse_shape(text: str) -> Shape | None:
    """The shape that a paper means by, say, "Inv. Gamma (type II)"."""
    if not _PLAIN_SHAPE.fullmatch(_DASH_BETWEEN_WORDS.sub(" ", text[:200])):
        return None
    word = re.sub(r"(pdf|distribution|dist)$|type", "", simplified(text))
    word = re.sub(r"(?:(?<=gamma)|(?<=ig))i{1,2}$", lambda roman: str(len(roman[0])), word)
    return _SHAPE_BY_SPELLING.get(word)


def _holds_numbers(cell: object) -> bool:
    if isinstance(cell, str):
        return bool(_NUMBERS_AS_TEXT.fullmatch(cell[:200]))
    if isinstance(cell, tuple | list):
        return any(map(_holds_numbers, cell))
    return isinstance(cell, Number) and not isinstance(cell, bool)


def _drop_redundant_moments(numbers: dict[str, float | None]) -> None:
    """Empty a uniform prior's mean and sd where they only repeat what its ends imply.

    Dynare refuses a mean and an sd beside the ends, but a table may have both.
    """
    low, high = numbers["p3"], numbers["p4"]
    if low is not None and high is not None and 0 < high - low < math.inf:
        law = Uniform(low, high)
        for column, value in (("mean", law.mean), ("sd", law.sd)):
            if math.isclose(numbers[column] or 0.0, value, abs_tol=1e-9 * law.sd):
                numbers[column] = None
