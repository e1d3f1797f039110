"""From a workbook's rows back to Dynare's statements."""

import json
import math
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from translator._base.diagnostics import Location, Report, suggest
from translator._conversion.naming import guess_target
from translator._distributions.families import Normal
from translator._distributions.law import (
    WHOLE_LINE,
    Family,
    Interval,
    Law,
    Truncated,
    overlap,
    uncut,
)
from translator._dynare.priors.prior import RANGES
from translator._dynare.releases import Release
from translator._dynare.shapes.shape import Fields
from translator._dynare.shapes.table import SHAPE_BY_KEYWORD, fields_for, shape_of
from translator._dynare.syntax.statements import Target
from translator._yada.parameters import format as fmt
from translator._yada.parameters.links import Link
from translator._yada.parameters.rows import Row, law_of, recalled_convention
from translator._yada.parameters.source import RowSource, check_priors

_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_RESERVED = {*SHAPE_BY_KEYWORD, "stderr", "corr", "end", "inf", "nan"}
_SOLVER_NOISE = 2e-13  # relative


class ParameterLaw(NamedTuple):
    law: Law
    start: float


def parameter_law(row: Row, link: Link | None) -> ParameterLaw:
    """Return the prior and start of a row's parameter, through the link if the row is a helper.

    Raises ValueError if the row gives no prior that Dynare knows.
    """
    law = law_of(row)
    if law is None:
        raise ValueError(f"Dynare has no {row.prior_type} prior")
    if link is None:
        return ParameterLaw(law, row.initial_value)
    with suppress(OverflowError):
        if through_link := link.law(law):
            return ParameterLaw(through_link, link.parameter(row.initial_value))
    raise ValueError(f"with this prior on the helper, {link.name} has none that Dynare knows")


def field_text(value: float | None) -> str:
    """Format a number as it was likely typed, without a solver's noise in the last digits."""
    if value is None:
        return ""
    if math.isnan(value):
        raise ValueError("it lies too far in a tail for floating point")
    short = f"{value:.12g}"
    if math.isclose(float(short), value, rel_tol=_SOLVER_NOISE):
        return short
    return repr(value)


def shape_and_fields(family: Family, fields: Fields) -> str:
    """The end of a prior line, such as 'beta_pdf, 0.5, 0.2'."""
    texts = [field_text(value) for value in fields]
    while len(texts) > 2 and not texts[-1]:  # Dynare needs the places of the mean and the sd
        texts.pop()
    return ", ".join([shape_of(family).keywords[0], *texts])


def reverse_rows(
    contents: RowSource, rename: Mapping[str, str], release: Release, report: Report
) -> str:
    """Return Dynare statements for the rows. Those that it cannot state are errors in `report`."""
    reverser = _Reverser(contents, _renamed_targets(contents, rename, report), release, report)
    for name in contents.lines:
        reverser.add(name)
    return reverser.text()


def _renamed_targets(
    contents: RowSource, rename: Mapping[str, str], report: Report
) -> dict[str, Target]:
    """Return the targets that --rename gives, by row name.

    --rename is TARGET=ROW as for convert, but ROW=TARGET is accepted too.
    """
    row_by_name = {name: name for name in contents.lines}
    row_by_name |= {link.name: helper for helper, link in contents.links.items()}
    targets = {}
    for target, name in rename.items():
        if name not in row_by_name and target in row_by_name:
            target, name = name, target
        if name in row_by_name:
            targets[row_by_name[name]] = Target.from_text(target)
        else:
            message = f"--rename names the row {name[:80]!r}, which the workbook lacks"
            example = 'Write --rename "stderr e=sigma_e" for a row sigma_e.'
            remedy = suggest(name, row_by_name, example)
            report.add("bad-rename", Location(contents.file), message, remedy)
    return targets


