"""The team writes models, converts them, and changes the settings."""

import translator
from team_life.file_steps import has_room_for_more, new_model_path, new_workbook_path
from team_life.models import (
    CALIBRATION_LINE,
    FIRST_TEXT,
    MEANS,
    PRIOR_LINE,
    SHAPES,
    SPREADS,
)
from team_life.prior_sheets import sheets_of_priors
from team_life.spreadsheets import open_workbook

_CHOICES_BY_FIELD = {"start": MEANS, "shape": SHAPES, "mean": MEANS, "sd": SPREADS, "value": MEANS}


def write_a_model(team):
    repository = team.look()
    path = new_model_path(team, repository)
    if path and has_room_for_more(repository):
        team.note(f"write {path}")
        path.write_text(_edited(team, FIRST_TEXT))
        convert(team, path, **_some_options(team))


def edit_a_prior(team):
    if models := team.look().models:
        model = team.dice.choice(models)
        old = model.read_text()
        new = _edited(team, old)
        model.write_text(new)
        team.note(f"edit {model}: {sorted({*old.splitlines()} ^ {*new.splitlines()})}")


def _edited(team, text):
    if team.chance(0.2):
        return _with_another_status_of_b(text)
    line = team.dice.choice([*PRIOR_LINE.finditer(text), *CALIBRATION_LINE.finditer(text)])
    field = team.dice.choice([each for each in _CHOICES_BY_FIELD if each in line.groupdict()])
    others = [each for each in map(str, _CHOICES_BY_FIELD[field]) if each != line[field]]
    return text[: line.start(field)] + team.dice.choice(others) + text[line.end(field) :]


def _with_another_status_of_b(text):
    for line in PRIOR_LINE.finditer(text):
        if line["target"] == "b":
            return text.replace(line[0], "")
    return text.replace("estimated_params;\n", "estimated_params;\nb, 0.5, normal_pdf, 0.5, 0.1;\n")


def edit_an_include_file(team):
    folder = team.dice.choice(team.look().folders)
    team.note(f"edit the include file in {folder}")
    team.make_folder(folder)


def convert_somehow(team):
    repository = team.look()
    if not repository.models:
        return
    model = team.some_path_to(repository, team.dice.choice(repository.models))
    options = _some_options(team)
    way = team.dice.choice(["beside the model", "-o", "--into"])
    if way == "-o" and has_room_for_more(repository):
        options["output"] = new_workbook_path(team, repository)
    elif way == "--into" and repository.workbooks:
        options["into"] = team.some_path_to(repository, team.dice.choice(repository.workbooks))
        options["sheet"] = team.dice.choice([None, _some_sheet(team, options["into"])])
    convert(team, model, force=team.chance(0.2), **options)


def convert(team, model, **options):
    folder = team.dice.choice(team.look().folders)
    with team.working_in(folder):
        for key in ("output", "into"):
            if options.get(key):
                options[key] = team.typed(options[key])
        typed = team.typed(model)
        result = translator.convert(typed, **options)
    team.note(f"(in {folder}) convert {typed} {options}: {result}")
    for each in result.models:
        team.refuse_crashes(each.diagnostics)


def _some_options(team):
    if team.chance(0.5):
        return {}
    choices = [
        {"defines": {"spread": team.dice.choice(SPREADS)}},
        {"defines": {"spread": team.dice.choice(SPREADS)}, "calibrated": False},
        {"set_values": {"c": team.dice.choice(MEANS)}},
        {"rename": {"stderr e": "sigma_e"}},
    ]
    return team.dice.choice(choices)


def _some_sheet(team, workbook):
    return team.dice.choice(sheets_of_priors(open_workbook(workbook)) or [None])


def change_the_settings(team):
    repository = team.look()
    settings = repository.settings
    if team.chance(0.2):
        settings.exclude = team.dice.choice([[], ["archive"], ["archive"], ["*Copy.xlsx"]])
    elif settings.tables and team.chance(0.2):
        del settings.tables[team.dice.choice(list(settings.tables))]
    elif team.chance(0.15):
        settings.tables["*.mod"] = _some_options(team)
    elif repository.models:
        pattern = _as_written(team, repository, team.dice.choice(repository.models))
        settings.tables[pattern] = _some_table(team, repository)
    _save(team, settings)


def _some_table(team, repository):
    table = _some_options(team)
    if repository.workbooks and team.chance(0.7):
        workbook = team.dice.choice(repository.workbooks)
        if team.chance(0.85):
            table["workbook"] = _as_written(team, repository, workbook)
        if team.chance(0.6) and (sheet := _some_sheet(team, workbook)):
            table["sheet"] = sheet
    return table


def share_a_workbook(team):
    """A model gets one sheet of a workbook that has several, as the manual describes it."""
    repository = team.look()
    candidates = [
        (workbook, sheet)
        for workbook in repository.workbooks
        for sheet in sheets_of_priors(open_workbook(workbook))[1:]
    ]
    if not (candidates and repository.models):
        return
    workbook, sheet = team.dice.choice(candidates)
    model = team.dice.choice(repository.models)
    table = {"workbook": _as_written(team, repository, workbook), "sheet": sheet}
    repository.settings.tables[_as_written(team, repository, model)] = table
    _save(team, repository.settings)
    into = team.some_path_to(repository, workbook)
    convert(team, team.some_path_to(repository, model), into=into, sheet=sheet)


def _as_written(team, repository, place):
    path = "./" + team.some_path_to(repository, place).relative_to(team.root).as_posix()
    return team.dice.choice([path, path, path.replace("/", "\\")])


def _save(team, settings):
    settings.save()
    team.note(f"set exclude = {settings.exclude}, models = {settings.tables}")
