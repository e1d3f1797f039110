"""The file of a sheet's update function. Each sheet of priors has its own."""

import hashlib
import json
import os
import re
import unicodedata
from collections.abc import Callable, Collection
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from translator._base import limits
from translator._base.diagnostics import Location, Report
from translator._base.files import TooLargeError, read_bytes
from translator._base.paths import from_here, name_in_any_case, real
from translator._yada.parameters import format as fmt
from translator._yada.parameters.function_code import FunctionCode
from translator._yada.parameters.links import Link, UnknownLinkError, link_from_text, link_to_text
from translator._yada.parameters.update_function import UpdateFunction, link_statement
from translator._yada.workbook.record import UPGRADE_REMEDY

_SUFFIX = "Update"
_LONGEST_SHEET_NAME = 31  # in Excel
# The comments at the top of a function, which `text_for` writes.
_WORKBOOK = re.compile(r"^% Written by dynare2yada for the workbook (.*)\.$", re.MULTILINE)
_SHEET = re.compile(r"^% It serves the sheet (.*)\.$", re.MULTILINE)
_LINK = re.compile(r"^% Helper (\w+): (.*)$", re.MULTILINE)


class FunctionFile(NamedTuple):
    """Where a sheet's update function belongs, and what that file holds."""

    path: Path
    text: str | None  # None if there is no such file
    workbook: Path
    sheet: str | None  # stated only where the workbook has several sheets of priors
    beside_link: "FunctionFile | None" = None  # a second one of ours, beside a link to the workbook

    def reread(self) -> "FunctionFile":
        """Read the file again, and return a `FunctionFile` with its current text."""
        return self._replace(text=_read(self.path))

    @property
    def is_ours(self) -> bool:
        """Whether this tool wrote it, and for no other workbook that is still there."""
        return bool(_WORKBOOK.search(self.text or "")) and not self.serves_another_workbook

    @property
    def serves_another_workbook(self) -> bool:
        """Whether the file is the update function of another workbook that still exists.

        Two workbooks may want the same name for their functions, as a_1.xlsx and a1.xlsx do.
        """
        if os.path.islink(self.path):  # it may lead to the function of a namesake elsewhere
            namesake = real(self.path).with_name(self.workbook.name)
            if os.path.isfile(namesake) and real(namesake) != real(self.workbook):
                return True
        stated = _WORKBOOK.search(self.text or "")
        if stated is None:
            return False
        owner = stated[1]
        if owner in _labels(self.workbook):
            return False
        workbooks = self.workbook.parent.glob("*.[xX][lL][sS]*")
        return any(owner in _labels(other) for other in workbooks)

    @property
    def links(self) -> dict[str, Link]:
        """The links that the file's comments state and its code confirms, by helper name."""
        text = self.text or ""
        code = FunctionCode(text)
        if not code.is_plain:
            return {}
        links = {}
        for helper, stated in _LINK.findall(text):
            try:
                link = link_from_text(stated)
                if code.contains(link_statement(helper, link), fmt.CELL_RTOL):
                    links[helper] = link
            except UnknownLinkError as problem:
                where = Location(str(self.path))
                Report().stop("bad-workbook", where, str(problem), UPGRADE_REMEDY)
            except ValueError:  # the comment has been edited
                continue
        return links

    def text_for(self, function: UpdateFunction, with_links: bool) -> str:
        """Return the text to write to the file.

        `with_links` states the links in comments. That is for a workbook that this tool did not
        make, and that has no record of them.
        """
        remarks = [f"Written by dynare2yada for the workbook {_label(self.workbook)}."]
        if self.sheet is not None:
            remarks.append(f"It serves the sheet {json.dumps(self.sheet)}.")
        if with_links:
            for helper, link in function.links.items():
                remarks.append(f"Helper {helper}: {link_to_text(link)}")
        return function.text(self.path.stem, remarks)


def single_sheet_function(workbook: Path) -> FunctionFile:
    """The function of a workbook with a single sheet of priors."""
    return _file(workbook, ending="", sheet=None)


