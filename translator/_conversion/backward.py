"""From a workbook's rows back to Dynare's statements."""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from translator._base.diagnostics import Location, Report, suggest
from translator._conversion.naming import guess_target
from translator._distributions.families import Normal
from translator._distributions.law import WHOLE_LINE, Family, Interval, Law, Truncated, overlap
from translator._dynare.priors.prior import RANGES
from translator._dynare.priors.shapes import Fields, fields_for, fit, shape_of, usual_spelling
from translator._dynare.releases import Release
from translator._dynare.syntax.keywords import SHAPES
from translator._dynare.syntax.statements import Target
from translator._yada.parameters import format as fmt
from translator._yada.parameters.links import Link
from translator._yada.parameters.rows import Row, law_of, recalled_convention
from translator._yada.parameters.source import RowSource, check_priors

_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_RESERVED = {*SHAPES, "stderr", "corr", "end", "inf", "nan"}


def parameter_law(row: Row, link: Link | None) -> tuple[Law, float]:
    """The prior and the start of the parameter itself, also behind a helper. Raises ValueError."""
    law = law_of(row)
    if law is None:
        raise ValueError(f"Dynare has no {row.prior_type} prior")
    if link is None:
        return law, row.initial_value
    try:
        if through_link := link.law(law):
            return through_link, link.parameter(row.initial_value)
    except OverflowError:
        pass
    raise ValueError(f"with this prior on the helper, {link.name} has none that Dynare knows")


def number_text(value: float | None) -> str:
    """As short as it was likely typed: a solver leaves noise in the last digits."""
    if value is None:
        return ""
    if math.isnan(value):
        raise ValueError("it lies too far in a tail for floating point")
    short = f"{value:.12g}"
    return short if math.isclose(float(short), value, rel_tol=2e-13) else repr(value)


def shape_and_fields(family: Family, fields: Fields) -> str:
    """The end of a prior line, such as 'beta_pdf, 0.5, 0.2'."""
    texts = [*map(number_text, fields)]
    while len(texts) > 2 and not texts[-1]:
        texts.pop()
    return ", ".join([f"{usual_spelling(family)}_pdf", *texts])


def reverse_rows(
    contents: RowSource, rename: Mapping[str, str], release: Release, report: Report
) -> str:
    """Dynare statements for the rows that it can state. The others are errors in `report`."""
    reverser = _Reverser(contents, release, report, _renamed(contents, rename, report))
    for name in contents.lines:
        reverser.add(name)
    return reverser.text()


def _renamed(contents: RowSource, rename: Mapping[str, str], report: Report) -> dict[str, Target]:
    """By row name. Written TARGET=ROW as for convert, though the other way round is clear too."""
    helpers = {link.name: helper for helper, link in contents.links.items()}
    known = {name: name for name in contents.lines} | helpers
    targets = {}
    for target, name in rename.items():
        if name not in known and target in known:
            target, name = name, target
        if name in known:
            targets[known[name]] = Target.from_text(target)
        else:
            message = f"--rename names the row {name[:80]!r}, which the workbook lacks"
            remedy = suggest(name, known, 'Write --rename "stderr e=sigma_e" for a row sigma_e.')
            report.add("bad-rename", Location(contents.file), message, remedy)
    return targets


