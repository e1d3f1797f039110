"""The densities of a model as a picture, if matplotlib is installed."""

from collections.abc import Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

from translator._base.files import replace_files
from translator._base.options import OptionError
from translator._views.summaries import Summary

_SUFFIXES = (".png", ".svg", ".pdf")
_MOST_IN_ONE_PICTURE = 200


def save_picture(summaries: Sequence[Summary], path: Path) -> int:
    """Draw the priors into a file, and return the number of panels."""
    suffix = path.suffix.lower()
    if suffix not in _SUFFIXES:
        raise OptionError(f"the picture's name must end in .png, .svg or .pdf, unlike {path}")
    drawing = _drawing()
    priors = _estimated(summaries, has_pages=suffix == ".pdf")
    replace_files({path: drawing.picture(priors, suffix)})
    return len(priors)


def figure(summaries: Sequence[Summary]) -> Any:
    return _drawing().whole_figure(_estimated(summaries, has_pages=False))


def _estimated(summaries: Sequence[Summary], has_pages: bool) -> list[Summary]:
    priors = [summary for summary in summaries if summary.row.prior_type]
    if not priors:
        raise OptionError("there is no estimated row to draw")
    if not has_pages and len(priors) > _MOST_IN_ONE_PICTURE:
        raise OptionError(f"{len(priors)} priors do not fit in one picture: name a .pdf file")
    return priors


def _drawing() -> ModuleType:
    """The module that draws. It is imported late, since it needs matplotlib."""
    try:
        from translator._views import drawing  # noqa: PLC0415
    except ImportError as problem:
        hint = 'pip install "dynare2yada[plot]", or pip install matplotlib'
        raise ImportError(f"plotting needs matplotlib: {hint}") from problem
    return drawing
