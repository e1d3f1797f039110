"""Which errors the text output tells in full, and which it only counts."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from translator._base.diagnostics import Diagnostic

_FEW = 10  # so many errors that are merely alike are all told
_SHOWN_OF_MANY = 5


class ErrorGroup(NamedTuple):
    """Errors of one code that belong together."""

    shown: list[Diagnostic]
    counted: list[Diagnostic]


def grouped(errors: Iterable[Diagnostic]) -> list[ErrorGroup]:
    """In the order of each group's first error.

    Errors that state one cause are told once. Those that only share a remedy may each be a fault of
    its own, so a few of them are all told.
    """
    errors = list(errors)
    sizes = Counter(map(_kind, errors))
    loners = Counter(each.code for each in errors if sizes[_kind(each)] == 1)
    groups: dict[_Kind, list[Diagnostic]] = {}
    for each in errors:
        kind = _kind(each)
        # Such as hundreds of lines whose remedies differ only in a name.
        if sizes[kind] == 1 and loners[each.code] > _FEW:
            kind = _Kind(each.code)
        groups.setdefault(kind, []).append(each)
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
    elif len(members) > _FEW:
        count = _SHOWN_OF_MANY
    else:
        count = len(members)
    return ErrorGroup(shown=members[:count], counted=members[count:])
