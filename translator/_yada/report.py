"""YADA's posterior-mode report, which lists each prior as YADA understood it.

Only one sample, of 2011, is known. Other spacing is accepted, and any other difference is refused.
YADA prints the words and numbers that it found in the cells, so they are in the current dialect.
"""

import math
import re
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple, NoReturn

from translator._base.diagnostics import Location, Report
from translator._distributions.law import Interval
from translator._yada.parameters import format as fmt
from translator._yada.parameters.dialects import Dialect, current_dialect, word_meant
from translator._yada.parameters.links import Link
from translator._yada.parameters.rows import Row

_NUMBER = r"[+-]?(?:(?:\d++\.?\d*+|\.\d++)(?:e[+-]?\d{1,3})?|inf)"
_TITLE = re.compile(r"original\s++parameters", re.IGNORECASE)
_RULE = re.compile(r"\s*+(?:-{10,}+|={10,}+)\s*+")
# One parameter. Its words are separated by single blanks, which a verbose pattern writes as [ ].
_ENTRY = re.compile(
    rf"""(?P<name>\w++) [ ] (?P<mode>{_NUMBER})
         [ ] \S++                                  # a standard deviation
         [ ] (?P<start>{_NUMBER})
         (?:[ ][^\s(]++)?                          # mostly a second standard deviation
         [ ]? \( [ ]?
             (?P<prior_type>[a-z][a-z _.'-]*?
                 (?:(?<=[a-z_])\d)?)               # as in invgamma1
             (?P<numbers>(?:[ ]{_NUMBER}){{2,4}})
         [ ]? \)""",
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)
_COLUMNS = "parameterthetamodestdevinitvalpriordistparameter1parameter2parameter3parameter4"
# The fields of Row that a prior's numbers stand for: in a type with default bounds, and in others.
_FIELDS_WITH_BOUNDS: tuple[str, ...] = ("parameter_1", "parameter_2", *fmt.BOUNDS)
_OTHER_FIELDS: tuple[str, ...] = ("parameter_1", "parameter_2", "parameter_3", "upper_bound")


class PrintedNumber(NamedTuple):
    """A number in the report, with its largest rounding error and its line."""

    value: float
    rounding: float
    line: int

    @classmethod
    def of(cls, text: str, line: int) -> "PrintedNumber":
        exponent = Decimal(text).as_tuple().exponent
        if not isinstance(exponent, int):  # an infinity has no digits
            return cls(float(text), rounding=0, line=line)
        last_digit = 10.0 ** min(exponent, 0)
        return cls(float(text), rounding=last_digit / 2, line=line)

    def fits(self, value: float, rtol: float = 0.0) -> bool:
        """Whether `value` could have been printed as this number."""
        slack = self.rounding * (1 + 1e-6)
        return math.isclose(value, self.value, rel_tol=max(rtol, 1e-14), abs_tol=slack)


@dataclass
class YadaReport:
    """The priors that a report lists, in a form that can stand in for a workbook's.

    `rows` have the meaning that a Row always has. `printed` has each row's numbers as they stand in
    the report, by the fields of Row, and its posterior mode as "mode".
    """

    file: str
    log_prior: PrintedNumber
    log_jacobian: PrintedNumber | None
    rows: dict[str, Row] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)
    printed: dict[str, dict[str, PrintedNumber]] = field(default_factory=dict)
    dialect: Dialect = field(default_factory=current_dialect)
    # A report says nothing of these.
    chosen_sheet: str | None = None
    links: dict[str, Link] = field(default_factory=dict)
    bounds: dict[str, Interval] = field(default_factory=dict)

    def where(self, name: str, field: str = "name") -> Location:
        return Location(self.file, self.lines[name])

    def cell(self, name: str, field: str = "name") -> str:
        return f"line {self.lines[name]}"


def looks_like_a_report(text: str) -> bool:
    start_without_blanks = "".join(text[:5000].split())
    return bool(_TITLE.search(text)) or "ESTIMATIONWITHYADA" in start_without_blanks


def read_report(file: str, text: str, report: Report) -> YadaReport:
    return _ReportReader(file, text, report).read()


class _Passage(NamedTuple):
    """Some text of the report, and the number of the line on which it begins."""

    line: int
    text: str