class _Reverser:
    """Collects the statement of each row. A ValueError says why Dynare cannot state one."""

    def __init__(
        self, contents: RowSource, renamed: dict[str, Target], release: Release, report: Report
    ) -> None:
        self._contents, self._renamed = contents, renamed
        self._release, self._report = release, report
        self._assignments: list[str] = []
        self._shock_lines: list[str] = []
        self._prior_lines: list[str] = []
        self._row_by_target: dict[str, str] = {}

    def text(self) -> str:
        paragraphs = []
        if sheet := self._contents.chosen_sheet:
            # Dynare expands @{...} even in a comment.
            paragraphs.append([f"// From the sheet {json.dumps(sheet).replace('@', ' ')}."])
        if self._assignments:
            paragraphs.append(self._assignments)
        if self._shock_lines:
            paragraphs.append(["shocks;", *self._shock_lines, "end;"])
        if self._prior_lines:
            paragraphs.append(["estimated_params;", *self._prior_lines, "end;"])
        return "\n".join("".join(f"{line}\n" for line in lines) for lines in paragraphs)

    def add(self, name: str) -> None:
        """Add the statement for a row, or a comment if it is faulty or Dynare cannot state it."""
        contents = self._contents
        row = contents.rows.get(name)
        try:
            if row and self._is_sound(row):
                self._add_statement(row)
                return
        except ValueError as problem:
            self._report.add(
                "not-expressible",
                contents.where(name),
                f"{contents.cell(name)}: {name[:80]} cannot be stated in Dynare: {problem}",
                "Nothing is approximated for you: write this line by hand, or change the row.",
            )
        self._prior_lines.append(f"// Row {contents.lines[name]} is missing: see the errors.")

    def _is_sound(self, row: Row) -> bool:
        errors_before = self._report.errors
        if row.prior_type not in fmt.FOREIGN_TYPES:  # such a row gets an error, and no warning too
            check_priors(self._contents, [row], self._report)
        return self._report.errors == errors_before

    def _add_statement(self, row: Row) -> None:
        link = self._contents.links.get(row.name)
        target = self._target(row, link)
        first_row = self._row_by_target.setdefault(target.key, row.name)
        if first_row != row.name:
            raise ValueError(f"the row {first_row} is {target} too; use --rename")
        if row.status == fmt.ESTIMATED:
            self._prior_lines.append(self._prior_line(row, target, link))
            return

        value = field_text(link.parameter(row.initial_value) if link else row.initial_value)
        if target.kind == "parameter":
            self._assignments.append(f"{target} = {value};")
        elif target.kind == "stderr":
            self._shock_lines.append(f"var {target.names[0]}; stderr {value};")
        else:
            self._shock_lines.append(f"{target} = {value};")

    def _target(self, row: Row, link: Link | None) -> Target:
        if row.name in self._renamed:
            target = self._renamed[row.name]
        elif row.target:
            target = Target.from_text(row.target)
        else:
            target = guess_target(link.name if link else row.name, self._contents.lines)

        for name in target.names:
            if not _NAME.fullmatch(name) or name.lower() in _RESERVED:
                raise ValueError(f"{name[:80]!r} is no name that Dynare takes; use --rename")
        if target.kind in self._release.lacks:
            raise ValueError(f"{self._release.label} has no {target.kind}")
        return target

    def _prior_line(self, row: Row, target: Target, link: Link | None) -> str:
        law, start = parameter_law(row, link)
        family = uncut(law)
        cut = (law.low, law.high) if isinstance(law, Truncated) else WHOLE_LINE
        fields = fields_for(family, self._release)
        where = self._contents.where(row.name)

        start_and_bounds = [field_text(start)]
        # A cut is also stated as lb and ub, which confine the sampler in every release.
        bounds = overlap(cut, self._recorded_bounds(row, target, start))
        if bounds != WHOLE_LINE:
            start_and_bounds += map(field_text, bounds)
        if cut != WHOLE_LINE:
            fields = self._with_cut(fields, target, family, cut, where)

        version_warning = shape_of(family).fit(fields, self._release).version_warning
        # A cut normal needs no warning, since its cut is stated as lb and ub as well.
        if version_warning and not isinstance(family, Normal):
            self._release.warn(self._report, where, f"{target}: {version_warning}")
        if convention := recalled_convention(row):
            message = (
                f"{row.name} is read by a convention that is from memory, not verified: "
                f"{convention}"
            )
            remedy = "Compare the log prior of `dynare2yada show` with the one that YADA prints."
            self._report.add("recalled-convention", where, message, remedy)
        return f"{target}, {', '.join(start_and_bounds)}, {shape_and_fields(family, fields)};"

    def _recorded_bounds(self, row: Row, target: Target, start: float) -> Interval:
        bounds = self._contents.bounds.get(row.name, WHOLE_LINE)
        low, high = bounds
        if not low <= start <= high:
            self._report.add(
                "start-outside-bounds",
                self._contents.where(row.name),
                f"{target} starts at {start:g}, outside its recorded bounds [{low:g}, {high:g}]",
                "Dynare refuses such a start. Fix the start or the bounds.",
            )
        is_implied = bounds == RANGES.get(target.kind)  # as [-1, 1] is for a correlation
        return WHOLE_LINE if is_implied else bounds

    def _with_cut(
        self, fields: Fields, target: Target, family: Family, cut: Interval, where: Location
    ) -> Fields:
        """Put a cut into the prior's fields, or else warn that it is stated only as lb and ub.

        Only a normal has fields for its cut, and only from Dynare 6 on.
        """
        low, high = cut
        if isinstance(family, Normal) and self._release.normal_is_cut:
            return fields.cut_to(cut)
        self._report.add(
            "truncation-as-bounds",
            where,
            f"the prior of {target} is cut to [{low:g}, {high:g}], stated as lb and ub",
            "Dynare's sampler obeys them. To get the same row again, use --bounds enforce.",
        )
        return fields
