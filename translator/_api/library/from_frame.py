"""Translating a table of priors that belongs to no model."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from translator._api.library.frame_sources import TableSource
from translator._api.library.frame_table import FRAME_NAME, FrameTable
from translator._api.library.translation import Translation, translation_of
from translator._api.repository.configuration import with_paths_from_model
from translator._base.options import OptionKeywords, Options

if TYPE_CHECKING:
    from pandas import DataFrame

_OPTIONS_THAT_NEED_A_MODEL = (
    *("defines", "include_dirs", "set_values", "estimation"),
    *("flat_priors", "derived", "call_external", "fill_starts"),
)


def translate_frame(frame: "DataFrame", **options: Unpack[OptionKeywords]) -> Translation:
    """Translate a table with one prior a line, such as `priors.to_frame()` gives.

    It knows no model. For a model with other priors, see `translate`.

    Args:
        frame: has the columns `target` (or that index), `shape`, `mean` and `sd`, and perhaps `p3`,
            `p4`, `start`, `lb` and `ub`. They mean what they mean in Dynare's block. A shape may be
            spelt as in a paper: "Inv. Gamma", "IG", "beta_pdf".
        options: as for `translate`. The table states the priors themselves, so the bugs of the
            release that `dynare` names are not applied to it.

    Raises:
        TranslationError: names the row of each fault by its label; `line` counts rows from 1.

    Example:
        >>> import pandas as pd
        >>> table = pd.DataFrame({"target": ["rho"], "shape": "Beta", "mean": 0.7, "sd": 0.1})
        >>> translate_frame(table).rows[0].prior_type
        'beta'
    """
    table = FrameTable(frame, may_hold_values=False)
    given = Options.of(with_paths_from_model(options, Path(FRAME_NAME))).stored()
    unusable = [name for name in _OPTIONS_THAT_NEED_A_MODEL if name in given]
    usable = Options.of({name: given[name] for name in given if name not in unusable})
    usable = replace(usable, given=frozenset(options).difference(unusable))
    return translation_of(TableSource(table, unusable), usable)
