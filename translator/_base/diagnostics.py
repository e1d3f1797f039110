"""What the user is told about a file, and where."""

import difflib
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NoReturn

from translator._base import codes, limits

_LONGEST_SOURCE = 5_000
_ACCEPTING_COMMENT = re.compile(r"dynare2yada:\s*ignore[\s\[=]+([\w\s,-]+)", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Location:
    """A place in a file that the user edits; in a workbook, a row and a column."""

    file: str
    line: int = 1
    column: int = 1
    source: str = ""


@dataclass(frozen=True, slots=True)
class Diagnostic:
    """One error or warning.

    `code` is a stable word, `remedy` says what to do, `source` is the text of the line, and
    `target` names the prior that it is about, if it is about one. A difference that is found in a
    workbook has the line that it is held against as `in_model`. `size` ranks the warnings of one
    code, as by the share of a prior that is cut off.
    """

    code: str
    severity: Literal["error", "warning"]
    file: str
    line: int
    column: int
    message: str
    remedy: str = ""
    source: str = ""
    target: str | None = None
    in_model: Location | None = None
    size: float | None = None
    # Errors that share this are told once in text. It is no part of the interface.
    cause: str | None = field(default=None, compare=False, repr=False, metadata={"internal": True})

    def __str__(self) -> str:
        location = f"{self.file}:{self.line}:{self.column}"
        return f"{location}: {self.severity}[{self.code}] {self.message}"


class TranslationError(Exception):
    """A model or workbook has faults. `diagnostics` holds them all, and the warnings too."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = tuple(diagnostics)
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        return "\n".join(
            str(diagnostic) for diagnostic in self.diagnostics if diagnostic.severity == "error"
        )


def diagnose(
    code: str, where: Location, message: str, remedy: str, target: str | None = None
) -> Diagnostic:
    """A diagnostic with the severity that belongs to its code."""
    assert code in codes.ALL, code
    severity: Literal["error", "warning"] = "error" if code in codes.ERRORS else "warning"
    source = where.source if len(where.source) <= _LONGEST_SOURCE else ""
    return Diagnostic(
        code=code,
        severity=severity,
        file=where.file,
        line=where.line,
        column=where.column,
        message=message,
        remedy=remedy,
        source=source,
        target=target,
    )


def file_error(problem: OSError, path: object = ".") -> Diagnostic:
    """Return the diagnostic for a system error. `path` is used if the error names no file."""
    message = f"this file cannot be used: {problem.strerror or problem}"
    return diagnose("file-error", Location(str(problem.filename or path)), message, "")


def diagnostics_of(
    problem: TranslationError | OSError, path: object = "."
) -> tuple[Diagnostic, ...]:
    if isinstance(problem, OSError):
        return (file_error(problem, path),)
    return problem.diagnostics


def has_errors(diagnostics: Iterable[Diagnostic]) -> bool:
    return any(diagnostic.severity == "error" for diagnostic in diagnostics)


def without(diagnostics: Iterable[Diagnostic], ignored: Collection[str]) -> tuple[Diagnostic, ...]:
    """Drop ignored warnings and drift. An error that stops a translation cannot be ignored."""
    dropped = set(ignored) & (codes.WARNINGS | codes.DRIFT)
    return tuple(diagnostic for diagnostic in diagnostics if diagnostic.code not in dropped)


def is_accepted(diagnostic: Diagnostic) -> bool:
    """Whether a comment on the warning's own line accepts it."""
    comment = _ACCEPTING_COMMENT.search(diagnostic.source)
    if comment is None or diagnostic.severity != "warning":
        return False
    accepted_codes = re.split(r"[\s,]+", comment[1].lower())
    return diagnostic.code in accepted_codes


class Report:
    """Collects diagnostics, so that one run reports every fault."""

    def __init__(self, is_limited: bool = True) -> None:
        self._is_limited = is_limited
        self._seen: dict[Diagnostic, None] = {}  # a set in order: loops repeat their findings
        self.errors = 0

    @property
    def found(self) -> tuple[Diagnostic, ...]:
        """All diagnostics so far, sorted by file, line and column."""
        return tuple(
            sorted(
                self._seen,
                key=lambda diagnostic: (diagnostic.file, diagnostic.line, diagnostic.column),
            )
        )

    def add(
        self, code: str, where: Location, message: str, remedy: str, target: str | None = None
    ) -> None:
        self.keep(diagnose(code, where, message, remedy, target))

    def keep(self, diagnostic: Diagnostic) -> None:
        """Add a diagnostic that has been made elsewhere. A repeated one counts once."""
        if diagnostic.severity == "error" and diagnostic not in self._seen:
            self.errors += 1
        self._seen[diagnostic] = None
        if self._is_limited and self.errors > limits.ERRORS:
            where = Location(diagnostic.file, diagnostic.line, diagnostic.column)
            self.exceed(where, f"more than {limits.ERRORS} errors", "Fix those shown first.")

    def stop(self, code: str, where: Location, message: str, remedy: str) -> NoReturn:
        """Add an error after which nothing more can be read."""
        raise TranslationError([*self.found, diagnose(code, where, message, remedy)])

    def exceed(self, where: Location, what: str, remedy: str) -> NoReturn:
        """Stop, because the input is past one of the limits."""
        self.stop("limit-exceeded", where, f"past the limit: {what}", remedy)

    def raise_errors(self) -> None:
        if self.errors:
            raise TranslationError(self.found)


def nearest(word: str, known: Collection[str]) -> str | None:
    """The known word that `word` most likely misspells."""
    word = word[:100].lower()
    by_lower = {known_word.lower(): known_word for known_word in known}
    if word in by_lower:
        return by_lower[word]
    if len(by_lower) > 2000:  # a search among so many would take too long
        return None
    close = difflib.get_close_matches(word, by_lower, n=1)
    return by_lower[close[0]] if close else None


def suggest(word: str, known: Collection[str], otherwise: str) -> str:
    """A remedy that offers the nearest known word."""
    close = nearest(word, known)
    return f"Did you mean {close}?" if close else otherwise


def listing(words: Iterable[str]) -> str:
    """Join words as in 'a, b and c'."""
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def with_reason(names: Sequence[str], reason: str) -> str:
    """Join names and add a reason, as in 'a (it is unknown)' or 'a, b (each is unknown)'."""
    subject = "each" if len(names) > 1 else "it"
    return f"{', '.join(names)} ({subject} {reason})"


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, as in '1 row' or '2 rows'."""
    if count == 1:
        return f"{count} {noun}"
    return f"{count} {noun}s"


def percent(share: float) -> str:
    """Format a share as a percentage, with enough digits that it is never rounded to zero."""
    return f"{share:.1%}" if share >= 0.001 else f"{100 * share:.1g}%"
