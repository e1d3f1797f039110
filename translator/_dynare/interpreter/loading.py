"""Following the data files that a model loads."""

import re
from typing import Any

from translator._base import limits
from translator._base.budget import Cost
from translator._base.files import TooLargeError, read_bytes
from translator._dynare.expressions.trees import read_number
from translator._dynare.interpreter.assigning import Assigner
from translator._dynare.interpreter.context import Context
from translator._dynare.interpreter.estimation_options import OPTIONS_THAT_MATTER
from translator._dynare.interpreter.matlab.data_files import Load, flattened
from translator._dynare.interpreter.memory import ZERO, Known
from translator._dynare.text.decoding import decode

_ITEMS_PER_NAME = 20  # assigning a name costs as much as loading so many rows


def assign_loaded(context: Context, load: Load, into: str = "") -> None:
    """Assign the values that `load` reads, after its variables have been marked as unknown.

    For `NAME = load(...)`, `into` is that name.
    """
    for name in sorted(load.names or ()):
        if context.budget.is_half_spent:
            return
        if not into:
            full_name = name
        elif load.table:  # the result is the table itself, and not a structure
            full_name = into
        else:
            full_name = f"{into}.{name}"
        content = _usable(context, full_name, load.content(name))
        for path, data in flattened(full_name, content):
            row_count = len(data) if isinstance(data, tuple) else 0
            context.budget.spend(Cost.ITEM_LOADED, _ITEMS_PER_NAME + row_count)
            value = Known(data, span=context.span)
            if not Assigner(context).whole(path, value):
                context.assign(context.memory.workspace, path, value)


def _usable(context: Context, name: str, content: Any) -> Any:
    """Return the usable content of a loaded variable. Only M_ and options_ are special cases."""
    if not isinstance(content, dict):
        return content
    if name == "options_":  # an empty option has no value in the content
        return content | {key: "" for key in OPTIONS_THAT_MATTER if content.get(key) is None}
    if name != "M_":
        return content
    # M_ counts by position, so it must come from a model with the same names.
    if not _starts_with(content.get("param_names"), context.memory.parameter_order):
        return None
    if not _starts_with(content.get("exo_names"), context.shocks.structural.names):
        return None
    # An M_ that was saved by a release without skews leaves all skews at 0.
    if content.get("Skew_e") is None and not context.undecided:
        context.shocks.skews.reset(ZERO)
    return content


def _starts_with(saved_names: Any, names: list[str]) -> bool:
    saved_names = saved_names or []
    if isinstance(saved_names, str):  # a list of one name
        saved_names = [saved_names]
    return bool(saved_names[: len(names)] == names)


def load_params_and_steady_state(context: Context, name: str) -> bool:
    """Assign the name-value pairs that a file lists. Return False if it cannot be read.

    Dynare's preprocessor reads the file before anything runs, so the one on the disk counts.
    """
    memory = context.memory
    try:
        path = context.path.folder / name.replace("\\", "/")
        text = decode(read_bytes(path, limits.PARSED_CHARACTERS))
        words = re.split(r"\s+", text.strip())
        values = dict(zip(words[::2], map(read_number, words[1::2]), strict=True))
    except (OSError, TooLargeError, ValueError):
        return False
    context.budget.spend(Cost.ITEM_LOADED, len(words))
    for symbol in values.keys() & memory.symbols.kinds.keys():
        value = Known(values[symbol], span=context.span)
        context.assign(memory.store_for(symbol), symbol, value)
        context.assign(memory.initial_values, symbol, value)
    return True
