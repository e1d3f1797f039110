"""One run's output and exit status."""

import errno
import io
import sys
from collections.abc import Iterable
from types import TracebackType
from typing import Any, Self

import click

from translator._base.diagnostics import (
    Diagnostic,
    TranslationError,
    diagnostics_of,
    has_errors,
)
from translator._base.options import OptionError
from translator._base.shell import advice_lines
from translator._cli.formats import TEXT, OutputFormat, load_writer
from translator._cli.streams import FAULT, INTERRUPTED, TROUBLE, silence
from translator._views import reports
from translator._views.escaping import printable


class Reporter:
    """Prints for one command, and exits with its status at the end of the `with` block.

    Results go to standard output and diagnostics to standard error. With --format json, both go
    into `payload`, the one object that is printed at the end.
    """

    def __init__(
        self, output_format: OutputFormat = TEXT, strict: bool = False, **payload: Any
    ) -> None:
        self._format, self._strict, self.payload = output_format, strict, payload
        self.diagnostics: list[Diagnostic] = []
        self.status = 0

    def __enter__(self) -> Self:
        if self._format.needs_utf8 and isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        problem: BaseException | None,
        _: TracebackType | None,
    ) -> None:
        if isinstance(problem, OptionError | ImportError):  # as when matplotlib is missing
            raise click.UsageError(printable(str(problem)), click.get_current_context())
        if isinstance(problem, KeyboardInterrupt):
            self.print_to_stderr("Interrupted.")
            sys.exit(INTERRUPTED)
        if isinstance(problem, ChildProcessError):
            self.print_to_stderr(f"Stopped: {problem.strerror}. Try again, perhaps with --jobs 1.")
            sys.exit(TROUBLE)
        if isinstance(problem, TranslationError | OSError):
            self._report_fatal(diagnostics_of(problem))
        elif problem:
            return  # an error of our own goes on to the caller
        if self._format.is_json:
            self.write(reports.as_json(self.payload | {"diagnostics": self.diagnostics}))
        sys.exit(self.status)

    def report(self, diagnostics: Iterable[Diagnostic]) -> bool:
        """Record diagnostics, update the exit status, and return whether they pass.

        They are printed at once, unless the format collects them.
        """
        found = list(diagnostics)
        self.diagnostics += found
        if not (self._format.is_json or self._format.annotation_writer):
            self.write(reports.as_text(found), to_stderr=True)
        failed = has_errors(found) or (self._strict and bool(found))
        if any(diagnostic.code == "file-error" for diagnostic in found):
            self.status = max(self.status, TROUBLE)
        elif failed:
            self.status = max(self.status, FAULT)
        return not failed

    def print_annotations(self) -> None:
        """Print all diagnostics that were reported, if the format makes annotations of them."""
        if writer := self._format.annotation_writer:
            self.write(load_writer(writer)(self.diagnostics))
        if writer := self._format.log_writer:
            self.write(load_writer(writer)(self.diagnostics), to_stderr=True)

    def _report_fatal(self, diagnostics: Iterable[Diagnostic]) -> None:
        """Report the diagnostics of an error that has ended the command.

        In a format with annotations they are printed as text, since the command ended before it
        printed its annotations.
        """
        if self._format.annotation_writer:
            self._format = TEXT
        self.report(diagnostics)

    def print_prose(self, line: str) -> None:
        """Print a line of the result for people. Only the text format has such lines."""
        if self._format.has_prose:
            self.write(printable(line) + "\n")

    def print_in_any_format(self, line: str) -> None:
        """Print a line that must not be lost in any format. An empty one is skipped."""
        if not line:
            return
        if self._format.is_json:
            self.payload.setdefault("notes", []).append(line)
            return
        for piece in advice_lines(line):
            self.write(printable(piece) + "\n", to_stderr=not self._format.has_prose)

    def print_to_stderr(self, line: str) -> None:
        """Print a line on standard error."""
        self.write(printable(line) + "\n", to_stderr=True)

    def write(self, text: str, to_stderr: bool = False) -> None:
        stream = sys.stderr if to_stderr else sys.stdout
        if not text or stream is None:
            return
        try:
            stream.write(text)
            stream.flush()
        except OSError as problem:
            # The work goes on without this stream. A pipe that its reader closed is no fault.
            silence(stream)
            if problem.errno not in (errno.EPIPE, errno.EINVAL):  # Windows gives EINVAL
                self.status = TROUBLE
                self.print_to_stderr(f"The output could not be written: {problem.strerror}.")