class _ReportReader:
    def __init__(self, file: str, text: str, report: Report) -> None:
        self._file = file
        self._lines = [" ".join(line.split()) for line in text.split("\n")]
        self._report = report

    def read(self) -> YadaReport:
        title_line = self._title_line()
        if title_line is None:
            self._refuse(1, 'it has no section "Original Parameters"')
        log_prior = self._labelled_number("Initial value of the log prior")
        if log_prior is None:
            self._refuse(1, "it has no initial log prior")
        log_jacobian = self._labelled_number("Initial value of the log Jacobian")
        yada = YadaReport(self._file, log_prior, log_jacobian)

        passages = self._passages_after(title_line)
        if not passages:
            self._refuse(len(self._lines), "the list of parameters breaks off")
        header, *entries = passages
        if fmt.simplified(header.text) != _COLUMNS:
            self._refuse(header.line, "the parameters have other columns")
        for entry in entries:
            self._add_entry(yada, entry)

        count = self._labelled_number("Number of parameters to estimate")
        if not entries or (count and count.value != len(entries)):
            line = count.line if count else title_line
            self._refuse(line, f"{len(entries)} parameters are listed")
        return yada

    def _refuse(self, line: int, cause: str) -> NoReturn:
        where = Location(self._file, line, source=self._lines[line - 1])
        message = f"this cannot be read as YADA's report: {cause}"
        remedy = "Name the whole PosteriorModeSummary file. Only the layout of 2011 is known here."
        self._report.stop("bad-report", where, message, remedy)

    def _title_line(self) -> int | None:
        for number, line in enumerate(self._lines, 1):
            if _TITLE.fullmatch(line):
                return number
        return None

    def _labelled_number(self, label: str) -> PrintedNumber | None:
        """The number in a line such as `| label (remark): 1.5 |`, if there is such a line."""
        pattern = re.compile(rf"{label}[^:]{{0,30}}: ?(?P<value>\S+?) ?\|?$", re.IGNORECASE)
        values = []
        for number, line in enumerate(self._lines, 1):
            found = pattern.search(line)
            if found:
                values.append(_Passage(number, found["value"]))
        if not values:
            return None
        value = values[-1]
        if len(values) > 1 or not re.fullmatch(_NUMBER, value.text, re.IGNORECASE | re.ASCII):
            self._refuse(value.line, "this line is repeated, or has no number")
        return PrintedNumber.of(value.text, value.line)

    def _passages_after(self, title_line: int) -> list[_Passage]:
        """Return the passages between the horizontal rules, up to the first rule of "=" signs.

        The list is empty if there is no such rule.
        """
        passages = []
        lines: list[str] = []
        first_line = title_line
        for number, line in enumerate(self._lines[title_line:], title_line + 1):
            if _RULE.fullmatch(line):
                if lines:
                    passages.append(_Passage(first_line, " ".join(lines)))
                    lines = []
                if line.startswith("="):
                    return passages
            elif line:
                if not lines:
                    first_line = number
                lines.append(line)
        return []

    def _add_entry(self, yada: YadaReport, entry: _Passage) -> None:
        line = entry.line
        found = _ENTRY.fullmatch(entry.text)
        if not found:
            self._refuse(line, "this entry is not laid out as expected")
        name = found["name"]
        prior_type = word_meant(found["prior_type"])
        if prior_type not in fmt.TYPES:
            self._refuse(line, f"the prior type {found['prior_type'][:40]!r} is not known")
        if name in yada.rows:
            self._refuse(line, f"{name} is listed twice")

        texts = found["numbers"].split()
        fields = _OTHER_FIELDS
        if prior_type in fmt.DEFAULT_BOUNDS:
            fields = _FIELDS_WITH_BOUNDS
            expected = 2 + len(fmt.DEFAULT_BOUNDS[prior_type])
            if len(texts) != expected:
                self._refuse(line, f"a {prior_type} prior is expected to have {expected} numbers")
        printed = {"initial_value": PrintedNumber.of(found["start"], line)}
        for field_name, text in zip(fields, texts, strict=False):
            printed[field_name] = PrintedNumber.of(text, line)

        numbers = {field_name: number.value for field_name, number in printed.items()}
        cells = Row(name, None, fmt.ESTIMATED, prior_type=prior_type, **numbers)
        yada.rows[name] = current_dialect().as_meant(cells)
        yada.lines[name] = line
        yada.printed[name] = printed | {"mode": PrintedNumber.of(found["mode"], line)}
