"""The team edits its settings files by hand."""

from team_life.model_steps import convert, some_options, some_sheet
from team_life.options import OPTION_KEYS
from team_life.prior_sheets import sheets_of_priors
from team_life.repository import real
from team_life.settings import Settings
from team_life.spreadsheets import open_workbook


def change_the_settings(team):
    repository = team.look()
    _change(team, repository, team.dice.choice(repository.settings_files))


def nest_the_settings(team):
    """A folder with a model gets a file of its own, which hides those above."""
    repository = team.look()
    folders = [model.parent for model in repository.models if model.parent != team.root]
    if folders:
        _change(team, repository, Settings(team.dice.choice(folders)))


def _change(team, repository, settings):
    models = [model for model in repository.models if _ways_to(repository, settings, model)]
    if team.chance(0.2):
        settings.exclude = team.dice.choice([[], ["archive"], ["archive"], ["*Copy.xlsx"]])
    elif settings.tables and team.chance(0.2):
        del settings.tables[team.dice.choice(list(settings.tables))]
    elif team.chance(0.15):
        settings.tables["*.mod"] = some_options(team)
    elif models:
        pattern = _as_written(team, repository, settings, team.dice.choice(models))
        settings.tables[pattern] = _some_table(team, repository, settings)
    _save(team, settings)


def _some_table(team, repository, settings):
    table = some_options(team)
    workbooks = [place for place in repository.workbooks if _ways_to(repository, settings, place)]
    if workbooks and team.chance(0.7):
        workbook = team.dice.choice(workbooks)
        if team.chance(0.85):
            table["workbook"] = _as_written(team, repository, settings, workbook)
        if team.chance(0.6) and (sheet := some_sheet(team, workbook)):
            table["sheet"] = sheet
    return table


def remove_an_option(team):
    candidates = [
        (settings, table, key)
        for settings in team.look().settings_files
        for table in settings.tables.values()
        for key in table
        if key in OPTION_KEYS
    ]
    if candidates:
        settings, table, key = team.dice.choice(candidates)
        del table[key]
        _save(team, settings)


def share_a_workbook(team):
    """A model gets one sheet of a workbook that has several, as the manual describes it."""
    repository = team.look()
    candidates = [
        (model, workbook, sheet)
        for model in repository.models
        for workbook in repository.workbooks
        if _ways_to(repository, repository.settings_for(model), workbook)
        for sheet in sheets_of_priors(open_workbook(workbook))[1:]
    ]
    if not candidates:
        return
    model, workbook, sheet = team.dice.choice(candidates)
    settings = repository.settings_for(model)
    table = {"workbook": _as_written(team, repository, settings, workbook), "sheet": sheet}
    settings.tables[_as_written(team, repository, settings, model)] = table
    _save(team, settings)
    into = team.some_path_to(repository, workbook)
    convert(team, team.some_path_to(repository, model), into=into, sheet=sheet)


def _ways_to(repository, settings, place):
    """The paths to a file that lead down from the folder of the settings."""
    return [
        path.relative_to(folder)
        for path in repository.paths[place]
        for folder in path.parents
        if real(folder) == settings.folder
    ]


def _as_written(team, repository, settings, place):
    path = "./" + team.dice.choice(_ways_to(repository, settings, place)).as_posix()
    return team.dice.choice([path, path, path.replace("/", "\\")])


def _save(team, settings):
    settings.save()
    team.note(f"in {settings.file}: exclude = {settings.exclude}, models = {settings.tables}")
