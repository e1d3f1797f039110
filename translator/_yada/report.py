"""YADA's posterior-mode report, which lists each prior as YADA understood it.

Only one, of 2011, is known. So spacing does not matter, and all else that differs is refused.
"""

import math
import re
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple, NoReturn

from translator._base.diagnostics import Location, Report
from translator._distributions.law import Interval
from translator._yada.parameters import format as fmt
from translator._yada.parameters.links import Link
from translator._yada.parameters.rows import Row

_NUMBER = r"[+-]?(?:(?:\d++\.?\d*+|\.\d++)(?:e[+-]?\d{1,3})?|inf)"
_TITLE = re.compile(r"original\s++parameters", re.IGNORECASE)
_RULE = re.compile(r"\s*+(?:-{10,}+|={10,}+)\s*+")
# A name, its mode, an sd, its start, mostly a second sd, and then the prior in parentheses.
_ENTRY = re.compile(
    rf"(\w++) ({_NUMBER}) \S++ ({_NUMBER})(?: [^\s(]++)? ?"
    rf"\( ?([a-z][a-z _.'-]*?)((?: {_NUMBER}){{2,4}}) ?\)",
    re.IGNORECASE | re.ASCII,
)
_COLUMNS = "parameterthetamodestdevinitvalpriordistparameter1parameter2parameter3parameter4"
_NUMBERS = ("parameter_1", "parameter_2", *fmt.BOUNDS)


class Printed(NamedTuple):
    """A number, how far its digits leave it uncertain, and its line."""

    value: float
    rounding: float
    line: int

    @classmethod
    def of(cls, text: str, line: int) -> "Printed":
        exponent = Decimal(text).as_tuple().exponent
        return cls(
            float(text), 10.0 ** min(exponent, 0) / 2 if isinstance(exponent, int) else 0, line
        )

    def fits(self, value: float, rtol: float = 0.0) -> bool:
        slack = self.rounding * (1 + 1e-6)
        return math.isclose(value, self.value, rel_tol=max(rtol, 1e-14), abs_tol=slack)


@dataclass
class YadaReport:
    """`printed` has each row's numbers by the fields of Row, and its posterior mode as "mode"."""

    file: str
    log_prior: Printed
    log_jacobian: Printed | None
    rows: dict[str, Row] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)
    printed: dict[str, dict[str, Printed]] = field(default_factory=dict)
    # A report says nothing of these.
    chosen_sheet: str | None = None
    links: dict[str, Link] = field(default_factory=dict)
    bounds: dict[str, Interval] = field(default_factory=dict)

    def where(self, name: str, field: str = "name") -> Location:
        return Location(self.file, self.lines[name])

    def cell(self, name: str, field: str = "name") -> str:
        return f"line {self.lines[name]}"


def looks_like_a_report(text: str) -> bool:
    return bool(_TITLE.search(text)) or "ESTIMATIONWITHYADA" in "".join(text[:5000].split())


def read_report(file: str, text: str, report: Report) -> YadaReport:
    lines = [" ".join(line.split()) for line in text.split("\n")]

    def refuse(line: int, cause: str) -> NoReturn:
        where = Location(file, line, 1, lines[line - 1])
        remedy = "Name the whole PosteriorModeSummary file. Only the layout of 2011 is known here."
        report.stop("bad-report", where, f"this cannot be read as YADA's report: {cause}", remedy)

    def stated(label: str) -> Printed | None:
        pattern = re.compile(rf"{label}[^:]{{0,30}}: ?(\S+?) ?\|?$", re.IGNORECASE)
        found = [(n, each[1]) for n, each in enumerate(map(pattern.search, lines), 1) if each]
        if found[1:] or (
            found and not re.fullmatch(_NUMBER, found[0][1], re.IGNORECASE | re.ASCII)
        ):
            refuse(found[-1][0], "this line is repeated, or has no number")
        return Printed.of(found[0][1], found[0][0]) if found else None

    title = next((n for n, line in enumerate(lines, 1) if _TITLE.fullmatch(line)), None)
    if title is None:
        refuse(1, 'it has no section "Original Parameters"')
    log_prior = stated("Initial value of the log prior") or refuse(1, "it has no initial log prior")
    result = YadaReport(file, log_prior, stated("Initial value of the log Jacobian"))
    blocks = _blocks(lines, title) or refuse(len(lines), "the list of parameters breaks off")
    (header, columns), *entries = blocks
    if fmt.simplified(columns) != _COLUMNS:
        refuse(header, "the parameters have other columns")
    for line, entry in entries:
        if cause := _add_entry(result, entry, line):
            refuse(line, cause)
    count = stated("Number of parameters to estimate")
    if not entries or (count and count.value != len(entries)):
        refuse(count.line if count else title, f"{len(entries)} parameters are listed")
    return result


def _blocks(lines: list[str], title: int) -> list[tuple[int, str]]:
    """What stands between the rules, each with its first line; nothing if they break off."""
    blocks, words, first = [], list[str](), title
    for number, line in enumerate(lines[title:], title + 1):
        if _RULE.fullmatch(line):
            blocks += [(first, " ".join(words))] if words else []
            words = []
            if line.startswith("="):
                return blocks
        elif line:
            first = first if words else number
            words.append(line)
    return []


def _add_entry(result: YadaReport, entry: str, line: int) -> str | None:
    """Returns what is wrong with it."""
    if not (found := _ENTRY.fullmatch(entry)):
        return "this entry is not laid out as expected"
    name, mode, start, spelling, rest = found.groups()
    kind = fmt.WORDS.get(fmt.simplified(spelling))
    if kind not in fmt.TYPES:
        return f"the prior type {spelling[:40]!r} is not known"
    if name in result.rows:
        return f"{name} is listed twice"
    fields = (
        _NUMBERS if kind in fmt.DEFAULT_BOUNDS else (*_NUMBERS[:2], "parameter_3", "upper_bound")
    )
    texts = {"initial_value": start, **dict(zip(fields, rest.split(), strict=False))}
    if kind in fmt.DEFAULT_BOUNDS and len(texts) != 3 + len(fmt.DEFAULT_BOUNDS[kind]):
        return f"a {kind} prior is expected to have {2 + len(fmt.DEFAULT_BOUNDS[kind])} numbers"
    printed = {each: Printed.of(text, line) for each, text in texts.items()}
    numbers = {each: number.value for each, number in printed.items()}
    result.rows[name] = Row(name, None, fmt.ESTIMATED, prior_type=kind, **numbers)
    result.lines[name], result.printed[name] = line, printed | {"mode": Printed.of(mode, line)}
    return None
