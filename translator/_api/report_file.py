"""Telling YADA's report from a model or a workbook, and opening it."""

from contextlib import suppress
from pathlib import Path

from translator._base.diagnostics import Report, TranslationError
from translator._dynare.model import load
from translator._yada.report import YadaReport, looks_like_a_report, read_report

_OTHER_SUFFIXES = (".mod", ".dyn", ".mat", ".xlsx", ".xlsm", ".xls")


def is_report(path: Path, may_be_a_model: bool = False) -> bool:
    if path.suffix.lower() == ".txt" and not may_be_a_model:
        return True
    if path.suffix.lower() not in _OTHER_SUFFIXES:
        with suppress(TranslationError, OSError):
            text = load(path, Report()).text
            return looks_like_a_report(text) and "estimated_params" not in text
    return False


def open_report(path: Path, report: Report) -> YadaReport:
    return read_report(str(path), load(path, report).text, report)
