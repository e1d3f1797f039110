"""The team opens a workbook in Excel, changes something, and saves it."""

from team_life.formulas import ERROR, Formula, calculated, formula_in
from team_life.models import MEANS, SHAPES, SPREADS
from team_life.prior_sheets import (
    COLUMNS,
    MODEL_CELL,
    OPTIONS_CELL,
    RECORD_SHEET,
    SHEET_CELL,
    row_numbers,
    sheet_called,
    sheets_of_priors,
)
from team_life.spreadsheets import Cell, column_letters, open_workbook, save_workbook

_SHEET_NAMES = ("Priors", "PRIORS", "Baseline", "Try 2", "Notes")
_VALUES_BY_COLUMN = {
    COLUMNS["initial value"]: MEANS,
    COLUMNS["prior type"]: SHAPES,
    COLUMNS["prior parameter 1"]: MEANS,
    COLUMNS["prior parameter 2"]: SPREADS,
}


def in_excel(team, *edits):
    """Each edit changes the sheets, and says what it did, if anything."""
    if workbooks := team.look().workbooks:
        workbook = team.dice.choice(workbooks)
        sheets = open_workbook(workbook)
        done = [edit(team, sheets) for edit in edits]
        save_workbook(workbook, sheets)
        team.note(f"in {workbook}: {', '.join([*filter(None, done), 'recalculate and save'])}")


def add_a_sheet(team, sheets):
    if name := _free_name(team, sheets):
        sheets[name] = {"A1": Cell("remarks"), "C2": Cell(0.5), "E3": Cell(0.4)}
        _put_somewhere(team, sheets, name)
        return f"add {name}: {list(sheets)}"
    return None


def copy_a_sheet(team, sheets):
    if name := _free_name(team, sheets):
        original = team.dice.choice(sheets_of_priors(sheets))
        sheets[name] = dict(sheets[original])
        _put_somewhere(team, sheets, name)
        return f"copy {original} to {name}: {list(sheets)}"
    return None


def reorder_the_sheets(team, sheets):
    _put_somewhere(team, sheets, team.dice.choice(list(sheets)))
    return f"reorder to {list(sheets)}"


def rename_a_sheet(team, sheets):
    old = team.dice.choice([name for name in sheets if name != RECORD_SHEET])
    new = _free_name(team, sheets.keys() - {old})
    if new is None:
        return None
    for name in list(sheets):
        cells = sheets.pop(name)
        sheets[new if name == old else name] = cells
    for name, address, formula in _formulas_that_read(sheets, old):
        sheets[name][address] = Cell(str(formula._replace(sheet=new)))
    return f"rename {old} to {new}"


def delete_a_sheet(team, sheets):
    """Delete a sheet. Formulas that read it are first replaced by their values."""
    doomed = team.dice.choice(list(sheets))
    if sheets_of_priors(sheets) == [doomed]:
        return None
    for name, address, _ in _formulas_that_read(sheets, doomed):
        sheets[name][address] = Cell(calculated(sheets, name, address))
    del sheets[doomed]
    return f"delete {doomed}"


def edit_a_cell(team, sheets):
    sheet = team.dice.choice(sheets_of_priors(sheets))
    address = team.dice.choice(_cells_of_priors(sheets[sheet]))
    value = team.dice.choice(_VALUES_BY_COLUMN[column_letters(address)])
    return _put(sheets, sheet, address, value)


def edit_the_second_sheet(team, sheets):
    if RECORD_SHEET not in sheets:
        return None
    choices = {
        MODEL_CELL: "nk.mod",
        OPTIONS_CELL: team.dice.choice(["{}", '{"defines": {"spread": "0.08"}}']),
        SHEET_CELL: team.dice.choice(sheets_of_priors(sheets)),
        "B5": "agreed in May",  # the warnings
        "D8": "see the paper",  # a row's line in the model
        "F8": team.dice.choice(MEANS),  # its mean
        "N9": "ask Ann",  # a cell that is left empty
        "S8": "a column of our own",
        "A12": "a row of our own",  # where a further row of the table would go
    }
    address = team.dice.choice(list(choices))
    return _put(sheets, RECORD_SHEET, address, choices[address])


def add_a_formula(team, sheets):
    """Replace a number by a formula with the same value, so that a green check stays green."""
    sheet, address = _some_number(team, sheets, sheets.keys() - {RECORD_SHEET})
    source_sheet, source_address = _some_number(team, sheets, sheets.keys())
    value = calculated(sheets, sheet, address)
    source = calculated(sheets, source_sheet, source_address)
    if ERROR in (value, source):
        return None
    formula = Formula(source_sheet, source_address, round(value - source, 14))
    if source_sheet == sheet:
        formula = formula._replace(sheet=None)

    former = sheets[sheet][address]
    done = _put(sheets, sheet, address, str(formula))
    if calculated(sheets, sheet, address) == ERROR:  # Excel refuses a circular reference
        sheets[sheet][address] = former
        return None
    return done


def _some_number(team, sheets, among):
    """The sheet and address of a cell that holds a number or a formula."""
    numbers = [
        (name, address)
        for name, cells in sheets.items()
        for address, cell in cells.items()
        if name in among and column_letters(address) in "CEF"
        if isinstance(cell.content, float) or formula_in(cell.content)
    ]
    return team.dice.choice(numbers)


def _cells_of_priors(cells):
    addresses = [f"{c}{row}" for row in row_numbers(cells).values() for c in _VALUES_BY_COLUMN]
    return [address for address in addresses if address in cells]


def _put(sheets, sheet, address, content):
    sheets[sheet][address] = Cell(content)
    return f"put {content} in {sheet}!{address}"


def _free_name(team, taken):
    return team.dice.choice([n for n in _SHEET_NAMES if not sheet_called(n, taken)] or [None])


def _put_somewhere(team, sheets, moved):
    order = [name for name in sheets if name != moved]
    order.insert(team.dice.randint(0, len(order)), moved)
    for name in order:
        sheets[name] = sheets.pop(name)


def _formulas_that_read(sheets, source):
    for name, cells in sheets.items():
        for address, cell in list(cells.items()):
            formula = formula_in(cell.content)
            if formula and formula.sheet == source:
                yield name, address, formula
