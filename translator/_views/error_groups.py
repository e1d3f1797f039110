"""Which errors the text output shows in full, and which it only counts."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from translator._base.diagnostics import Diagnostic

_MOST_SHOWN_IN_FULL = 10  # up to this many similar errors are all shown
_SHOWN_OF_MANY = 5


class ErrorGroup(NamedTuple):
    """Errors of one code that belong together."""

    shown: list[Diagnostic]
    counted: list[Diagnostic]


def grouped(errors: Iterable[Diagnostic]) -> list[ErrorGroup]:
    """Group the errors, in the order of each group's first error.

    Of errors that state the same cause, one is shown. Those that only share a remedy may be
    separate faults, so all are shown if they are few.
    """
    errors = list(errors)
    sizes = Counter(map(_kind, errors))
    ungrouped_counts = Counter(error.code for error in errors if sizes[_kind(error)] == 1)
    groups: dict[_Kind, list[Diagnostic]] = {}
    for error in errors:
        kind = _kind(error)
        # Many ungrouped errors of one code form one group: their remedies may differ only by name.
        if sizes[kind] == 1 and ungrouped_counts[error.code] > _MOST_SHOWN_IN_FULL:
            kind = _Kind(error.code)
        groups.setdefault(kind, []).append(error)
    return [_divided(members, has_one_cause=bool(kind.cause)) for kind, members in groups.items()]


class _Kind(NamedTuple):
    code: str
    cause: str | None = None
    remedy: str | None = None


def _kind(error: Diagnostic) -> _Kind:
    if error.cause:
        return _Kind(error.code, cause=error.cause)
    return _Kind(error.code, remedy=error.remedy)


def _divided(members: list[Diagnostic], has_one_cause: bool) -> ErrorGroup:
    if has_one_cause:
        count = 1
    elif len(members) > _MOST_SHOWN_IN_FULL:
        count = _SHOWN_OF_MANY
    else:
        count = len(members)
    return ErrorGroup(shown=members[:count], counted=members[count:])
