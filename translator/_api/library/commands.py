"""The `convert` command that gives a workbook certain options, as advice to paste."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from translator._base.options import OPTIONS, Options
from translator._base.paths import from_here
from translator._base.shell import our_command


def convert_command(
    model: Path,
    options: Options,
    further_words: Sequence[str | Path],
    also_at_default: Iterable[str] = (),
    config: Path | None = None,
) -> str:
    """Return the `convert` command for a model with these options.

    An option at its default gets no flag, unless its name is in `also_at_default`.
    """
    flags = option_words(model, options, also_at_default, config)
    return our_command("convert", model, *flags, *further_words)


def option_words(
    model: Path, options: Options, also_at_default: Iterable[str], config: Path | None
) -> list[str | Path]:
    if options.start_from:  # it is recorded from the model's folder, and typed from the user's
        options = replace(options, start_from=str(from_here(model.parent / options.start_from)))
    words: list[str | Path] = [*options.flags()]
    for name in also_at_default:
        value = getattr(options, name)
        if name not in options.stored() and value is not None:
            words += OPTIONS[name].words(value)
    if config:
        words += ["--config", config]
    return words
