"""The team writes models, and converts them."""

import translator
from team_life.advice import perhaps_follow_some
from team_life.file_steps import has_room_for_more, new_model_path, new_workbook_path
from team_life.models import (
    CALIBRATION_LINE,
    DERIVED_LINE,
    FIRST_TEXT,
    MEANS,
    PRIOR_LINE,
    SHAPES,
    SPREADS,
    WEIGHTS,
)
from team_life.option_property import require_a_warning_of_losses, take_stock
from team_life.options import overlaid
from team_life.prior_sheets import RECORD_SHEET, sheets_of_priors
from team_life.repository import canonical_path, real
from team_life.save_property import require_saved
from team_life.spreadsheets import open_workbook, save_workbook

_CHOICES_BY_FIELD = {"start": MEANS, "shape": SHAPES, "mean": MEANS, "sd": SPREADS, "value": MEANS}


def write_a_model(team):
    if model := _new_model(team):
        convert(team, model, save=team.chance(0.3), **some_options(team))


def port_a_model_by_hand(team):
    """Write a model whose workbook has no record, so that only the settings keep the options."""
    model, workbook = _new_model(team), new_workbook_path(team, team.look())
    if not (model and workbook):
        return
    options = some_options(team)
    convert(team, model, output=workbook, **options)
    if workbook.exists():
        sheets = open_workbook(workbook)
        del sheets[RECORD_SHEET]
        save_workbook(workbook, sheets)
        team.note(f"in {workbook}: delete {RECORD_SHEET}")
        convert(team, model, into=workbook, save=True, **options)


def _new_model(team):
    repository = team.look()
    path = new_model_path(team, repository)
    if not (path and has_room_for_more(repository)):
        return None
    team.note(f"write {path}")
    path.write_text(_edited(team, FIRST_TEXT))
    return path


def edit_a_prior(team):
    _edit_some_model(team, _edited)


def edit_the_derived_parameter(team):
    _edit_some_model(team, _with_another_k)


def _edit_some_model(team, edit):
    if models := team.look().models:
        model = team.dice.choice(models)
        old = model.read_text()
        new = edit(team, old)
        model.write_text(new)
        team.note(f"edit {model}: {sorted({*old.splitlines()} ^ {*new.splitlines()})}")


def _edited(team, text):
    if team.chance(0.2):
        return _toggle_estimation_of_b(text)
    line = team.dice.choice([*PRIOR_LINE.finditer(text), *CALIBRATION_LINE.finditer(text)])
    return _with_another_field(team, text, line)


def _with_another_field(team, text, line):
    field = team.dice.choice([name for name in _CHOICES_BY_FIELD if name in line.groupdict()])
    others = [choice for choice in map(str, _CHOICES_BY_FIELD[field]) if choice != line[field]]
    return text[: line.start(field)] + team.dice.choice(others) + text[line.end(field) :]


def _toggle_estimation_of_b(text):
    for line in PRIOR_LINE.finditer(text):
        if line["target"] == "b":
            return text.replace(line[0], "")
    return text.replace("estimated_params;\n", "estimated_params;\nb, 0.5, normal_pdf, 0.5, 0.1;\n")


def _with_another_k(team, text):
    line = DERIVED_LINE.search(text)
    if line is None:
        return text.replace("model;\n", "model;\n" + DERIVED_LINE.search(FIRST_TEXT)[0])
    if team.chance(0.3):
        return text.replace(line[0], "")
    return _with_another_field(team, text, line)


def edit_an_include_file(team):
    folder = team.dice.choice(team.look().folders)
    team.note(f"edit the include file in {folder}")
    team.make_folder(folder)


def convert_somehow(team):
    team.dice.choice([convert_beside_the_model, convert_to_a_file, convert_into])(team)


def convert_beside_the_model(team):
    _convert_some_model(team)


def convert_to_a_file(team):
    _convert_some_model(team, output=_some_output(team))


def convert_into(team):
    repository = team.look()
    if repository.workbooks:
        into = team.some_path_to(repository, team.dice.choice(repository.workbooks))
        sheet = team.dice.choice([None, some_sheet(team, into)])
        output = _some_output(team) if team.chance(0.35) else None
        _convert_some_model(team, into=into, sheet=sheet, output=output)


def _some_output(team):
    repository = team.look()
    if repository.workbooks and (team.chance(0.4) or not has_room_for_more(repository)):
        return team.some_path_to(repository, team.dice.choice(repository.workbooks))
    return new_workbook_path(team, repository)


def _convert_some_model(team, **destination):
    repository = team.look()
    if repository.models:
        model = team.some_path_to(repository, team.dice.choice(repository.models))
        switches = {"force": team.chance(0.2), "save": team.chance(0.4)}
        convert(team, model, **destination, **switches, **some_options(team))


def convert(team, model, **options):
    """Convert a model, test the properties of options, and sometimes run a printed command."""
    before = take_stock(team)
    given = [options, before.in_settings[canonical_path(model)]]
    folder = team.dice.choice(team.look().folders)
    with team.working_in(folder):
        for key in ("output", "into"):
            if options.get(key):
                options[key] = team.typed(options[key])
        typed = team.typed(model)
        result = translator.convert(typed, **options)
        team.note(f"(in {folder}) convert {typed} {options}: {result}")

        for converted in result.models:
            team.refuse_crashes(converted.diagnostics)
            if not options.get("force"):
                require_a_warning_of_losses(team, before, converted.diagnostics, given)
            if converted.saved:
                require_saved(
                    team, before, canonical_path(model), real(converted.workbook), options
                )
            perhaps_follow_some(team, converted, before, given)


def some_options(team):
    if team.chance(0.35):
        return {}
    choices = [
        {"defines": {"spread": team.dice.choice(SPREADS)}},
        {"defines": {"spread": team.dice.choice(SPREADS)}, "calibrated": False},
        {"defines": {"weight": team.dice.choice(WEIGHTS)}, "derived": True},
        {"derived": True},
        {"set_values": {"c": team.dice.choice(MEANS)}},
        {"rename": {"stderr e": "sigma_e"}},
        team.dice.choice([{"derived": False}, {"calibrated": True}]),  # to override a stored switch
    ]
    return overlaid(*team.dice.sample(choices, k=team.dice.randint(1, 2)))


def some_sheet(team, workbook):
    return team.dice.choice(sheets_of_priors(open_workbook(workbook)) or [None])
