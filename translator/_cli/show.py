"""`dynare2yada show` and `dynare2yada plot`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from translator._cli import options

if TYPE_CHECKING:
    from translator._cli.reporter import Reporter
    from translator._views.summaries import Summary


def _load(reporter: "Reporter", file: Path, arguments: dict[str, Any]) -> "list[Summary]":
    """Tells the diagnostics of a model or a workbook, and returns its priors."""
    from translator._api.batch import translate_with_settings
    from translator._api.discovery import is_workbook
    from translator._api.settings import SettingsFinder, known_codes
    from translator._api.workbook import read_workbook
    from translator._base.diagnostics import without
    from translator._views import summaries

    ignored = known_codes(options.ignored_codes(arguments["ignore"]))
    given = options.given_options(arguments)
    if is_workbook(file):
        if given:
            raise click.UsageError("the options for reading a model do not apply to a workbook")
        workbook = read_workbook(file, sheet=arguments["sheet"])
        reporter.tell(without(workbook.diagnostics, ignored))
        reporter.payload["log_prior"] = workbook.log_prior
        return summaries.of_contents(workbook._contents)
    finder = SettingsFinder(arguments["config"])
    translation = translate_with_settings(file, finder, given, set())
    reporter.tell(without(translation.diagnostics, ignored | finder.for_model(file).ignore))
    reporter.payload["log_prior"] = translation.log_prior
    return summaries.of_items(translation._items)


@click.command(short_help="Print a model's or a workbook's priors as a table.")
@click.argument("file", type=options.PATH)
@options.sheet_option
@options.model_options
@options.verdict_options
@options.format_option("json", "csv", "markdown", "latex")
def show(file: Path, style: str, strict: bool, **arguments: Any) -> None:
    """Print the priors of FILE, a model or a workbook, as Dynare has them and as YADA gets them."""
    from translator._base.diagnostics import counted
    from translator._cli.reporter import Reporter
    from translator._cli.terminal import for_terminal
    from translator._views import tables

    with Reporter(style, strict, rows=[], log_prior=None) as reporter:
        priors = _load(reporter, file, arguments)
        if style == "json":
            reporter.payload["rows"] = tables.records(priors)
        elif style != "text":
            forms = {"csv": tables.as_csv, "markdown": tables.as_markdown, "latex": tables.as_latex}
            reporter.write(forms[style](priors))
        else:
            reporter.write(for_terminal(tables.cells(priors), tables.TEXT_COLUMNS))
            fixed = sum(each.row.prior_type is None for each in priors)
            reporter.say("Dynare's numbers are a mean and an sd; YADA's are the cells of its row.")
            reporter.say(f"{counted(fixed, 'calibrated row')} not shown; --format csv lists all.")
            if (log_prior := reporter.payload["log_prior"]) is not None:
                reporter.say(f"Log prior at the initial values: {log_prior:.6f}")


@click.command(short_help="Draw a model's or a workbook's priors.")
@click.argument("file", type=options.PATH)
@click.option(
    "-o",
    "--output",
    type=options.PATH,
    metavar="FILE",
    help="A .png, .svg or .pdf file. Default: STEM_prior.png beside FILE.",
)
@options.sheet_option
@options.model_options
@options.verdict_options
def plot(file: Path, output: Path | None, strict: bool, **arguments: Any) -> None:
    """Draw the priors of FILE, a model or a workbook: Dynare's density, and YADA's over it."""
    from translator._api.discovery import is_workbook
    from translator._api.translation import default_workbook
    from translator._base.diagnostics import counted
    from translator._cli.reporter import Reporter
    from translator._views.pictures import save_picture

    with Reporter(strict=strict) as reporter:
        priors = _load(reporter, file, arguments)
        output = output or (file if is_workbook(file) else default_workbook(file)).with_suffix(
            ".png"
        )
        if not reporter.status:
            reporter.say(f"Drew {counted(save_picture(priors, output), 'prior')} in {output}.")