@dataclass
class _Reverser:
    contents: RowSource
    release: Release
    report: Report
    renamed: dict[str, Target]
    assignments: list[str] = field(default_factory=list)
    shocks: list[str] = field(default_factory=list)
    priors: list[str] = field(default_factory=list)
    owners: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._links = self.contents.links
        self._bounds = self.contents.bounds

    def text(self) -> str:
        sheet = self.contents.chosen_sheet
        blocks = [
            sheet and [f"// From the sheet {json.dumps(sheet).replace('@', ' ')}."],
            self.assignments,
            self.shocks and ["shocks;", *self.shocks, "end;"],
            self.priors and ["estimated_params;", *self.priors, "end;"],
        ]
        return "\n".join("".join(f"{line}\n" for line in block) for block in blocks if block)

    def add(self, name: str) -> None:
        row, errors = self.contents.rows.get(name), self.report.errors
        if row and row.prior_type not in fmt.FOREIGN_TYPES:
            check_priors(self.contents, [row], self.report)
        try:
            if row and self.report.errors == errors:
                self._add(row)
                return
        except ValueError as problem:
            self.report.add(
                "not-expressible",
                self.contents.where(name),
                f"{self.contents.cell(name)}: {name[:80]} cannot be stated in Dynare: {problem}",
                "Nothing is approximated for you: write this line by hand, or change the row.",
            )
        self.priors.append(f"// Row {self.contents.lines[name]} is missing: see the errors.")

    def _add(self, row: Row) -> None:
        target = self._target(row)
        if (owner := self.owners.setdefault(target.key, row.name)) != row.name:
            raise ValueError(f"the row {owner} is {target} too; use --rename")
        link = self._links.get(row.name)
        if row.status == fmt.ESTIMATED:
            self.priors.append(self._prior_line(row, target, link))
            return
        value = number_text(link.parameter(row.initial_value) if link else row.initial_value)
        if target.kind == "parameter":
            self.assignments.append(f"{target} = {value};")
        elif target.kind == "stderr":
            self.shocks.append(f"var {target.names[0]}; stderr {value};")
        else:
            self.shocks.append(f"{target} = {value};")

    def _target(self, row: Row) -> Target:
        target, link = self.renamed.get(row.name), self._links.get(row.name)
        own_name = link.name if link else row.name
        target = target or (
            Target.from_text(row.target)
            if row.target
            else guess_target(own_name, self.contents.lines)
        )
        for name in target.names:
            if not _NAME.fullmatch(name) or name.lower() in _RESERVED:
                raise ValueError(f"{name[:80]!r} is no name that Dynare takes; use --rename")
        if target.kind in self.release.lacks:
            raise ValueError(f"{self.release.label} has no {target.kind}")
        return target

    def _prior_line(self, row: Row, target: Target, link: Link | None) -> str:
        law, start = parameter_law(row, link)
        family, cut = (law.base, (law.low, law.high)) if isinstance(law, Truncated) else (law, None)
        assert isinstance(family, Family)
        fields, head = fields_for(family, self.release), [number_text(start)]
        where = self.contents.where(row.name)
        bounds = overlap(cut or WHOLE_LINE, self._recorded_bounds(row, target, start))
        if bounds != WHOLE_LINE:
            head += map(number_text, bounds)  # lb and ub confine the sampler in every release
        if cut and cut != WHOLE_LINE:
            fields = self._cut(target, family, fields, cut, where)
        sensitive = fit(shape_of(family), fields, self.release).sensitive
        if sensitive and not isinstance(family, Normal):  # which has its lb and ub as well
            self.release.warn(self.report, where, f"{target}: {sensitive}")
        if convention := recalled_convention(row):
            message = f"{row.name} is read by a convention that is only recalled: {convention}"
            remedy = "Compare the log prior of `dynare2yada show` with the one that YADA prints."
            self.report.add("recalled-convention", where, message, remedy)
        return f"{target}, {', '.join(head)}, {shape_and_fields(family, fields)};"

    def _recorded_bounds(self, row: Row, target: Target, start: float) -> Interval:
        low, high = bounds = self._bounds.get(row.name, WHOLE_LINE)
        if not low <= start <= high:
            message = (
                f"{target} starts at {start:g}, outside its recorded bounds [{low:g}, {high:g}]"
            )
            remedy = "Dynare refuses such a start. Fix the start or the bounds."
            self.report.add("start-outside-bounds", self.contents.where(row.name), message, remedy)
        return WHOLE_LINE if bounds == RANGES.get(target.kind) else bounds

    def _cut(
        self, target: Target, family: Family, fields: Fields, cut: Interval, where: Location
    ) -> Fields:
        if isinstance(family, Normal) and self.release.normal_is_cut:
            low, high = (end if math.isfinite(end) else None for end in cut)
            return fields._replace(p3=low, p4=high)
        self.report.add(
            "truncation-as-bounds",
            where,
            f"the prior of {target} is cut to [{cut[0]:g}, {cut[1]:g}], stated as lb and ub",
            "Dynare's sampler obeys them. To get the same row again, use --bounds enforce.",
        )
        return fields
