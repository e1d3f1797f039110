"""The one kind of formula that the team writes: another cell plus a number."""

import re
from typing import NamedTuple

ERROR = "#VALUE!"
_FORMULA = re.compile(r"=(?:'(?P<sheet>.+)'!)?(?P<address>[A-Z]+\d+)\+\((?P<offset>.+)\)")


class Formula(NamedTuple):
    sheet: str | None  # None for the formula's own
    address: str
    offset: float

    def __str__(self):
        if self.sheet is None:
            return f"={self.address}+({self.offset})"
        return f"='{self.sheet}'!{self.address}+({self.offset})"


def formula_in(content):
    """Parse the formula in a cell's content. Return None for a number or a text."""
    if match := _FORMULA.fullmatch(str(content)):
        return Formula(match["sheet"], match["address"], float(match["offset"]))
    return None


def calculated(sheets, sheet, address, on_the_way=()):
    """What a cell shows once all is calculated again. Stored results play no part."""
    cell = sheets[sheet].get(address)
    if cell is None:
        return None
    formula = formula_in(cell.content)
    if formula is None:
        return cell.content
    if (sheet, address) in on_the_way:
        return ERROR
    way = (*on_the_way, (sheet, address))
    source = calculated(sheets, formula.sheet or sheet, formula.address, way)
    if isinstance(source, str):
        return ERROR
    return (source or 0.0) + formula.offset
