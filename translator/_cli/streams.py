"""The exit statuses, and giving up on a stream. It imports nothing, so that --help can use it."""

import os
from contextlib import suppress
from typing import TextIO

# The exit statuses, besides 0.
FAULT = 1  # a model or workbook has errors
TROUBLE = 2  # a file could not be read or written
INTERRUPTED = 130


def silence(stream: TextIO) -> None:
    """Redirect a stream that cannot be written to the null device, so the last flush succeeds."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
