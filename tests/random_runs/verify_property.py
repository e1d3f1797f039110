"""A converted model passes `verify`. After any one change it fails, and names what differs."""

import contextlib
import random
import re
import shutil
import tempfile
from pathlib import Path

from outside import with_dynare

from random_runs import product
from random_runs.mod_text import write_model
from random_runs.port_changes import change_model, change_row, change_update_function, target_of
from translator import TranslationError

# Each of these is a folder with its own copy of the converted model.
UNCHANGED = "unchanged"
ROW = "row"
UPDATE_FUNCTION = "update function"
MODEL = "model"

VERIFICATIONS = {
    UNCHANGED: "verifications without a change",
    ROW: "verifications after a change to a row",
    UPDATE_FUNCTION: "verifications after a change to the update function",
    MODEL: "verifications after a change to the model",
}

OUTCOME = "outcome.txt"
PASSED = "passed"
DIFFERS = "dynare2yada:differs"

# The copies have functions of the same names, which Octave must forget in between.
RUN_VERIFICATION = """
cd('{folder}');
clear all;
try
  {name}_verify;
  outcome = '{passed}';
catch failure
  outcome = [failure.identifier ' ' failure.message];
end
file = fopen('{outcome}', 'w'); fputs(file, outcome); fclose(file);
"""

# A line about a difference begins with "NAME (TARGET)" or with "TARGET".
LINE_START = re.compile(r"\s*(?:\w+ \()?(?P<target>corr \w+, \w+|stderr \w+|\w*)")
REFUSED_HELPER = re.compile(r"error\[not-expressible\] \S+ (\w+_base) cannot be compared")


def hold_verification(model, verdict):
    """Run `verify` on the converted model, and on a copy for each file that can be changed."""
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        mod_file = write_model(model, Path(UNCHANGED))
        conversion = product.convert(mod_file, **conversion_options(model))
        if not conversion.ok:
            verdict.find("no workbook to verify", str(conversion.models[0].diagnostics))
            return
        port = product.verify(mod_file)
        changes = make_changed_copies(model, mod_file, port)
        try:
            # The function holds the workbook's rows, so it must be written again.
            product.verify(Path(ROW, mod_file.name))
        except TranslationError as error:
            hold_right_refusal(changes.pop(ROW), str(error), verdict)
        outcomes = run_verifications(model, [UNCHANGED, *changes])

    verdict.count(VERIFICATIONS[UNCHANGED])
    if outcomes[UNCHANGED] != PASSED:
        verdict.find("verify fails for an unchanged port", outcomes[UNCHANGED])
        return
    for place, change in changes.items():
        hold_right_names(change, place, outcomes[place], verdict)


def conversion_options(model):
    """Return the options of a complete port. Odd seeds enforce their bounds."""
    bounds = "enforce" if model.seed % 2 else "report"
    choice = product.choice_of_last(model)
    return {"derived": True, "call_external": True, "bounds": bounds, **choice}


def make_changed_copies(model, mod_file, port):
    """Copy the port and change one file in each copy. Return the changes by their folders."""
    dice = random.Random(f"verify {model.seed}")
    changes = {}

    shutil.copytree(UNCHANGED, ROW)
    changes[ROW] = change_row(Path(ROW, port.workbook.name), model, dice)

    if port.update_function:
        shutil.copytree(UNCHANGED, UPDATE_FUNCTION)
        update_function = Path(UPDATE_FUNCTION, port.update_function.name)
        changes[UPDATE_FUNCTION] = change_update_function(update_function, model, dice)

    shutil.copytree(UNCHANGED, MODEL)
    changes[MODEL] = change_model(Path(MODEL, mod_file.name), model, dice)
    return changes


def run_verifications(model, folders):
    """Return for each folder PASSED, or the error's identifier and message."""
    code = ""
    for folder in folders:
        path = Path(folder).absolute().as_posix()
        code += RUN_VERIFICATION.format(
            folder=path, name=model.name, passed=PASSED, outcome=OUTCOME
        )
    with_dynare(code)
    return {folder: Path(folder, OUTCOME).read_text() for folder in folders}


def hold_right_refusal(change, message, verdict):
    """Require that `verify` refuses only the changed row, and only if that row is a helper.

    With another prior on its helper, a parameter may have a prior that Dynare cannot state.
    """
    verdict.count("changed helper rows for which verify writes no function")
    refused = [target_of(name) for name in REFUSED_HELPER.findall(message)]
    if refused != [change.target] or message.count("error[") != 1:
        detail = f"{change.target} was changed; the error was: {message}"
        verdict.find(f"verify refuses a changed row ({change.kind})", detail)


def hold_right_names(change, place, outcome, verdict):
    """Require an error that names the changed target, and besides it only its dependents."""
    verdict.count(VERIFICATIONS[place])
    description = f"a changed {place} ({change.kind})"
    detail = f"{change.target} was changed; the outcome was: {outcome}"
    if not outcome.startswith(DIFFERS):
        verdict.find(f"verify tells no difference for {description}", detail)
        return

    named = named_targets(outcome)
    if change.target not in named:
        verdict.find(f"verify omits the name for {description}", detail)
    if named - {change.target} - change.dependents:
        verdict.find(f"verify names too much for {description}", detail)
    if named & change.dependents:
        verdict.count("verifications that also name a dependent value")


def named_targets(message):
    """Return the targets with which the lines below the error's heading begin."""
    _, *lines = message.splitlines()
    return {LINE_START.match(line)["target"] for line in lines}
