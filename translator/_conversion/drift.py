"""How a workbook differs, in meaning, from what its model gives today."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from translator._base.diagnostics import Diagnostic, Location, Report, diagnose
from translator._conversion.difference import Difference, distinct
from translator._conversion.forward import Conversion, Item
from translator._distributions.families import Uniform
from translator._distributions.inverse_gamma import InverseGamma
from translator._distributions.law import split_shift
from translator._dynare.syntax.symbols import PLANNER_DISCOUNT
from translator._dynare.text.positions import cite
from translator._yada.parameters import format as fmt
from translator._yada.parameters.dialects import Dialect
from translator._yada.parameters.function_code import FunctionCode, differences
from translator._yada.parameters.rows import Row, numbers_of
from translator._yada.parameters.update_function import is_sealed
from translator._yada.workbook.changes import shown
from translator._yada.workbook.function_file import FunctionFile, unassigned_function
from translator._yada.workbook.outdated import outdated_numbers, outdated_spellings
from translator._yada.workbook.reader import Contents
from translator._yada.workbook.record import Record

DEFAULT_RTOL = 1e-11  # above the noise of a spreadsheet's 15 digits, and far below any edit
_MISTAKE_RTOL = 1e-3  # people type about four digits


def extra_rows(items: Sequence[Item], contents: Contents) -> list[Row]:
    """The rows of the workbook that the model does not give."""
    names = {item.row.name for item in items}
    return [row for name, row in contents.rows.items() if name not in names]


@dataclass
class Comparison:
    """Reports how one sheet and its update function differ from a model.

    `remedy` says how to update the workbook, given whether that needs --force. It is slow, and so
    is called only where there is a difference.
    """

    contents: Contents
    rtol: float
    remedy: Callable[[bool], str]
    report: Report

    def run(self, conversion: Conversion) -> None:
        contents = self.contents
        items = conversion.items
        for item in items:
            if found := contents.rows.get(item.row.name):
                self._compare(item, found)
            elif item.row.name not in contents.lines:  # else its faulty cell is reported
                self._report_missing_row(item)
        block = items[0].where  # the line in the model for a difference that has none of its own
        our_rows = {note.name for note in contents.record.notes} if contents.record else set()
        for row in extra_rows(items, contents):
            if row.status == fmt.ESTIMATED or conversion.options.calibrated:
                self._report_extra_row(row, was_ours=row.name in our_rows, block=block)
        self._compare_function(conversion)
        self._compare_dialect(block)

    def _compare_dialect(self, block: Location) -> None:
        """Report the cells that an earlier release wrote in a way that YADA misreads.

        Such a cell is reported even if, in its own dialect, it agrees with the model.
        """
        layout = self.contents.layout
        for cell in (*outdated_spellings(self.contents), *outdated_numbers(self.contents)):
            message = (
                f"{layout.cell(*cell.position)}: an earlier release wrote {shown(cell.old)} here, "
                f"where YADA needs {shown(cell.new)}"
            )
            where = layout.where(*cell.position)
            self._keep(diagnose("outdated-format", where, message, self.remedy(False)), block)

    def _is_close(self, first: float | None, second: float | None, rtol: float = 0) -> bool:
        if first is None or second is None:
            return first == second
        return math.isclose(first, second, rel_tol=max(rtol, self.rtol))

    def _report_missing_row(self, item: Item) -> None:
        row = item.row
        workbook = Path(self.contents.file).name
        record = self.contents.record
        code = "missing-row"
        # A YADA model written by hand has calibrations of its own, and needs not all of Dynare's.
        if row.status == fmt.CALIBRATED and (
            record is None or _was_omitted_by_release_1_0(row, record)
        ):
            code = "unmatched-row"
        self.report.add(
            code,
            item.where,
            f"{workbook} has no row {row.name}, "
            f"which should be {_summary(row, self.contents.dialect)}",
            self.remedy(False),
            row.target,
        )

    def _report_extra_row(self, row: Row, was_ours: bool, block: Location) -> None:
        """Report a row that the model does not give.

        The team may keep calibrations of its own, so such a row is only "unmatched". If this tool
        wrote the row, its parameter has left the model.
        """
        code = "extra-row"
        if row.status == fmt.CALIBRATED and not was_ours:
            code = "unmatched-row"
        found = diagnose(
            code,
            self.contents.where(row.name),
            f"{self.contents.cell(row.name)}: the model gives no row {row.name}, "
            f"which here is {_summary(row, self.contents.dialect)}",
            "Delete the row, or match it with --rename.",
        )
        self._keep(found, block)

    def _compare(self, item: Item, found: Row) -> None:
        wanted, dialect = item.row, self.contents.dialect
        if found.status != wanted.status:
            in_model, in_file = _summary(wanted, dialect), _summary(found, dialect)
            status = Difference.of_field("status", in_model, in_file)
            self._add(status, item, "status")
            return
        if not self._is_close(found.initial_value, wanted.initial_value):
            self._add_number(item, "initial_value", wanted.initial_value, found.initial_value)
        if found.prior_type != wanted.prior_type:
            in_model, in_file = dialect.describe(wanted), dialect.describe(found)
            prior = Difference("changed-prior", "prior", in_model, in_file)
            self._add(prior, item, "prior_type")
            return
        self._compare_numbers(item, found)

    def _compare_numbers(self, item: Item, found: Row) -> None:
        """Compare the parameters and bounds of two priors of one type."""
        dialect = self.contents.dialect
        in_model = numbers_of(dialect.as_written(item.row))
        in_file = numbers_of(dialect.as_written(found))
        changed = [
            field for field in in_model if not self._is_close(in_file[field], in_model[field])
        ]
        if not changed:
            return
        if mistake := self._typical_mistake(item, found):
            slip = Difference(
                "manual-slip", "prior", dialect.describe(item.row), dialect.describe(found)
            )
            self._add(slip, item, changed[0], cause=mistake)
            return
        for field in changed:
            self._add_number(item, field, in_model[field], in_file[field])

    def _add_number(
        self, item: Item, field: str, in_model: float | None, in_file: float | None
    ) -> None:
        self._add(Difference.of_field(field, *distinct(in_model, in_file)), item, field)

    def _add(self, difference: Difference, item: Item, field: str, cause: str = "") -> None:
        """Report a difference at the cell of `field` in the item's row."""
        name = item.row.name
        fault = difference.mismatch_message(name, model=f"the model ({cite(item.where)})")
        message = f"{self.contents.cell(name, field)}: {fault}"
        if cause:
            message += f": {cause}"
        where = self.contents.where(name, field)
        found = diagnose(difference.code, where, message, self.remedy(False), item.row.target)
        self._keep(found, item.where)

    def _typical_mistake(self, item: Item, found: Row) -> str | None:
        """Describe the common mistake of a manual port that explains the row, or return None."""
        assert item.prior
        family = item.prior.family
        base, _ = split_shift(family)

        def typed(first: float, second: float | None) -> bool:
            """Whether the row has these parameters. None stands for any."""
            if not self._is_close(found.parameter_1, first, _MISTAKE_RTOL):
                return False
            return second is None or self._is_close(found.parameter_2, second, _MISTAKE_RTOL)

        if isinstance(base, InverseGamma) and found.prior_type == fmt.INVGAMMA:
            if typed(base.yada_s, base.yada_q):
                return None  # merely rounded
            # No cell holds an infinite sd, so people type anything for it.
            sd = family.sd if math.isfinite(family.sd) else None
            if typed(family.mean, sd):
                return "Dynare's mean and sd were typed as YADA's (s~, q~)"
            if typed(base.s, base.nu):
                return "s was typed for s~, which is sqrt(s/nu)"
        if isinstance(base, Uniform) and typed(base.mean, base.sd):
            return "the uniform's mean and sd were typed as its ends"
        return None

    def _compare_function(self, conversion: Conversion) -> None:
        workbook = self.contents.book.path
        function = conversion.function
        file = self.contents.function(workbook)
        if not function and not file.is_ours:
            return
        wanted = FunctionCode(function.text(file.path.stem))
        block = conversion.items[0].where
        second = file.beside_link
        if second and differences(FunctionCode(second.text or ""), wanted, self.rtol):
            message = "this update function is stale, and lies beside a mere link to the workbook"
            remedy = f"Delete it, and let YADA use {file.path}."
            where = Location(str(second.path))
            self._keep(diagnose("stale-update-function", where, message, remedy), block)
        if file.text is None:
            if not self._has_older_function(wanted):
                message = f"the update function {file.path.name} is missing"
                self._report_stale_function(file, message, block)
            return
        stale = differences(FunctionCode(file.text), wanted, self.rtol)
        lines = _computed_parameter_locations(conversion)
        for difference in stale:
            message = f"the update function is stale: {difference.description}"
            self._report_stale_function(file, message, lines.get(difference.parameter, block))
        if not stale and not function:
            message = "the update function is stale: it is no longer needed"
            self._report_stale_function(file, message, block)

    def _has_older_function(self, wanted: FunctionCode) -> bool:
        """Whether there is a function that names no sheet and computes what is `wanted`.

        Release 1.0.0 wrote one function for all sheets. It still counts where it is right.
        """
        older = unassigned_function(self.contents.book.path)
        if older is None:
            return False
        return not differences(FunctionCode(older.text or ""), wanted, self.rtol)

    def _report_stale_function(self, file: FunctionFile, message: str, in_model: Location) -> None:
        where = self.contents.book.path if file.text is None else file.path
        is_edited = file.text is not None and not is_sealed(file.text)
        remedy = self.remedy(is_edited)
        found = diagnose("stale-update-function", Location(str(where)), message, remedy)
        self._keep(found, in_model)

    def _keep(self, diagnostic: Diagnostic, in_model: Location) -> None:
        self.report.keep(replace(diagnostic, in_model=in_model))


def _computed_parameter_locations(conversion: Conversion) -> dict[str, Location]:
    """Where the model states each parameter that the update function computes."""
    lines = {item.link.name: item.where for item in conversion.items if item.link}
    for formula in conversion.formulas:
        for result in formula.results:
            _, _, name = result.rpartition(".")  # after the name of the structure
            lines[name] = formula.where
    return lines


def _was_omitted_by_release_1_0(row: Row, record: Record) -> bool:
    """Whether release 1.0.0 left this row out, since it could not work out the value."""
    if record.sheet is not None:
        return False
    if row.target == PLANNER_DISCOUNT:  # it did not see this one, and so gave no warning
        return True
    # That release named such values in a warning, and only its wording is on record.
    _, _, left_out = record.warnings.partition("left out as unknown:")
    target = re.escape(row.target or "")
    return bool(re.search(rf" {target}(?:[,;]| \(|\Z)", left_out))


def _summary(row: Row, dialect: Dialect) -> str:
    if row.prior_type is None:
        return f"calibrated at {row.initial_value:.10g}"
    return f"estimated with {dialect.describe(row)}"
