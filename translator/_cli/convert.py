"""`dynare2yada convert`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from translator._cli import options

if TYPE_CHECKING:
    from translator._api.translation import Translation, Written
    from translator._cli.session import Session


@click.command(short_help="Write a model's priors as a YADA workbook.")
@click.argument("models", nargs=-1, required=True, type=options.PATH, metavar="MODEL...")
@click.option(
    "-o",
    "--output",
    type=options.PATH,
    metavar="FILE",
    help="The workbook, or a folder for it. Default: STEM_prior.xlsx beside the model.",
)
@click.option("--into", type=options.PATH, metavar="FILE", help="Update this existing workbook.")
@options.sheet_option
@click.option("--force", is_flag=True, help="Overwrite files that someone else wrote or edited.")
@options.model_options
@options.verdict_options
@options.format_option("json")
def convert(models: tuple[Path, ...], style: str, strict: bool, **arguments: Any) -> None:
    """Write the priors of a Dynare MODEL as a YADA workbook.

    Several models, or folders of them, get a workbook each.
    """
    from translator._api.batch import models_to_convert
    from translator._api.settings import SettingsFinder, known_codes
    from translator._base.diagnostics import counted, without
    from translator._cli.session import Session

    single = len(models) == 1 and not os.path.isdir(models[0])
    if not single and arguments["into"]:
        raise click.UsageError("--into takes a single model")
    if arguments["sheet"] and not arguments["into"]:
        raise click.UsageError("--sheet goes with --into")
    results: list[dict[str, Any]] = []
    empty: dict[str, Any] = {"rows": [], "log_prior": None}
    with Session(style, strict, **(empty if single else {"models": results})) as session:
        ignored = known_codes(options.ignored_codes(arguments["ignore"]))
        finder = SettingsFinder(arguments["config"])
        batch = models_to_convert(models, finder, options.given_options(arguments))
        places = _places([model for model, _ in batch.models], arguments, single)
        session.tell(batch.failures)
        for model, outcome in batch.models:
            quiet = ignored | finder.for_model(model).ignore
            result: dict[str, Any] = {"model": model, **empty}
            first = len(session.diagnostics)
            with session.attempt(quiet):
                if isinstance(outcome, Exception):
                    raise outcome
                result |= {"rows": outcome.rows, "log_prior": outcome.log_prior}
                result["log_mass_kept"] = outcome.log_mass_kept
                passed = session.tell(without(outcome.diagnostics, quiet))
                if written := passed and _write(session, outcome, places[model], quiet, arguments):
                    result |= written._asdict()
                    _summarise(session, outcome, written, arguments["into"] is not None)
                else:
                    session.note(f"{places[model]} is not written, because of --strict.")
            results.append(result | {"diagnostics": session.diagnostics[first:]})
        if single:
            session.payload |= results[0]
        else:
            session.payload["passed_over"] = batch.passed_over
            done = counted(sum("workbook" in result for result in results), "model")
            session.say(f"Converted {done} of {len(results)}; passed over {batch.passed_over}.")
        if any("workbook" in result for result in results):
            session.say(
                'YADA prints the same log prior as "Initial value of the log prior density of '
                'theta" in its posterior-mode output, if it has read the rows as intended.'
            )


def _places(models: list[Path], arguments: dict[str, Any], single: bool) -> dict[Path, Path]:
    from translator._api.translation import default_workbook

    output: Path | None = arguments["output"]
    if output is None or (single and not os.path.isdir(output)):
        places = {model: output or arguments["into"] or default_workbook(model) for model in models}
    elif os.path.isdir(output):
        places = {model: output / default_workbook(model).name for model in models}
    else:
        raise click.UsageError("with several models, -o must name a folder that exists")
    owners: dict[str, Path] = {}
    for model, place in places.items():
        if (owner := owners.setdefault(os.path.abspath(place), model)) != model:
            raise click.UsageError(f"both {owner} and {model} would be written to {place}")
    return places


def _write(
    session: "Session",
    translation: "Translation",
    place: Path,
    ignored: frozenset[str],
    arguments: dict[str, Any],
) -> "Written | None":
    if arguments["into"] is None:
        return translation.write(place, force=arguments["force"])
    from translator._api.updating import prepare_update
    from translator._base.diagnostics import without

    update = prepare_update(translation, arguments["into"], place, arguments["sheet"])
    passed = session.tell(without(update.diagnostics, ignored))
    return update.save(arguments["force"]) if passed else None


def _summarise(session: "Session", result: "Translation", written: "Written", into: bool) -> None:
    from translator._base.diagnostics import counted

    if into:
        for change in written.changes:
            session.say(str(change))
        session.say(f"Updated {written.workbook}: {counted(len(written.changes), 'change')}.")
    else:
        estimated = sum(row.prior_type is not None for row in result.rows)
        session.say(
            f"Wrote {counted(len(result.rows), 'row')} to {written.workbook}: "
            f"{estimated} estimated, {len(result.rows) - estimated} calibrated."
        )
    if function := written.update_function:
        session.say(f'Wrote {function}: give it to YADA as the model\'s "update parameters file".')
        session.say(
            "If you already have one, put this first in it: "
            f"ModelParameters = {function.stem}(ModelParameters);"
        )
    if result.log_mass_kept:
        session.say(
            f"Sum of the log masses kept: {result.log_mass_kept:.6f}. Dynare does not renormalise: "
            "its log marginal likelihood is YADA's plus this."
        )
    session.say(f"Log prior at the initial values: {result.log_prior:.6f}")
