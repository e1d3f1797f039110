"""Saving the densities of a model as a picture, if matplotlib is installed."""

from collections.abc import Sequence
from pathlib import Path

from translator._base.files import replace_files
from translator._base.options import OptionError
from translator._views.summaries import Summary

_SUFFIXES = (".png", ".svg", ".pdf")
_MOST_IN_ONE_PICTURE = 200


def save_picture(summaries: Sequence[Summary], path: Path) -> int:
    """Returns the number of panels. Raises ImportError without matplotlib."""
    suffix = path.suffix.lower()
    if suffix not in _SUFFIXES:
        raise OptionError(f"the picture's name must end in .png, .svg or .pdf, unlike {path}")
    try:
        from translator._views import drawing  # noqa: PLC0415
    except ImportError as problem:
        hint = 'pip install "dynare2yada[plot]", or pip install matplotlib'
        raise ImportError(f"plotting needs matplotlib: {hint}") from problem
    priors = [each for each in summaries if each.row.prior_type]
    if not priors:
        raise OptionError("there is no estimated row to draw")
    if suffix != ".pdf" and len(priors) > _MOST_IN_ONE_PICTURE:
        raise OptionError(f"{len(priors)} priors do not fit in one picture: name a .pdf file")
    replace_files({path: drawing.picture(priors, suffix)})
    return len(priors)