def function_of(
    workbook: Path,
    sheet: str,
    sheets: Collection[str],
    sheet_served_by: Callable[[FunctionCode], str],
) -> FunctionFile:
    """The file for the function of `sheet`, which is one of the workbook's `sheets` of priors.

    That is the file whose comment names this sheet. If there is none, it is the first of these
    names that no other sheet has: the plain one, one with the sheet's name, one with a digest.
    For a function of ours that names no sheet, `sheet_served_by` tells whose it is.
    """
    sheet_in_header = sheet if len(sheets) > 1 else None
    # Two sheets' names may have the same letters, so a digest is the last resort.
    digest = hashlib.sha256(json.dumps(sheet).encode()).hexdigest()[:6]
    plain = _file(workbook, ending="", sheet=sheet_in_header)
    with_sheet_name = _file(
        workbook, ending=_letters_and_digits(sheet)[:_LONGEST_SHEET_NAME], sheet=sheet_in_header
    )
    with_digest = _file(workbook, ending=digest, sheet=sheet_in_header)
    for file in (plain, with_sheet_name, with_digest):
        if _sheet_named_in(file, sheets) == sheet:
            return file

    if not _sheet_named_in(plain, sheets):
        # The plain name is used, unless release 1.0.0 wrote that file for another sheet. If it is
        # not our file at all, whoever writes sees that by `is_ours`.
        may_serve_another_sheet = bool(sheet_in_header) and plain.is_ours
        if not may_serve_another_sheet or sheet_served_by(FunctionCode(plain.text or "")) == sheet:
            return plain
    if with_sheet_name.text is None:
        return with_sheet_name
    return with_digest


def _sheet_named_in(file: FunctionFile, sheets: Collection[str]) -> str | None:
    """Return the sheet that the function's comment names, if it is one of `sheets`."""
    stated = _SHEET.search(file.text or "")
    if stated is None:
        return None
    sheets_by_label = {json.dumps(sheet): sheet for sheet in sheets}
    return sheets_by_label.get(stated[1])


def unassigned_function(workbook: Path) -> FunctionFile | None:
    """Return the workbook's update function if this tool wrote it and it names no sheet.

    Release 1.0.0 wrote such a function, for whichever sheet came last.
    """
    file = single_sheet_function(workbook)
    if file.is_ours and not _SHEET.search(file.text or ""):
        return file
    return None


def _file(workbook: Path, ending: str, sheet: str | None) -> FunctionFile:
    """The function that is named after the workbook, with `ending` before "Update".

    For a link it lies beside the real workbook, so that there is one whichever path is taken.
    """
    beside_link = _file_beside(workbook, ending, sheet)
    if not os.path.islink(workbook):
        return beside_link
    target = real(workbook)
    if not workbook.is_absolute():
        target = from_here(target)
    beside_target = _file_beside(target, ending, sheet)
    if not beside_link.is_ours or real(beside_link.path) == real(beside_target.path):
        return beside_target
    if beside_target.text is None:  # releases up to 1.2.0 wrote it there, and YADA may know it
        return beside_link
    return beside_target._replace(beside_link=beside_link)


def _file_beside(workbook: Path, ending: str, sheet: str | None) -> FunctionFile:
    # YADA asks for letters and digits only, and MATLAB for a letter first.
    stem = _letters_and_digits(workbook.stem)
    if not stem[:1].isalpha():
        stem = f"prior{stem}"
    room = fmt.LONGEST_NAME - len(ending) - len(_SUFFIX)
    path = name_in_any_case(workbook.with_name(f"{stem[:room]}{ending}{_SUFFIX}.m"))
    return FunctionFile(path, _read(path), workbook, sheet)


def _letters_and_digits(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9]", "", unicodedata.normalize("NFKD", text))


def _label(workbook: Path) -> str:
    """The workbook's name in plain ASCII, without anything that could end a comment."""
    return quote(workbook.stem, safe=" ", errors="replace")


def _labels(workbook: Path) -> tuple[str, str]:
    """Return both ways in which a function's comment may name the workbook.

    An older function has _ for each unusual character.
    """
    return _label(workbook), re.sub(r"[^A-Za-z0-9 ._-]", "_", workbook.stem)


def _read(path: Path) -> str | None:
    """The file's text, or None if it is missing. Git may have changed its line ends."""
    try:
        data = read_bytes(path, limits.MODEL_BYTES)
    except FileNotFoundError:
        return None
    except TooLargeError:  # it exists, but cannot be one of ours
        return ""
    return data.decode("utf-8-sig", errors="replace").replace("\r\n", "\n")
