"""The `dynare2yada` command."""

import gc
import io
import os
import sys
from typing import NoReturn

import click

from translator._base.budget import call_with_large_frame
from translator._base.version import __version__
from translator._cli.arguments import command_line_arguments
from translator._cli.commands import check, convert, invgamma, plot, reverse, show, verify
from translator._cli.signals import Stopped, ignore_stop_signals, raise_on_stop_signals
from translator._cli.streams import TROUBLE, silence


@click.group(
    commands=[convert, verify, check, show, plot, invgamma, reverse],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="dynare2yada")
def command() -> None:
    """Translate the priors of a Dynare model into a YADA prior workbook.

    Every prior arrives with the same distribution, or a warning says what differs and where. Start
    with: dynare2yada convert MODEL.mod

    Exit status: 0 done, perhaps with warnings; 1 a fault in the model or workbook; 2 misuse, or a
    file that could not be opened or written.
    """


def main() -> None:
    # No matrix is ever multiplied, so starting a thread for each core would be wasted time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A run makes few cycles, so the collector may wait for long.
    gc.set_threshold(100_000)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console may lack a character
    try:
        raise_on_stop_signals()
        # Imports nest deeply, and take a tenth less time in one block of frames.
        call_with_large_frame(lambda: command(command_line_arguments(), prog_name="dynare2yada"))
    except Stopped as stop:
        _exit_with_message(stop.line, stop.status)
    except OSError as problem:  # the commands catch their own, so this is from --help or similar
        _exit_with_message(f"The output could not be written: {problem.strerror}.", TROUBLE)
    finally:
        ignore_stop_signals()  # the work is done
        gc.freeze()  # the collector need not scan what is left at the exit


def _exit_with_message(line: str, status: int) -> NoReturn:
    for stream, text in ((sys.stdout, ""), (sys.stderr, f"{line}\n")):
        if stream is not None:
            try:
                stream.write(text)
                stream.flush()
            except OSError:
                silence(stream)
    sys.exit(status)
