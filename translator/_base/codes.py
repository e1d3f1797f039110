"""The diagnostic codes, each with its cause and its remedy. A code never changes.

SARIF prints these texts. tests/test_docs.py holds the tables of docs/diagnostics.md against them.
"""

from typing import NamedTuple


class Description(NamedTuple):
    """What a code means in general. A single diagnostic says more."""

    cause: str
    remedy: str


_MODEL_ERRORS = {
    "syntax": Description(
        "a statement or a macro directive cannot be read, or a block is empty or has no `end;`",
        "correct the line. Dynare stops there too",
    ),
    "bad-character": Description(
        "a statement has a character outside ASCII, such as a dash that was pasted in place of a "
        "minus",
        "type the character again",
    ),
    "not-text": Description(
        "the model or the report is a binary file, or is damaged",
        "name the plain text file",
    ),
    "macro-error": Description(
        "a macro expression cannot be evaluated, or `@#error` is reached",
        "correct the expression, or define the missing macro variable with `-D`",
    ),
    "include-error": Description(
        "an include file is missing or is not a regular file, or the includes form a cycle",
        "give its folder with `-I`, or correct the name",
    ),
    "limit-exceeded": Description(
        "a model or a workbook goes past a limit",
        "look for a loop that runs far too often",
    ),
    "no-block": Description(
        "the file has no `estimated_params` block, or none that runs",
        "name the right file, or make the block run with `-D` or `--set`",
    ),
    "no-priors-in-force": Description(
        "the chosen `estimation` command has no priors before it, or does not exist",
        "move the block above the command, or choose another command with `--estimation`",
    ),
    "misplaced-block": Description(
        "`estimated_params_init`, `estimated_params_bounds` or `estimated_params_remove` comes "
        "before any `estimated_params`",
        "move it below `estimated_params`",
    ),
    "maximum-likelihood": Description(
        "no line of the block has a prior",
        "add priors, or use `--flat-priors`",
    ),
    "missing-prior": Description(
        "one line has no prior, while others have",
        "add a prior, or use `--flat-priors`",
    ),
    "bad-fields": Description(
        "a line has too many or too few fields, as in `a, 0.1, 0.9, beta_pdf, ...`",
        "between the name and the shape, write nothing, or the start, or the start and both bounds",
    ),
    "unknown-shape": Description(
        "the shape of a prior is misspelt",
        "use the spelling that the message suggests",
    ),
    "unknown-name": Description(
        "a name is not declared",
        "use the name that the message suggests, or declare yours",
    ),
    "bad-target": Description(
        "the line is about something that cannot be estimated, such as `stderr` of a parameter or "
        "of an unobserved variable. Or it removes a prior that does not exist",
        "correct the line",
    ),
    "duplicate": Description(
        "a target is listed twice in the model, or a row twice in the workbook",
        "keep one of the two. If a later block is meant to replace an earlier one, name your "
        "release with `--dynare`",
    ),
    "self-reference": Description(
        "a prior uses a parameter that the same block estimates",
        "write the number in place of the parameter",
    ),
    "unknown-value": Description(
        "a prior needs a value that cannot be known without running MATLAB",
        "give the value with `--set`, or convert a saved run. If only a start is unknown, you can "
        "use `--fill-starts`",
    ),
    "impossible-prior": Description(
        "the numbers define no distribution, for example a beta whose sd is too large",
        "change the numbers. The message gives the limit",
    ),
    "start-outside-support": Description(
        "the prior has no density at the initial value",
        "choose a start that the prior allows",
    ),
    "wrong-release": Description(
        "the release that you named with `--dynare` lacks this feature",
        "name a later release",
    ),
    "bad-row-name": Description(
        "YADA cannot take the name of an estimated parameter",
        "give the row another name with `--rename`",
    ),
    "bad-rename": Description(
        "`--rename` names a target that the model lacks, or gives a name that is taken or invalid",
        "correct the option",
    ),
}

