"""The team pastes a command that was printed."""

import re
from typing import NamedTuple

from support import pasted, run

from team_life.option_property import require_no_losses, require_them_back, take_stock
from team_life.repository import real

_COMMAND_LINE = re.compile(r"^(?:Run|To (?P<purpose>[a-z ]+), run): dynare2yada .*$", re.MULTILINE)
_LOSING_ON_PURPOSE = ("drop it", "follow the model")
_WRONGLY_TYPED = 2  # an exit status


class Command(NamedTuple):
    line: str
    purpose: str | None


def commands_in(*texts):
    lines = [line for text in texts for line in _COMMAND_LINE.finditer(text)]
    return [Command(line[0], line["purpose"]) for line in lines]


def follow(team, command, given=()):
    """Run a printed command. `given` lists the options of the command that printed it.

    The working directory must still be the one in which it was printed.
    """
    before = take_stock(team)
    team.note(f"paste: {command.line}")
    outcome = run(*pasted(command.line))
    if outcome.exit_code == _WRONGLY_TYPED and "error[" not in outcome.output:
        team.fail("advice is no valid command", outcome.output)
    if "internal-error" in outcome.output:
        team.fail("a crash", outcome.output)
    if command.purpose not in _LOSING_ON_PURPOSE:
        require_no_losses(team, before, given)
    team.counts["advice followed"] += 1
    if command.purpose:
        team.counts[f"advice followed: to {command.purpose}"] += 1
    return outcome


def perhaps_follow_some(team, result, before, given=()):
    """Sometimes run a command that a `convert` or a `--fix` has just printed.

    `before` holds the options as they were before that `convert` or `--fix`.
    """
    commands = commands_in(*(diagnostic.remedy for diagnostic in result.diagnostics), *result.notes)
    if not (commands and team.chance(0.6)):
        return
    command = team.dice.choice(commands)
    outcome = follow(team, command, given)
    for diagnostic in result.diagnostics:
        is_its_remedy = command in commands_in(diagnostic.remedy)
        if diagnostic.code == "dropped-option" and is_its_remedy and outcome.exit_code == 0:
            require_them_back(team, before, real(diagnostic.file), given)
