"""How the rows that YADA reports differ from those that the model gives."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from translator._base.diagnostics import Diagnostic, Location, Report, diagnose, listing
from translator._conversion.difference import Difference
from translator._conversion.forward import Conversion, Item
from translator._yada.parameters.dialects import current_dialect
from translator._yada.parameters.readings import Reading, log_jacobian, readings_with_log_prior
from translator._yada.parameters.rows import Row, log_prior, numbers_of
from translator._yada.report import PrintedNumber, YadaReport

_REMEDY = "Check that YADA read this model's workbook, and that the options here are the same."


@dataclass
class ReportComparison:
    """Reports how YADA's report differs from a model: row by row, and then in its totals."""

    yada: YadaReport
    rtol: float
    report: Report

    def run(self, conversion: Conversion) -> str:
        """Compare, and return a summary line of what agrees. It is empty if a row differs."""
        estimated = [item for item in conversion.items if item.prior]
        earlier_errors = self.report.errors
        self._compare_rows(estimated)
        if self.report.errors > earlier_errors:
            return ""
        rows = [item.row for item in estimated]
        totals = self._compare_totals(rows, block=estimated[0].where)
        return f"{self.yada.file}: {_agreement(len(rows), totals)}."

    def _keep(self, diagnostic: Diagnostic, in_model: Location) -> None:
        self.report.keep(replace(diagnostic, in_model=in_model))

    def _compare_rows(self, estimated: Sequence[Item]) -> None:
        for item in estimated:
            if item.row.name in self.yada.rows:
                self._compare(item)
            else:
                prior = current_dialect().describe(item.row)
                message = f"{self.yada.file} has no row {item.row.name}, {prior}"
                self.report.add("missing-row", item.where, message, _REMEDY, item.row.target)
        names = {item.row.name for item in estimated}
        for name in self.yada.rows:
            if name not in names:
                message = f"YADA estimated {name}, for which the model gives no estimated row"
                found = diagnose("extra-row", self.yada.where(name), message, _REMEDY)
                self._keep(found, estimated[0].where)

    def _compare(self, item: Item) -> None:
        name = item.row.name
        for difference in self._differences(item.row):
            message = difference.mismatch_message(name)
            where = self.yada.where(name)
            found = diagnose(difference.code, where, message, _REMEDY, item.row.target)
            self._keep(found, item.where)

    def _differences(self, row: Row) -> Iterator[Difference]:
        found = self.yada.rows[row.name]
        wanted = {"initial_value": row.initial_value}
        if found.prior_type == row.prior_type:
            # The report has rounded the numbers of the cells, so those are what is compared.
            cells = current_dialect().as_written(row)
            for field, value in numbers_of(cells).items():
                wanted[field] = value or 0.0
        else:
            describe = current_dialect().describe
            yield Difference("changed-prior", "prior", describe(row), describe(found))
        for field, value in wanted.items():
            printed = self.yada.printed[row.name][field]
            if not printed.fits(value, self.rtol):
                yield Difference.of_field(field, f"{value:.10g}", f"{printed.value:.10g}")

    def _compare_totals(self, rows: Sequence[Row], block: Location) -> list[str]:
        """Compare the log prior and the log Jacobian. Returns the names of those that agree."""
        # The workbook may have held the model's numbers, or just the digits that are printed.
        versions = [rows]
        printed_rows = list(self.yada.rows.values())
        if _are_valid_priors(printed_rows):
            versions.append(printed_rows)

        if not any(self.yada.log_prior.fits(log_prior(version) or 0.0) for version in versions):
            self._report_log_prior_difference(versions, block)
            return []
        printed = self.yada.log_jacobian
        log_jacobians = [log_jacobian(version) for version in versions]
        of_model = log_jacobians[0]
        if printed is None or of_model is None:
            return ["the log prior"]
        if any(total is not None and printed.fits(total) for total in log_jacobians):
            return ["the log prior", "the log Jacobian"]
        message = (
            f"YADA's initial log Jacobian is {printed.value:.6f}, but the rows give {of_model:.6f}"
        )
        remedy = "The priors agree, so this YADA transforms some parameter otherwise than in 2011."
        self._report_total_difference(printed, message, remedy, block)
        return ["the log prior"]

    def _report_log_prior_difference(
        self, versions: Sequence[Sequence[Row]], block: Location
    ) -> None:
        """Report that YADA's log prior differs, with any other readings that would explain it.

        The first of the `versions` of the rows has the model's own numbers.
        """
        printed = self.yada.log_prior
        message = (
            f"the rows agree, but YADA's initial log prior is {printed.value:.6f}, "
            f"and they give {log_prior(versions[0]):.6f}"
        )
        remedy = "No other reading that is known here explains it. Look for a system prior in YADA."
        if readings := _matching_readings(printed, versions):
            message += (
                f"; YADA's number follows if {listing(reading.meaning for reading in readings)}"
            )
            options = dict.fromkeys(reading.avoided_by for reading in readings)
            remedy = f"That is not Dynare's prior. Converting with {listing(options)} avoids it."
        self._report_total_difference(printed, message, remedy, block)

    def _report_total_difference(
        self, printed: PrintedNumber, message: str, remedy: str, block: Location
    ) -> None:
        where = Location(self.yada.file, printed.line)
        self._keep(diagnose("changed-log-prior", where, message, remedy), block)


def _are_valid_priors(rows: Sequence[Row]) -> bool:
    """Whether all rows are possible priors. Rounding may have printed a small sd as 0."""
    try:
        log_prior(rows)
    except ValueError:
        return False
    return True


def _matching_readings(printed: PrintedNumber, versions: Sequence[Sequence[Row]]) -> list[Reading]:
    for rows in versions:
        if readings := readings_with_log_prior(rows, printed.fits):
            return readings
    return []


def _agreement(row_count: int, totals: Sequence[str]) -> str:
    """Say what agrees, such as '4 rows and the log prior agree'."""
    if row_count == 1 and not totals:
        return "the row agrees"
    rows = "the row" if row_count == 1 else f"{row_count} rows"
    return f"{listing([rows, *totals])} agree"
