"""The state machine. Hypothesis orders the steps, and dice that it seeds decide their details."""

import os

import hypothesis
from hypothesis import strategies
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from team_life import (
    file_steps,
    green_property,
    model_steps,
    settings_steps,
    sheet_steps,
    verdict_property,
)
from team_life.fix_property import fix_somehow
from team_life.green_property import is_green
from team_life.remedy_property import follow_some_remedy
from team_life.sheet_steps import in_excel
from team_life.team import Team
from team_life.tidying_steps import tidy_up

_STEPS_PER_HISTORY = 6
_REACTIONS = {fix_somehow: 40, follow_some_remedy: 35, tidy_up: 20, None: 5}  # to a red check
_HAS_LINKS = os.name == "posix"
_NUMBERS = strategies.integers(0, 2**32)


def _step(*actions):
    """A rule that takes one of the actions, often along with the edit of a prior."""

    def take(machine, number):
        team = machine.team
        team.shake_the_dice(number)
        team.counts["steps"] += 1
        team.dice.choice(actions)(team)
        if team.chance(0.35):
            model_steps.edit_a_prior(team)

    take.__name__ = actions[0].__name__  # by which Hypothesis tells the rules apart
    return rule(number=_NUMBERS)(take)


def _in_excel(*edits):
    def action(team):
        in_excel(team, *edits)

    action.__name__ = "_and_".join([*(edit.__name__ for edit in edits), "save"])
    return action


def _with_links(step):
    return precondition(lambda machine: _HAS_LINKS)(step)


_WAYS_TO_BEGIN = [*[model_steps.write_a_model] * 4, model_steps.port_a_model_by_hand]
# Checks take nearly all the time. So a history is short, and begins where a team has come already.
_HEAD_START = [
    file_steps.make_a_folder,
    file_steps.copy_files,
    file_steps.copy_a_workbook,
    file_steps.rename_a_model,
    model_steps.convert_somehow,
    model_steps.edit_the_derived_parameter,
    settings_steps.change_the_settings,
    settings_steps.nest_the_settings,
    _in_excel(sheet_steps.copy_a_sheet),
    _in_excel(*[sheet_steps.add_a_formula] * 3),
    _in_excel(sheet_steps.copy_a_sheet, *[sheet_steps.add_a_formula] * 4),
]
if _HAS_LINKS:
    _HEAD_START += [file_steps.link_a_folder, file_steps.link_files]


class TeamLife(RuleBasedStateMachine):
    def __init__(self, seed, counts):
        super().__init__()
        self.team = Team(seed, counts)
        self._last_ci_run = None

    @initialize(number=_NUMBERS)
    def begin(self, number):
        team = self.team
        team.counts["histories"] += 1
        team.shake_the_dice(number)
        team.make_folder(team.root)
        file_steps.make_a_folder(team)
        for _ in range(team.dice.randint(1, 2)):
            team.dice.choice(_WAYS_TO_BEGIN)(team)
        for action in team.dice.sample(_HEAD_START, k=team.dice.randint(0, 4)):
            action(team)

    write_a_model = _step(*_WAYS_TO_BEGIN)
    edit_a_prior = _step(model_steps.edit_a_prior)
    edit_the_derived_parameter = _step(model_steps.edit_the_derived_parameter)
    edit_an_include_file = _step(model_steps.edit_an_include_file)
    convert = _step(model_steps.convert_beside_the_model)
    convert_to_a_file = _step(model_steps.convert_to_a_file)
    convert_into = _step(model_steps.convert_into)

    change_the_settings = _step(settings_steps.change_the_settings)
    nest_the_settings = _step(settings_steps.nest_the_settings)
    remove_an_option = _step(settings_steps.remove_an_option)
    share_a_workbook = _step(settings_steps.share_a_workbook)

    move_files = _step(file_steps.move_files)
    rename_a_model = _step(file_steps.rename_a_model)
    copy_files = _step(file_steps.copy_files, file_steps.copy_a_workbook)
    arrange_folders = _step(file_steps.make_a_folder, file_steps.move_or_copy_a_folder)
    link_files = _with_links(_step(file_steps.link_files))
    link_a_folder = _with_links(_step(file_steps.link_a_folder))

    arrange_sheets = _step(
        _in_excel(sheet_steps.add_a_sheet),
        _in_excel(sheet_steps.reorder_the_sheets),
        _in_excel(sheet_steps.rename_a_sheet),
        _in_excel(sheet_steps.delete_a_sheet),
    )
    copy_a_sheet = _step(
        _in_excel(sheet_steps.copy_a_sheet),
        _in_excel(sheet_steps.copy_a_sheet, sheet_steps.edit_a_cell),
    )
    edit_a_cell = _step(
        _in_excel(sheet_steps.edit_a_cell),
        _in_excel(sheet_steps.edit_the_second_sheet),
    )
    add_formulas = _step(_in_excel(*[sheet_steps.add_a_formula] * 3))
    recalculate_and_save = _step(_in_excel())

    @invariant()
    def hold_the_properties(self):
        """Test the properties of `check` after each step, and let the team react to a failure.

        The properties of `convert`, `--fix` and remedies are tested whenever one of them is run.

        The team's reaction is no rule, since rules have no weights and it has to be common.
        """
        team = self.team
        if self._has_news():
            green_property.hold_for_the_repository(team)
            verdict_property.hold_for_some_model(team)
        if is_green(team.ci_run()):
            return
        (reaction,) = team.dice.choices(list(_REACTIONS), weights=_REACTIONS.values())
        if reaction:
            reaction(team)
        if self._has_news():
            green_property.hold_for_the_repository(team)

    def _has_news(self):
        """Whether a file has changed since this was last asked."""
        former, self._last_ci_run = self._last_ci_run, self.team.ci_run()
        return self._last_ci_run is not former

    def teardown(self):
        self.team.leave()


def play(histories, seed, counts):
    """Raises the first Fault, whose diary tells the history. `counts` is a Counter to fill."""
    settings = hypothesis.settings(
        max_examples=histories,
        stateful_step_count=_STEPS_PER_HISTORY,
        phases=[hypothesis.Phase.generate],  # shrinking takes minutes, and a diary is short
        database=None,
        deadline=None,
        derandomize=False,
        report_multiple_bugs=False,
        suppress_health_check=list(hypothesis.HealthCheck),
    )

    @hypothesis.seed(seed)
    def new_machine():
        return TeamLife(seed, counts)

    run_state_machine_as_test(new_machine, settings=settings)
