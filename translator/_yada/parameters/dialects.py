"""How each format version writes a row: its spellings, and what its numbers mean.

Inside this program, and in its library, a `Row` always has the names and the meaning that
format.py and rows.py give it. A dialect translates between that and the cells of a workbook.

Most of this is from memory of YADA's manual. If a real workbook shows that something is wrong, add
a format version with a corrected dialect. Never edit a released one: stored workbooks are read by
it. docs/architecture.md has the steps.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from translator._yada.parameters import format as fmt
from translator._yada.parameters.rows import Row, numbers_of, numbers_text


@dataclass(frozen=True)
class Dialect:
    """The spellings and conventions of one format version."""

    headers: Mapping[str, str]  # by the fields of Row
    words: Mapping[str, str]  # by our names of the statuses and the prior types
    gamma_mean_includes_shift: bool
    beta_moments_are_stretched: bool  # else they are those of the variable on (0, 1)

    def as_written(self, row: Row) -> Row:
        """The row with the numbers that stand in its cells."""
        origin, unit = self._origin_and_unit(row)
        return _with_moments(row, origin=-origin / unit, unit=1 / unit)

    def as_meant(self, cells: Row) -> Row:
        """Convert the numbers of a row's cells to their meaning in `Row`. Undoes `as_written`."""
        origin, unit = self._origin_and_unit(cells)
        return _with_moments(cells, origin, unit)

    def spelling(self, word: str) -> str:
        """How a cell spells a status or a type. A type that we never write keeps its name."""
        return self.words.get(word, word)

    def as_shown(self, row: Row) -> Row:
        """The row with the numbers and the words of its cells. It is only for printing."""
        prior_type = row.prior_type and self.spelling(row.prior_type)
        status = self.spelling(row.status)
        return replace(self.as_written(row), status=status, prior_type=prior_type)

    def describe(self, row: Row, digits: int = 6) -> str:
        """The prior as its cells state it, such as 'gamma(2, 0.5)', or else the status."""
        if row.prior_type is None:
            return self.spelling(row.status)
        return f"{self.spelling(row.prior_type)}({numbers_text(self.as_written(row), digits)})"

    def _origin_and_unit(self, row: Row) -> tuple[float, float]:
        """Return (origin, unit), where the cells state the mean and sd of (x - origin)/unit."""
        if row.prior_type == fmt.GAMMA and not self.gamma_mean_includes_shift:
            return row.lower_bound or 0.0, 1.0
        if row.prior_type == fmt.BETA and not self.beta_moments_are_stretched:
            bounds = numbers_of(row)
            low, high = bounds["lower_bound"] or 0.0, bounds["upper_bound"] or 0.0
            if low < high:  # else the row is impossible, which is reported later
                return low, high - low
        return 0.0, 1.0


_FIRST_DIALECT = Dialect(
    headers={
        "name": "model parameter",
        "status": "status",
        "initial_value": "initial value",
        "prior_type": "prior type",
        "parameter_1": "prior parameter 1",
        "parameter_2": "prior parameter 2",
        "lower_bound": "lower bound",
        "upper_bound": "upper bound",
        "parameter_3": "prior parameter 3",
    },
    words={
        fmt.ESTIMATED: "estimated",
        fmt.CALIBRATED: "calibrated",
        fmt.NORMAL: "normal",
        fmt.UNIFORM: "uniform",
        fmt.GAMMA: "gamma",
        fmt.BETA: "beta",
        fmt.INVGAMMA: "invgamma",
        fmt.TRUNCNORMAL: "truncnormal",
    },
    gamma_mean_includes_shift=True,
    beta_moments_are_stretched=True,
)
# By format version. Version 2 changed only the second sheet.
DIALECTS = {1: _FIRST_DIALECT, 2: _FIRST_DIALECT}


def current_version() -> int:
    """The format version that is written."""
    return max(DIALECTS)


def current_dialect() -> Dialect:
    """Return the dialect that YADA is believed to read.

    A workbook without a record is read in this dialect too.
    """
    return DIALECTS[current_version()]


def fields_by_header() -> dict[str, str]:
    """Map each simplified header that any format version has written to its field of `Row`."""
    return {
        fmt.simplified(header): field
        for dialect in DIALECTS.values()
        for field, header in dialect.headers.items()
    }


def word_meant(text: str) -> str | None:
    """Our name for the status or type in a cell, in any spelling that is known."""
    simplified = fmt.simplified(text)
    for dialect in reversed(DIALECTS.values()):
        for word, spelling in dialect.words.items():
            if fmt.simplified(spelling) == simplified:
                return word
    return fmt.WORDS.get(simplified)


def has_corrections() -> bool:
    """Whether any format version was written in another dialect than today's."""
    current = current_dialect()
    return any(dialect is not current for dialect in DIALECTS.values())


def corrected_spelling(text: str) -> str | None:
    """Return today's spelling of a header or word that an earlier format version wrote.

    Returns None if the text needs no correction.
    """
    current = current_dialect()
    for dialect in DIALECTS.values():
        if dialect is current:
            continue
        today = {**current.headers, **current.words}
        for name, spelling in {**dialect.headers, **dialect.words}.items():
            is_this_one = fmt.simplified(spelling) == fmt.simplified(text)
            if is_this_one and spelling != today[name] != text:
                return today[name]
    return None


def _with_moments(row: Row, origin: float, unit: float) -> Row:
    """Return the row for origin + unit*x, given a row with the mean and sd of x."""
    if (origin, unit) == (0, 1) or row.parameter_1 is None or row.parameter_2 is None:
        return row
    return replace(
        row, parameter_1=origin + unit * row.parameter_1, parameter_2=unit * row.parameter_2
    )
