"""If `check --strict --require-workbook` passes, each model equals each of its sheets."""

from team_life.belonging import pairs_in
from team_life.models import rows_of_model
from team_life.prior_sheets import is_same_row, rows_of_sheet
from team_life.spreadsheets import open_workbook


def is_green(result):
    """Under --strict a warning fails too."""
    return not result.diagnostics


def hold_for_the_repository(team):
    repository, result = team.look(), team.ci_run()
    team.counts["checks of the repository"] += 1
    if is_green(result):
        team.counts["checks of the repository: green"] += 1
        models = [model for model in repository.models if not repository.is_excluded(model)]
        require_equality(team, repository, models, f"(in {result.folder}) check {result.typed}")


def require_equality(team, repository, models, command):
    """`command` has just passed for the `models`."""
    pairs = [pair for pair in pairs_in(repository) if not pair.is_excluded]
    for model in models:
        own_pairs = [pair for pair in pairs if pair.model == model]
        if not own_pairs:
            team.fail("green without a workbook", f"{command} passes for {model}")
        for pair in own_pairs:
            _require_equal_pair(team, pair, command)
            team.counts["sheets found equal to their model"] += 1


def _require_equal_pair(team, pair, command):
    passes = f"{command} passes for {pair.model} and {pair.workbook}"
    if pair.sheet is None:
        team.fail("green though no sheet can be chosen", passes)
    in_sheet = rows_of_sheet(open_workbook(pair.workbook), pair.sheet)
    differences = [_differences(pair.model, each, in_sheet) for each in pair.possible_options]
    if all(differences):
        team.fail("green though a sheet differs", f"{passes}, but {pair.sheet}: {differences[0]}")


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
