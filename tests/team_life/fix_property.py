"""`--fix` changes only cells that it lists, on the model's sheet, and a second changes nothing."""

from team_life.advice import perhaps_follow_some
from team_life.copy_property import (
    require_only_copies_left,
    require_permission_for_a_copy,
)
from team_life.option_property import require_a_warning_of_losses, take_stock
from team_life.prior_sheets import (
    COLUMNS,
    RECORD_SHEET,
    is_same_row,
    is_same_value,
    row_numbers,
    rows_of_sheet,
)
from team_life.repository import canonical_path, real
from team_life.spreadsheets import Cell, row_number, sheets_in, was_saved_by_the_team

_EMPTY = Cell(content=None)


def fix_somehow(team):
    """Run `check --fix` on the repository, a folder, a model or a workbook, chosen at random."""
    repository = team.look()
    files = [team.some_path_to(repository, model) for model in repository.models]
    files += [team.some_path_to(repository, workbook) for workbook in repository.workbooks]
    candidates = team.dice.choice([[team.root], [team.root], repository.folders, files])
    fix(team, team.dice.choice(candidates or [team.root]))


def fix(team, path):
    repository = team.look()
    stock, before = take_stock(team), repository.contents()
    folder = team.dice.choice(repository.folders)
    with team.working_in(folder):
        typed = team.typed(path)
        team.note(f"(in {folder}) check --fix {typed}")
        result = team.check(typed, fix=True)
        after = team.look().contents()
        team.counts["fixes"] += 1

        for fixed in result.fixed:
            pair = _pair_of(team, fixed, stock.pairs)
            _require_no_rival(team, repository, pair, stock.pairs)
            require_permission_for_a_copy(team, pair, stock.pairs, before, real(path))
            _require_its_own_sheet(team, fixed, pair)
        _require_only_listed_changes(team, before, after, result.fixed)
        require_only_copies_left(team, result.notes, stock.pairs)
        require_a_warning_of_losses(team, stock, result.diagnostics, given=())

        if before != after:
            team.counts["fixes: wrote"] += 1
            second_fixes = team.check(typed, fix=True).fixed
            if second_fixes or team.look().contents() != after:
                team.fail("a second --fix changes something", str(second_fixes))
        perhaps_follow_some(team, result, stock)


def _require_only_listed_changes(team, before, after, fixes):
    changes_by_workbook, functions = {}, set()
    for fixed in fixes:
        changes_by_workbook.setdefault(real(fixed.workbook), []).extend(fixed.changes)
        functions |= {*map(real, filter(None, [fixed.update_function, fixed.deleted]))}
    for file in _changed_files(before, after):
        if file in changes_by_workbook:
            _require_listed(team, before[file], after[file], changes_by_workbook[file])
        elif real(file) in functions:  # a link goes with the file that it leads to
            team.counts["update functions fixed"] += 1
        else:
            team.fail("--fix changes a file that it does not list", str(file))


def _changed_files(before, after):
    return [file for file in before | after if before.get(file) != after.get(file)]


def _pair_of(team, fixed, pairs):
    for pair in pairs:
        if pair.model == canonical_path(fixed.model) and pair.workbook == real(fixed.workbook):
            return pair
    return team.fail("--fix writes into another's workbook", f"{fixed.model}, {fixed.workbook}")


def _require_no_rival(team, repository, pair, pairs):
    for other in pairs:
        is_same_sheet = other.workbook == pair.workbook and other.sheet == pair.sheet
        if is_same_sheet and other.model != pair.model and not repository.is_excluded(other.model):
            team.fail("--fix writes into a sheet that two models claim", f"{pair}, {other}")


def _require_its_own_sheet(team, fixed, pair):
    for change in fixed.changes:
        sheet, _ = _sheet_and_address(change)
        if sheet not in (pair.sheet, RECORD_SHEET) and change.column != "stored result":
            team.fail("--fix writes on another sheet", f"{change}, for {pair}")


def _sheet_and_address(change):
    sheet, _, address = change.cell.rpartition("!")
    return sheet.strip("'"), address


def _require_listed(team, old_data, new_data, changes):
    old, new = sheets_in(old_data), sheets_in(new_data)
    if list(old) != list(new):
        team.fail("--fix changes the list of sheets", f"{list(old)} became {list(new)}")
    unlisted = list(_unlisted_cells(old, new, changes))
    if was_saved_by_the_team(old_data):
        team.counts["workbooks fixed: edited"] += 1
    else:
        team.counts["workbooks fixed: untouched"] += 1
        if unlisted:  # it has been written anew, unlike one that --into has updated before
            unlisted = list(_unlisted_rows(old, new, changes))
    if unlisted:
        team.fail("--fix changes what it does not list", f"{unlisted}; it lists {changes}")
    if any(change.column == "stored result" for change in changes):
        team.counts["workbooks fixed: results removed"] += 1


def _unlisted_cells(old, new, changes):
    for sheet in old:
        for address in old[sheet] | new[sheet]:
            was, now = old[sheet].get(address, _EMPTY), new[sheet].get(address, _EMPTY)
            if was != now and not any(
                _tells(change, sheet, address, was, now) for change in changes
            ):
                yield f"{sheet}!{address}: {was} -> {now}"


def _tells(change, sheet, address, was, now):
    """Whether a listed change is that of this cell, with what it held and holds."""
    listed_sheet, listed_address = _sheet_and_address(change)
    if listed_sheet != sheet:
        return False
    if change.column == "row":
        return was == _EMPTY and row_number(address) == row_number(listed_address)
    if listed_address != address:
        return False
    if change.column == "stored result":
        return now == Cell(was.content) and is_same_value(change.old, was.stored_result)
    return is_same_value(change.old, was.content) and is_same_value(change.new, now.content)


def _unlisted_rows(old, new, changes):
    """A workbook that holds nothing of the team's may be written anew, so rows go by name."""
    old_rows, new_rows = rows_of_sheet(old, "Priors"), rows_of_sheet(new, "Priors")
    for name in old_rows | new_rows:
        was, now = old_rows.get(name), new_rows.get(name)
        listed = {change.column: change for change in changes if change.name == name}
        if is_same_row(was, now) or ("row" in listed and not (was and now)):
            continue
        if not (was and now):
            yield f"the row {name}"
            continue
        number = row_numbers(old["Priors"])[name]
        for header, old_value, new_value in zip(COLUMNS, was, now, strict=True):
            address = f"{COLUMNS[header]}{number}"
            cells = Cell(old_value), Cell(new_value)
            is_listed = header in listed and _tells(listed[header], "Priors", address, *cells)
            if not (is_listed or is_same_value(old_value, new_value)):
                yield f"the {header} of {name}"
