"""How the rows that YADA reports differ from those that the model gives."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from translator._base.diagnostics import Location, Report, diagnose, listing
from translator._conversion.forward import Conversion, Item
from translator._yada.parameters import format as fmt
from translator._yada.parameters.readings import log_jacobian, readings_that_give
from translator._yada.parameters.rows import Row, describe, log_prior, numbers_of
from translator._yada.report import YadaReport

_REMEDY = "Check that YADA read this model's workbook, and that the options here are the same."


@dataclass
class ReportComparison:
    yada: YadaReport
    rtol: float
    report: Report

    def run(self, conversion: Conversion) -> str:
        """Returns what was confirmed, for the summary."""
        items, errors = [item for item in conversion.items if item.prior], self.report.errors
        for item in items:
            if item.row.name in self.yada.rows:
                self._compare(item)
            else:
                message = f"{self.yada.file} has no row {item.row.name}, {describe(item.row)}"
                self.report.add("missing-row", item.where, message, _REMEDY, item.row.target)
        rows = [item.row for item in items]
        for name in self.yada.rows.keys() - {row.name for row in rows}:
            message = f"YADA estimated {name}, for which the model gives no estimated row"
            self._add("extra-row", self.yada.where(name), message, _REMEDY, items[0].where)
        if self.report.errors > errors:
            return ""
        agreed = [f"{len(rows)} rows" if rows[1:] else "the row"]
        agreed += self._compare_totals(rows, items[0].where)
        return f"{self.yada.file}: {listing(agreed)} agree{'' if rows[1:] or agreed[1:] else 's'}."

    def _add(
        self,
        code: str,
        where: Location,
        message: str,
        remedy: str,
        line: Location,
        target: str | None = None,
    ) -> None:
        self.report.keep(replace(diagnose(code, where, message, remedy, target), in_model=line))

    def _compare(self, item: Item) -> None:
        row = item.row
        found, printed = self.yada.rows[row.name], self.yada.printed[row.name]
        where, wanted = self.yada.where(row.name), {"initial_value": row.initial_value}
        if found.prior_type == row.prior_type:
            wanted |= {field: value or 0.0 for field, value in numbers_of(row).items()}
        else:
            message = (
                f"the prior of {row.name} is {describe(found)}, but the model gives {describe(row)}"
            )
            self._add("changed-prior", where, message, _REMEDY, item.where, row.target)
        for field, value in wanted.items():
            if not printed[field].fits(value, self.rtol):
                code = "changed-start" if field == "initial_value" else "changed-prior"
                message = (
                    f"the {fmt.HEADERS[field]} of {row.name} is {printed[field].value:.10g}, "
                    f"but the model gives {value:.10g}"
                )
                self._add(code, where, message, _REMEDY, item.where, row.target)

    def _compare_totals(self, rows: Sequence[Row], block: Location) -> list[str]:
        """The workbook may have held the model's numbers, or just the digits that are printed."""
        versions, theirs = [rows], self.yada.log_prior
        with suppress(ValueError):
            log_prior(self.yada.rows.values())
            versions.append(list(self.yada.rows.values()))
        if not any(theirs.fits(log_prior(each) or 0.0) for each in versions):
            self._explain(versions, block)
            return []
        printed, ours = self.yada.log_jacobian, [*map(log_jacobian, versions)]
        if printed is None or ours[0] is None:
            return ["the log prior"]
        if any(each is not None and printed.fits(each) for each in ours):
            return ["the log prior", "the log Jacobian"]
        message = (
            f"YADA's initial log Jacobian is {printed.value:.6f}, but the rows give {ours[0]:.6f}"
        )
        remedy = "The priors agree, so this YADA transforms some parameter otherwise than in 2011."
        self._add(
            "changed-log-prior", Location(self.yada.file, printed.line), message, remedy, block
        )
        return ["the log prior"]

    def _explain(self, versions: Sequence[Sequence[Row]], block: Location) -> None:
        theirs = self.yada.log_prior
        message = (
            f"the rows agree, but YADA's initial log prior is {theirs.value:.6f}, "
            f"and they give {log_prior(versions[0]):.6f}"
        )
        remedy = "No other reading that is known here explains it. Look for a system prior in YADA."
        found = (readings_that_give(rows, theirs.fits) for rows in versions)
        if readings := next(filter(None, found), None):
            message += f"; YADA's number follows if {listing(each.meaning for each in readings)}"
            ways = dict.fromkeys(each.avoided_by for each in readings)
            remedy = f"That is not Dynare's prior. Converting with {listing(ways)} avoids it."
        self._add(
            "changed-log-prior", Location(self.yada.file, theirs.line), message, remedy, block
        )
