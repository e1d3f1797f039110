"""Translate the priors of a Dynare model into a YADA prior workbook.

The names in `__all__` are the whole supported interface. Nothing here prints or exits.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from translator._base.version import __version__ as __version__

if TYPE_CHECKING:
    from translator._api.jobs.check_result import CheckResult
    from translator._api.jobs.checking import check
    from translator._api.jobs.converting import ConvertResult, convert
    from translator._api.jobs.verifying import VerifyResult, verify
    from translator._api.library.from_frame import translate_frame
    from translator._api.library.priors import Prior, Priors
    from translator._api.library.translation import Translation, translate, translate_text
    from translator._api.library.workbook import PriorWorkbook, read_workbook, reverse
    from translator._base.diagnostics import Diagnostic, TranslationError
    from translator._distributions.inverse_gamma import InverseGamma1, InverseGamma2
    from translator._yada.parameters.rows import Row

__all__ = [
    "CheckResult",
    "ConvertResult",
    "Diagnostic",
    "InverseGamma1",
    "InverseGamma2",
    "Prior",
    "PriorWorkbook",
    "Priors",
    "Row",
    "Translation",
    "TranslationError",
    "VerifyResult",
    "check",
    "convert",
    "read_workbook",
    "reverse",
    "translate",
    "translate_frame",
    "translate_text",
    "verify",
]

# Imported on first use, so that `--help` does not wait for scipy.
_HOMES = {
    "_api.jobs.check_result": ("CheckResult",),
    "_api.jobs.checking": ("check",),
    "_api.jobs.converting": ("ConvertResult", "convert"),
    "_api.jobs.verifying": ("VerifyResult", "verify"),
    "_api.library.from_frame": ("translate_frame",),
    "_api.library.priors": ("Prior", "Priors"),
    "_api.library.translation": ("Translation", "translate", "translate_text"),
    "_api.library.workbook": ("PriorWorkbook", "read_workbook", "reverse"),
    "_base.diagnostics": ("Diagnostic", "TranslationError"),
    "_distributions.inverse_gamma": ("InverseGamma1", "InverseGamma2"),
    "_yada.parameters.rows": ("Row",),
}

if not TYPE_CHECKING:  # a type checker would take every misspelt name for a lazy one

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{home}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
