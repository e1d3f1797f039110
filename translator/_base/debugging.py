"""The traceback of a fault that would otherwise end as a one-line diagnostic."""

import os
import sys
import traceback
from contextlib import suppress

DEBUG_VARIABLE = "DYNARE2YADA_DEBUG"


def print_traceback_if_debugging(problem: BaseException) -> None:
    """Print the traceback on standard error if DYNARE2YADA_DEBUG is set, and is not 0.

    This is the only output of the library. A worker process inherits the variable and the stream.
    """
    if os.environ.get(DEBUG_VARIABLE, "").strip() in ("", "0") or sys.stderr is None:
        return
    text = "".join(traceback.format_exception(problem))
    with suppress(OSError):
        sys.stderr.write(text)  # in one piece, since other workers may be printing too
        sys.stderr.flush()
