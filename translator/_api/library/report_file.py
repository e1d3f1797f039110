"""Telling YADA's report from a model or a workbook, and opening it."""

import re
from pathlib import Path

from translator._base import limits
from translator._base.diagnostics import Location, Report
from translator._base.files import TooLargeError, read_bytes
from translator._dynare.text.decoding import decode, normalise
from translator._yada.report import YadaReport, looks_like_a_report, read_report

_OTHER_SUFFIXES = (".mod", ".dyn", ".mat", ".xlsx", ".xlsm", ".xls")
_MODEL_WORDS = re.compile(r"estimated_params|priors\s*;|varexo|@#", re.IGNORECASE)


def is_report(path: Path, may_be_a_model: bool = False) -> bool:
    """Whether to read a file as YADA's report. Some people keep a model in a .txt file."""
    suffix = path.suffix.lower()
    if suffix in _OTHER_SUFFIXES:
        return False
    if suffix == ".txt" and not may_be_a_model:
        return True
    try:
        text = _text_of_file(path)
    except (TooLargeError, OSError):
        return suffix == ".txt"
    if _MODEL_WORDS.search(text):
        return False
    return suffix == ".txt" or looks_like_a_report(text)


def open_report(path: Path, report: Report) -> YadaReport:
    """Raises OSError if the file cannot be opened."""
    where = Location(str(path))
    remedy = "Name the PosteriorModeSummary file, in plain text as YADA wrote it."
    try:
        text = _text_of_file(path)
    except TooLargeError as problem:
        report.exceed(where, str(problem), remedy)
    if "\0" in text:
        message = "this cannot be read as YADA's report: it is damaged, or not a text file"
        report.stop("not-text", where, message, remedy)
    return read_report(str(path), text, report)


def _text_of_file(path: Path) -> str:
    return normalise(decode(read_bytes(path, limits.MODEL_BYTES)))
