"""What a file is: by its name, or where that does not tell, by its content."""

import re
from enum import Enum, auto
from pathlib import Path

from translator._base import limits
from translator._base.files import TooLargeError, read_bytes
from translator._dynare.saved.mat_file import MatError, MatFile
from translator._dynare.text.decoding import decode, normalise

SETTINGS_FILE = "dynare2yada.toml"
MODEL_SUFFIXES = (".mod", ".dyn")
UNREAD_SUFFIXES = (".xlsb", ".ods")  # opening one gives an error that says how to save it as .xlsx
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", *UNREAD_SUFFIXES)
WORKBOOK_ENDING = "_prior"  # of the stem of a workbook that is named after its model

_MODEL_WORDS = re.compile(r"estimated_params|priors\s*;|varexo|@#", re.IGNORECASE)
_INCLUDES = re.compile(r"@#[ \t]*include")
_PRIORS = re.compile(r"estimated_params|priors\s*[;(]|\.prior\s*\(")
_DECLARES = re.compile(r"(?:^|;)[ \t]*+(?:varexo\b|parameters\b|model\s*+[;(])", re.MULTILINE)


class FileKind(Enum):
    MODEL = auto()
    WORKBOOK = auto()
    RUN = auto()  # Dynare's _results.mat
    MODE = auto()  # Dynare's _mode.mat
    REPORT = auto()  # YADA's output
    SETTINGS = auto()

    @property
    def is_saved_by_dynare(self) -> bool:
        return self in (FileKind.RUN, FileKind.MODE)


def kind_by_name(name: str) -> FileKind | None:
    """Return the kind that a file's name shows: a model, a workbook, settings or None.

    These are the kinds that are searched for in folders.
    """
    lower_case = name.lower()
    if lower_case.endswith(MODEL_SUFFIXES):
        return FileKind.MODEL
    if lower_case.endswith(WORKBOOK_SUFFIXES):
        return FileKind.WORKBOOK
    return FileKind.SETTINGS if lower_case == SETTINGS_FILE else None


def kind_of(path: Path, otherwise: FileKind) -> FileKind:
    """Return the kind of a file that the user names, by its name or else by its content.

    `otherwise` is the kind that is expected in that argument. It is returned if nothing shows
    another.
    """
    if kind := kind_by_name(path.name):
        return kind
    if path.suffix.lower() == ".mat":
        return FileKind.MODE if _is_mode_file(path) else FileKind.RUN

    is_text_file = path.suffix.lower() == ".txt"
    if is_text_file and otherwise is not FileKind.MODEL:
        return FileKind.REPORT
    try:
        text = decode(read_bytes(path, limits.MODEL_BYTES))
    except (OSError, TooLargeError):
        return otherwise  # opening it properly will name the fault
    if _MODEL_WORDS.search(text):  # some people keep a model in a .txt file
        return otherwise
    from translator._yada.report import looks_like_a_report  # noqa: PLC0415

    is_damaged_report = is_text_file and "\0" in text
    return FileKind.REPORT if is_damaged_report or looks_like_a_report(text) else otherwise


def _is_mode_file(path: Path) -> bool:
    try:
        variables = MatFile(path).names
    except (OSError, MatError):
        return False
    return "xparam1" in variables and "bayestopt_" not in variables


def is_leftover(name: str) -> bool:
    """Whether the name is that of Excel's lock file, or of Dynare's macro-expanded model."""
    return name.startswith("~$") or name.lower().endswith(("-macroexp.mod", "_macroexp.mod"))


def may_be_a_model(path: Path) -> bool:
    """Whether a quick look at the text suggests that the file is a Dynare model with priors.

    It is False for another language's .mod file, a model without priors, and most include files.
    Raises OSError if the file cannot be opened.
    """
    try:
        text = normalise(decode(read_bytes(path, limits.MODEL_BYTES))).lower()
    except TooLargeError:  # a camcorder's .MOD film, or a real fault
        with path.open("rb") as stream:
            return b"\0" not in stream.read(4096)
    if "\0" in text:
        return False
    if _INCLUDES.search(text):
        return True
    return bool(_PRIORS.search(text) and _DECLARES.search(text))


def default_workbook(model: Path) -> Path:
    """STEM_prior.xlsx beside the model."""
    return model.with_name(f"{model.stem}{WORKBOOK_ENDING}.xlsx")
