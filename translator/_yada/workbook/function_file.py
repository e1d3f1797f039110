"""The file of a sheet's update function. Each sheet of priors has its own."""

import hashlib
import json
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from urllib.parse import quote

from translator._base import limits
from translator._base.files import TooLargeError, read_bytes
from translator._base.paths import name_in_any_case
from translator._yada.parameters import format as fmt
from translator._yada.parameters.function_code import FunctionCode
from translator._yada.parameters.links import Link, link_from_text, link_to_text
from translator._yada.parameters.update_function import UpdateFunction, link_statement

_SUFFIX = "Update"
_WORKBOOK = re.compile(r"^% Written by dynare2yada for the workbook (.*)\.$", re.MULTILINE)
_SHEET = re.compile(r"^% It serves the sheet (.*)\.$", re.MULTILINE)
_LINK = re.compile(r"^% Helper (\w+): (.*)$", re.MULTILINE)


@dataclass(frozen=True)
class FunctionFile:
    """`text` is None if there is no such file. `sheet` is stated where a workbook has several."""

    path: Path
    text: str | None
    workbook: Path
    sheet: str | None

    def as_now(self) -> "FunctionFile":
        return replace(self, text=_read(self.path))

    @property
    def is_ours(self) -> bool:
        """Whether this tool wrote it, and for no other workbook that is still there."""
        return bool(_WORKBOOK.search(self.text or "")) and not self.serves_another_workbook

    @property
    def serves_another_workbook(self) -> bool:
        """Such as a_1.xlsx and a1.xlsx, whose functions get the same name."""
        owner = _WORKBOOK.search(self.text or "")
        if owner is None or owner[1] in _labels(self.workbook):
            return False
        return any(owner[1] in _labels(other) for other in self.workbook.parent.glob("*.xls*"))

    @property
    def links(self) -> dict[str, Link]:
        """Those that its comments state and its code bears out."""
        links, code = {}, FunctionCode(self.text or "")
        for helper, stated in _LINK.findall(self.text or "") if code.is_plain else ():
            with suppress(ValueError):
                link = link_from_text(stated)
                if code.runs(link_statement(helper, link), fmt.CELL_RTOL):
                    links[helper] = link
        return links

    def text_for(self, function: UpdateFunction, with_links: bool) -> str:
        """`with_links` is for a team's workbook, which has no second sheet to state them."""
        remarks = [f"Written by dynare2yada for the workbook {_label(self.workbook)}."]
        if self.sheet is not None:
            remarks.append(f"It serves the sheet {json.dumps(self.sheet)}.")
        if with_links:
            remarks += [f"Helper {name}: {link_to_text(k)}" for name, k in function.links.items()]
        return function.text(self.path.stem, remarks)


def only_function(workbook: Path) -> FunctionFile:
    """That of a workbook with a single sheet of priors."""
    path = next(_paths(workbook, ""))
    return FunctionFile(path, _read(path), workbook, None)


def function_of(
    workbook: Path, sheet: str, sheets: Collection[str], user_of: Callable[[FunctionCode], str]
) -> FunctionFile:
    """The file that serves `sheet`, else the first free name.

    A function that names none of the `sheets` serves the one that `user_of` gives.
    """
    stated = sheet if len(sheets) > 1 else None
    files = [FunctionFile(p, _read(p), workbook, stated) for p in _paths(workbook, sheet)]
    labels = {json.dumps(name): name for name in sheets}
    named = [labels.get("".join(_SHEET.findall(file.text or "")[:1])) for file in files]
    if sheet in named:
        return files[named.index(sheet)]
    first, *others = files
    if not named[0] and (
        not stated or not first.is_ours or user_of(FunctionCode(first.text or "")) == sheet
    ):
        return first
    return next((file for file in others if file.text is None), others[-1])


def unassigned_function(workbook: Path) -> FunctionFile | None:
    """One that names no sheet. Release 1.0.0 wrote these for whichever sheet came last."""
    file = only_function(workbook)
    return file if file.is_ours and not _SHEET.search(file.text or "") else None


def _paths(workbook: Path, sheet: str) -> Iterator[Path]:
    """YADA asks for letters and digits only, and MATLAB for a letter first."""
    stem, room = _letters(workbook.stem), fmt.LONGEST_NAME - len(_SUFFIX)
    stem = stem if stem[:1].isalpha() else f"prior{stem}"
    digest = hashlib.sha256(json.dumps(sheet).encode()).hexdigest()[:6]
    for ending in ("", _letters(sheet)[:31], digest):
        name = f"{stem[: room - len(ending)]}{ending}{_SUFFIX}.m"
        yield name_in_any_case(workbook.with_name(name))


def _letters(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9]", "", unicodedata.normalize("NFKD", text))


def _label(workbook: Path) -> str:
    """The workbook's name in plain ASCII, without anything that could end a comment."""
    return quote(workbook.stem, safe=" ", errors="replace")


def _labels(workbook: Path) -> tuple[str, str]:
    """Also that of a stored function, which may have _ for each other character."""
    return _label(workbook), re.sub(r"[^A-Za-z0-9 ._-]", "_", workbook.stem)


def _read(path: Path) -> str | None:
    """Git may have changed its line ends."""
    try:
        data = read_bytes(path, limits.MODEL_BYTES)
    except FileNotFoundError:
        return None
    except TooLargeError:
        return ""
    return data.decode("utf-8-sig", errors="replace").replace("\r\n", "\n")
