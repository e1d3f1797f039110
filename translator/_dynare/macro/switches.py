"""Finding the @#if that keeps a model's priors out of its expanded text."""

import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from translator._base import limits
from translator._base.diagnostics import Location
from translator._base.files import TooLargeError, read_bytes
from translator._dynare.text.decoding import decode
from translator._dynare.text.positions import File

_BLOCK = r"^[ \t]*+estimated_params\s*+[;(]"
_LANDMARK = re.compile(
    rf"""(?P<comment>/\*.*?(?:\*/|\Z))
    | (?P<block>{_BLOCK})
    | ^[ \t]*+@\#[ \t]*+(?: (?P<opening>if(?:n?def)?\b)[\s(!]*+(?:defined\s*+\(\s*+)?(?P<name>\w*)
                          | (?P<closing>endif\b)
                          | include[ \t]*+"(?P<included>[^"\n]*)" )
    | (?://|%)[^\n]*""",
    re.VERBOSE | re.MULTILINE | re.DOTALL,
)


class MacroSwitch(NamedTuple):
    where: Location
    name: str  # the first word of its condition


def switch_around_priors(file: File) -> MacroSwitch | None:
    """The innermost @#if around a block of priors, or around the include of a file that has one."""
    open_switches: list[MacroSwitch] = []
    for mark in _LANDMARK.finditer(file.text):
        if mark["opening"]:
            name = mark["name"] if mark["name"].isidentifier() else "NAME"
            open_switches.append(MacroSwitch(file.locate(mark.start("opening")), name))
        elif mark["closing"]:
            del open_switches[-1:]
        elif open_switches and (mark["block"] or _has_priors(file, mark["included"])):
            return open_switches[-1]
    return None


def _has_priors(model: File, included: str | None) -> bool:
    if not included:
        return False
    with suppress(OSError, ValueError, TooLargeError):
        data = read_bytes(Path(model.name).parent / included, limits.MODEL_BYTES)
        return bool(re.search(_BLOCK, decode(data), re.MULTILINE))
    return False
