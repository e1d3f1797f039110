"""Rows together with the places that they come from, and whether they make priors."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Protocol

from translator._base.diagnostics import Location, Report
from translator._distributions.law import Interval
from translator._yada.parameters import format as fmt
from translator._yada.parameters.dialects import Dialect
from translator._yada.parameters.links import Link
from translator._yada.parameters.rows import Row, law_of

_HELPER_NAME = re.compile(rf".+{fmt.HELPER_SUFFIX}_*")


class RowSource(Protocol):
    """A workbook's sheet, or YADA's report. `lines` has also the rows too faulty for `rows`."""

    @property
    def file(self) -> str: ...
    @property
    def chosen_sheet(self) -> str | None: ...  # if several hold priors
    @property
    def dialect(self) -> Dialect: ...  # by which the rows were read
    @property
    def rows(self) -> Mapping[str, Row]: ...
    @property
    def lines(self) -> Mapping[str, int]: ...
    @property
    def links(self) -> Mapping[str, Link]: ...
    @property
    def bounds(self) -> Mapping[str, Interval]: ...  # the model's lb and ub, where recorded
    def where(self, name: str, field: str = "name") -> Location: ...
    def cell(self, name: str, field: str = "name") -> str: ...


def check_priors(contents: RowSource, rows: Iterable[Row], report: Report) -> None:
    """Report each of `rows` whose numbers make no prior, or that starts outside it."""
    for row in rows:
        _warn_if_unlinked_helper(contents, row, report)
        name = row.name
        try:
            law = law_of(row)
        except ValueError as problem:
            cell = contents.cell(name, "parameter_1")
            message = f"{cell}: the {row.prior_type} prior of {name} is impossible: {problem}"
            remedy = "Fix the row's prior parameters or bounds."
            report.add("impossible-prior", contents.where(name, "parameter_1"), message, remedy)
            continue
        if row.prior_type in fmt.FOREIGN_TYPES:
            message = f"{name} has a {row.prior_type} prior, whose density is not known here"
            remedy = "It is listed but not drawn, and no log prior can be given."
            report.add("foreign-type", contents.where(name, "prior_type"), message, remedy)
        elif law and not math.isfinite(law.logpdf(row.initial_value)):
            low, high = law.support
            report.add(
                "start-outside-support",
                contents.where(name, "initial_value"),
                f"{contents.cell(name, 'initial_value')}: {name} starts at "
                f"{row.initial_value:g}, where its prior has no density",
                f"Give an initial value between {low:g} and {high:g}.",
            )


def _warn_if_unlinked_helper(contents: RowSource, row: Row, report: Report) -> None:
    """Warn of a row that is named like a helper, but has no link.

    Without a record, only the update function says that a row is a helper.
    """
    may_be_helper = not row.target and row.prior_type and _HELPER_NAME.fullmatch(row.name)
    if may_be_helper and row.name not in contents.links:
        report.add(
            "helper-parameter",
            contents.where(row.name),
            f"{row.name} is named like a helper, but no update function beside this file states "
            "its link, so it is read as a parameter",
            "If it is a helper, run convert --into again to write that function.",
            row.name,
        )
