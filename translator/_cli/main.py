"""The `dynare2yada` command."""

import gc
import io
import os
import sys
from typing import NoReturn

from translator._base.budget import call_with_large_frame
from translator._base.garbage import collect_garbage_rarely
from translator._cli.arguments import command_line_arguments
from translator._cli.signals import Stopped, ignore_stop_signals, raise_on_stop_signals
from translator._cli.streams import TROUBLE, silence


def main() -> None:
    # No matrix is ever multiplied, so starting a thread for each core would be wasted time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    collect_garbage_rarely()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console may lack a character
    try:
        raise_on_stop_signals()
        # Imports nest deeply, and a large stack frame makes them about a tenth faster.
        call_with_large_frame(_run_command)
    except Stopped as stop:
        _exit_with_message(stop.line, stop.status)
    except OSError as problem:  # the commands catch their own, so this is from --help or similar
        _exit_with_message(f"The output could not be written: {problem.strerror}.", TROUBLE)
    finally:
        ignore_stop_signals()  # the work is done
        gc.freeze()  # the collector need not scan what is left at the exit


def _run_command() -> None:
    # Imported late, so that the large frame and the rare garbage collection already apply.
    from translator._cli.commands import command  # noqa: PLC0415

    command(command_line_arguments(), prog_name="dynare2yada")


def _exit_with_message(line: str, status: int) -> NoReturn:
    for stream, text in ((sys.stdout, ""), (sys.stderr, f"{line}\n")):
        if stream is not None:
            try:
                stream.write(text)
                stream.flush()
            except OSError:
                silence(stream)
    sys.exit(status)