_FILE_ERRORS = {
    "file-error": Description(
        "a file cannot be opened or written, is open in Excel, or holds edits that would be lost. "
        "The exit status is 2",
        "do as the message says, for example close the file in Excel",
    ),
    "bad-workbook": Description(
        "the workbook is damaged, has no table of priors or several, lacks the sheet that it "
        "records, or comes from a later release",
        "save it again, choose a sheet with `--sheet`, or upgrade dynare2yada",
    ),
    "bad-cell": Description(
        "a cell or a header cannot be read, or a formula has no stored result",
        "correct that cell. For a formula, open the file in Excel and save it",
    ),
    "bad-mat-file": Description(
        "a MAT file is damaged, is too large, has version 7.3, or is not a saved run with priors",
        "do as the message says, for example save it again in MATLAB with `-v7`",
    ),
    "bad-start-file": Description(
        "the file that `--start-from` names holds no mode of this model",
        "name the right file",
    ),
    "bad-report": Description(
        "YADA's report cannot be read in full",
        "name the complete file. If its layout differs from the one that is known, compare the "
        "log prior by hand",
    ),
    "cannot-keep": Description(
        "`--into` would lose a formula, or would have to change a merged cell",
        "write to a new file with `-o`, or use `--force`. Unmerge a merged cell first",
    ),
    "not-expressible": Description(
        "`reverse` or `verify` has found a row whose prior Dynare cannot state",
        "write that line by hand, or change the row",
    ),
    "nothing-to-check": Description(
        "no model with priors was found",
        "check the paths, and what the settings exclude",
    ),
    "not-saved": Description(
        "`--save` would change the options of another workbook of the model, or cannot edit the "
        "settings file",
        "leave out `--save`, give both workbooks the same options, or edit the file by hand",
    ),
    "no-workbook": Description(
        "a model has no workbook, and you gave `--require-workbook` or ran `verify`",
        "convert the model, or pair it with its workbook in the settings",
    ),
    "internal-error": Description(
        "this program has a bug, and failed on one file",
        "report it, with the traceback that the environment variable `DYNARE2YADA_DEBUG=1` prints",
    ),
}

_DIFFERENCES = {
    "missing-row": Description(
        "the workbook lacks a row that the model has",
        "run `check --fix`",
    ),
    "extra-row": Description(
        "the workbook has a row that the model lacks",
        "delete the row. If it is a parameter of the model under another name, match the two with "
        "`--rename`",
    ),
    "changed-status": Description(
        "a parameter is estimated on one side and calibrated on the other",
        "run `check --fix`",
    ),
    "changed-start": Description(
        "an initial value or a calibrated value differs",
        "run `check --fix`",
    ),
    "changed-prior": Description(
        "the type of a prior, one of its parameters or a bound differs",
        "run `check --fix`",
    ),
    "changed-log-prior": Description(
        "the rows of YADA's report agree with the model, but its log prior or log Jacobian does "
        "not",
        "convert again with the option that the message names",
    ),
    "manual-slip": Description(
        "a prior differs by a common mistake of a port by hand",
        "run `check --fix`",
    ),
    "stale-update-function": Description(
        "the update function is missing, is no longer needed, or computes something else than the "
        "model",
        "run `check --fix`. If someone has edited the function, `convert --force` overwrites it",
    ),
    "outdated-format": Description(
        "a cell has a spelling or a convention of an earlier format version. Versions 1 and 2 "
        "have the same ones, so they do not cause this",
        "run `check --fix`",
    ),
    "missing-model": Description(
        "the model that a workbook records, or that the settings pair with it, is gone",
        "run the command that is printed, or correct the settings",
    ),
}

