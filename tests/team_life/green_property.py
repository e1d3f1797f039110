"""If `check --strict --require-workbook` passes, each model equals its sheets and functions."""

from team_life.belonging import pairs_in
from team_life.models import rows_of_model, statements_of_model
from team_life.prior_sheets import is_same_row, rows_of_sheet, sheets_of_priors
from team_life.repository import real
from team_life.spreadsheets import open_workbook
from team_life.update_functions import functions_of, statements_in, surely_serves


def is_green(result):
    """Whether the check would pass with --strict, where a warning fails too."""
    return not result.diagnostics


def hold_for_the_repository(team):
    repository, result = team.look(), team.ci_run()
    team.counts["checks of the repository"] += 1
    if is_green(result):
        team.counts["checks of the repository: green"] += 1
        models = [model for model in repository.models if not repository.is_excluded(model)]
        require_equality(team, repository, models, f"(in {result.folder}) check {result.typed}")


def require_equality(team, repository, models, command):
    """Fail unless the `models`, for which `command` has just passed, equal their workbooks."""
    pairs = [pair for pair in pairs_in(repository) if not pair.is_excluded]
    for model in models:
        own_pairs = [pair for pair in pairs if pair.model == model]
        if not own_pairs:
            team.fail("green without a workbook", f"{command} passes for {model}")
        for pair in own_pairs:
            _require_equal_pair(team, pair, command)
            _require_a_current_function(team, repository, pair, command)
            team.counts["sheets found equal to their model"] += 1
        if repository.has_nested_settings(model):
            team.counts["models found equal under nested settings"] += 1


def _require_equal_pair(team, pair, command):
    passes = f"{command} passes for {pair.model} and {pair.workbook}"
    if pair.sheet is None:
        team.fail("green though no sheet can be chosen", passes)
    in_sheet = rows_of_sheet(open_workbook(pair.workbook), pair.sheet)
    differences = [_differences(pair.model, options, in_sheet) for options in pair.possible_options]
    if all(differences):
        team.fail("green though a sheet differs", f"{passes}, but {pair.sheet}: {differences[0]}")


def _require_a_current_function(team, repository, pair, command):
    """With links to the workbook, it is open beside which of its places the function lies."""
    places = [place for place in repository.workbooks if real(place) == pair.workbook]
    sheets = sheets_of_priors(open_workbook(pair.workbook))
    found = []
    for place in places:
        functions = functions_of(place, pair.sheet, sheets)
        found += map(statements_in, functions)
        if not any(surely_serves(function, place, sheets) for function in functions):
            found.append([])  # another's function is not in the way
    wanted = [statements_of_model(pair.model, options) for options in pair.possible_options]
    if not any(statements in found for statements in wanted):
        details = f"{command} passes for {pair}, which needs {wanted[0]} and has {found}"
        team.fail("green though the update function differs", details)
    if all(wanted):
        team.counts["update functions found current"] += 1


def _differences(model, options, in_sheet):
    in_model = rows_of_model(model, options)
    names = set(in_model)
    for name, row in in_sheet.items():
        # With --no-calibrated, the calibrated rows are the team's own affair.
        if row.status != "calibrated" or options.get("calibrated", True):
            names.add(name)
    return [
        f"{name} is {in_sheet.get(name)}, not {in_model.get(name)}"
        for name in sorted(names)
        if not is_same_row(in_sheet.get(name), in_model.get(name))
    ]
