"""A sheet's update function, by "The update function" in docs/workbook.md."""

import json
import re

from team_life.repository import in_any_case

_ENDING = "Update.m"
_SERVED_SHEET = re.compile(r"^% It serves the sheet (.*)\.$", re.MULTILINE)


def usual_function(workbook):
    """Return the path of the update function of a workbook that has one sheet of priors."""
    return workbook.with_name(_letters_and_digits(workbook) + _ENDING)


def functions_of(workbook, sheet, sheets_of_priors):
    """Return the update functions that name the sheet, and the usual one if it names no sheet."""
    start = _letters_and_digits(workbook).lower()
    beside = [path for path in sorted(workbook.parent.glob(f"*{_ENDING}")) if path.is_file()]
    candidates = [path for path in beside if path.name.lower().startswith(start)]
    functions = [path for path in candidates if _served_sheet(path) == sheet]
    usual = in_any_case(usual_function(workbook))
    if usual and _served_sheet(usual) not in sheets_of_priors:
        functions.append(usual)
    return functions


def surely_serves(function, workbook, sheets_of_priors):
    """Whether a result of `functions_of` certainly belongs to the workbook and its sheet.

    A function that names no sheet may be older than some of the sheets.
    """
    names_the_workbook = f" for the workbook {workbook.stem}.\n" in function.read_text()
    is_clear = len(sheets_of_priors) == 1 or _served_sheet(function) in sheets_of_priors
    return names_the_workbook and is_clear


def statements_in(function):
    """What MATLAB would run between the first and the last line, without spaces."""
    lines = [line.partition("%")[0].replace(" ", "") for line in function.read_text().splitlines()]
    return [line for line in lines if line][1:-1]


def _letters_and_digits(workbook):
    return re.sub(r"[^A-Za-z0-9]", "", workbook.stem)


def _served_sheet(function):
    if comment := _SERVED_SHEET.search(function.read_text()):
        return json.loads(comment[1])
    return None