_WARNINGS = {
    "bounds-cut-mass": Description(
        "the bounds cut off more than 1% of a prior in Dynare, and YADA gets the whole prior",
        "to cut it in YADA too, use `--bounds enforce --cut-above 0.01`",
    ),
    "start-outside-bounds": Description(
        "Dynare would refuse this start, because it lies outside the bounds or the limits of "
        "`prior_trunc`",
        "move the start or the bounds",
    ),
    "impossible-covariance": Description(
        "a calibrated correlation lies outside [-1, 1], or a covariance matrix is not positive "
        "definite at the start",
        "correct the calibration, or move the start",
    ),
    "refused-by-dynare": Description(
        "Dynare would stop: `set_param_value` names no parameter, or a `shocks` block or "
        "`planner_discount` uses an estimated parameter",
        "correct the name, or put the prior on the `stderr` or `corr` itself",
    ),
    "density-pole": Description(
        "the density of a prior grows without bound at one end or both",
        "if you did not mean that, choose a smaller sd",
    ),
    "odd-field": Description(
        "a field is NaN, which Dynare takes for an empty field. Or an sd is negative, and its "
        "sign is dropped",
        "check the number",
    ),
    "not-estimated": Description(
        "a line of `estimated_params_init` or `estimated_params_bounds` is about something that "
        "is not estimated",
        "remove the line, or add the prior",
    ),
    "dotted-prior": Description(
        "the model has `x.prior(...)`, which Dynare's estimation does not use",
        "move the prior into `estimated_params`",
    ),
    "stray-prior": Description(
        "a line with a prior stands outside any block",
        "look for an `end;` that comes too early",
    ),
    "unchecked-names": Description(
        "the file has no declarations, or a shock in the equations is not declared",
        "if a model includes this file, convert that model. Otherwise declare the name",
    ),
    "version-sensitive": Description(
        "releases of Dynare read this in different ways",
        "name your release with `--dynare`",
    ),
    "dynare-bug": Description(
        "Dynare computes this wrongly. For example, it gets 2 for `2*1d-3`",
        "write the result as a plain number",
    ),
    "later-estimation": Description(
        "a later `estimation` command has other priors or starts",
        "choose the command with `--estimation`",
    ),
    "mode-file": Description(
        "Dynare starts from a mode file, and the workbook does not",
        "name that file with `--start-from`",
    ),
    "unmatched-start": Description(
        "the file that `--start-from` names has no parameter names, lacks a parameter, or has one "
        "that the model does not estimate",
        "check that the file comes from this model",
    ),
    "start-on-edge": Description(
        "a saved mode lies on the edge of the prior's support, or on a bound",
        "widen the prior, or start elsewhere",
    ),
    "end-of-run": Description(
        "a saved run holds only the last calibrated values, which may differ from the model's. Or "
        "it lacks the starts",
        "compare those values with the model",
    ),
    "not-derived": Description(
        "`--derived` cannot compute a parameter",
        "try `--call-external`, or compute the parameter in your own update function",
    ),
    "unsupplied-input": Description(
        "with `--call-external`, the called code may find another value in the update function "
        "than in Dynare",
        "assign it a plain value in the model, or pass it as an argument",
    ),
    "unsupplied-parameter": Description(
        "the update function reads a parameter that gets no row",
        "add the row by hand, or leave out `--no-calibrated`",
    ),
    "overwritten-parameter": Description(
        "the steady state sets a parameter that is estimated, or a called file sets one that "
        "`--set` holds",
        "do not estimate that parameter, or do not hold it",
    ),
    "unknown-option": Description(
        "this program does not know an estimation option, or cannot know its value",
        "check that the option does not change the prior",
    ),
    "further-prior": Description(
        "an option, a block, a file or a covariance matrix cuts the prior or adds to it, and is "
        "not carried over",
        "make your YADA model reject the same draws, or expect its posterior to differ from "
        "Dynare's",
    ),
    "undecided-block": Description(
        "a block or an estimation stands inside a MATLAB condition or loop, and it cannot be "
        "known whether it runs. Or an `end` closes no block that this program knows",
        "give the unknown value with `--set`, or choose the command with `--estimation`",
    ),
    "matlab-edits-priors": Description(
        "MATLAB code changes Dynare's variable `estim_params_` or `bayestopt_`",
        "make the change in `estimated_params` instead",
    ),
    "replaced-dynare-code": Description(
        "a file beside the model, or on a path that it adds, takes the place of Dynare's own code "
        "for the priors",
        "run `verify`, which uses that file. The rows have the meaning that Dynare gives them",
    ),
    "outside-code": Description(
        "code or a file outside the model may change calibrated values, or is not found",
        "put the file beside the model, and let your Dynare verify the result",
    ),
    "unknown-calibration": Description(
        "some calibrated values are left out, because they cannot be known, YADA cannot take "
        "their names, or their shock is not declared",
        "give a value with `--set`, compute it with `--derived`, change the name with `--rename`, "
        "or declare the shock",
    ),
    "frozen-calibration": Description(
        "a calibrated value was computed once from an estimated parameter. It does not move with "
        "that parameter, in Dynare or in YADA",
        "if it should move, compute it in the model's equations",
    ),
    "unused-setting": Description(
        "an option such as `--set` or `-D`, or a table of the settings, has no effect",
        "check the spelling",
    ),
    "name-changed": Description(
        "the usual name of a row, such as `stderr_e`, is already taken, so `_` was appended",
        "choose a name with `--rename`",
    ),
    "manual-wiring": Description(
        "YADA takes a row for `corr`, `skew` or `dsge_prior_weight` for an ordinary parameter. Or "
        "the model has `heteroskedastic_shocks`, which are not carried over",
        "build it into your YADA model by hand",
    ),
    "helper-parameter": Description(
        "YADA estimates a helper, so the prior needs the update function. Or a row is named like "
        "a helper, and no formula for it is found",
        "give the update function to YADA. If it is missing, convert again",
    ),
    "recalled-convention": Description(
        "how YADA reads this kind of row is from memory, not verified",
        "compare YADA's log prior with the one that `convert` prints",
    ),
    "dof-rounded": Description(
        "`--integer-dof` has rounded the degrees of freedom, and so changed the prior",
        "leave the option out if your YADA accepts a fraction",
    ),
    "filled-start": Description(
        "`--fill-starts` has chosen initial values that the model does not give",
        "if the starts matter, take them from a mode with `--start-from`",
    ),
    "flat-prior": Description(
        "`--flat-priors` has added a uniform prior",
        "check the bounds, which are its ends",
    ),
    "number-as-text": Description(
        "a cell holds a number that is stored as text",
        "store it as a number",
    ),
    "odd-row": Description(
        "a name stands alone in its row, or is not a valid MATLAB name",
        "fill in the row, or rename it",
    ),
    "foreign-type": Description(
        "a row has one of YADA's prior types whose density this program does not know",
        "check that row by hand",
    ),
    "unmatched-row": Description(
        "a row is only in the workbook or only in the model, and your team may have meant that, "
        "since it keeps the row or the workbook by hand. Or `--into` has kept a row that the "
        "model does not give",
        "delete the row, add it, or match the names with `--rename`",
    ),
    "content-lost": Description(
        "the file that `--into` wrote with `-o` or `--force` lacks something that the old file had",
        "compare it with the old file",
    ),
    "dropped-option": Description(
        "the old workbook records an option that you did not give this time",
        "run the command that is printed. `--force` drops the option without this warning",
    ),
    "parted-link": Description(
        "a file that is replaced has a hard link, which keeps the old content",
        "make the link again, or use a symbolic link",
    ),
    "removed-option": Description(
        "a workbook records an option that came from the settings, and has since left them",
        "run one of the two commands that are printed, to drop it or to put it back",
    ),
    "overridden-value": Description(
        "the model's own value for a name of `--set` has changed, or has become known",
        "convert again, with `--set` to keep your value or without it to follow the model",
    ),
    "stale-formula": Description(
        "the stored result of a formula was never calculated, or may depend on a cell that has "
        "changed",
        "open the file in Excel and save it",
    ),
    "unread-column": Description(
        "a column of numbers beside the priors has an unknown header, and is not read",
        "give it YADA's header, or ignore the warning",
    ),
    "uniform-ends": Description(
        "a uniform in a table for `translate_frame` has a mean and an sd, which may be meant as "
        "its ends",
        "give the ends as `p3` and `p4`",
    ),
    "ignored-bound": Description(
        "a row has a bound that its prior type does not use",
        "empty the cell",
    ),
    "assumed-sheet": Description(
        "the recorded sheet is gone, and of several sheets of priors the one that fits the record "
        "is read. It may be an old copy",
        "choose the sheet with `--sheet`, or give it its recorded name again",
    ),
    "hidden-sheet": Description(
        "the priors are read from a hidden sheet",
        "unhide the sheet, or choose another with `--sheet`",
    ),
    "hidden-pairing": Description(
        "a settings file pairs a model with a workbook, but another settings file counts for that "
        "model",
        "move the pairing to the file that counts",
    ),
    "hidden-setting": Description(
        "a nearer settings file hides a key that would make the check stricter",
        "state that key in the nearer file too",
    ),
    "missing-submodule": Description(
        "a git submodule is not checked out, so its models are not checked",
        "check it out, or exclude it",
    ),
    "unpaired-workbook": Description(
        "no model belongs to a workbook that you named, to one whose name ends in `_prior.xlsx`, "
        "or to one that holds the parameters of a model without a workbook",
        "name the workbook after its model, pair the two with `convert --into FILE --save`, or "
        "use `--against`",
    ),
    "ambiguous-workbook": Description(
        "`convert` writes over the workbook of another model, or a `MODEL_prior.xlsx` could "
        "belong to two models",
        "convert the model that it belongs to, or rename one of the files",
    ),
    "unreadable-workbook": Description(
        "a model has no workbook, and this file cannot be opened to see whether it is the missing "
        "one",
        "fetch the file, repair it, or exclude it in the settings",
    ),
    "truncation-as-bounds": Description(
        "`reverse` has written a cut prior with the bounds `lb` and `ub`",
        "when you convert that model again, use `--bounds enforce`",
    ),
}

DESCRIPTIONS = _MODEL_ERRORS | _FILE_ERRORS | _DIFFERENCES | _WARNINGS

# Differences between a model and its workbook: errors that a team may choose to live with.
DRIFT = frozenset(_DIFFERENCES)
ERRORS = frozenset(_MODEL_ERRORS | _FILE_ERRORS | _DIFFERENCES)
WARNINGS = frozenset(_WARNINGS)
ALL = frozenset(DESCRIPTIONS)
