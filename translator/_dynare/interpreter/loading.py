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


def assign_loaded(context: Context, load: Load, into: str = "") -> None:
    """Give the variables their values, once they have been forgotten. `into` takes the result."""
    for name in sorted(load.names or ()):
        if context.budget.is_half_spent:
            return
        content = load.content(name)
        full_name = into if into and load.table else f"{into}.{name}".lstrip(".")
        for path, data in flattened(full_name, _usable(context, full_name, content)):
            context.budget.spend(
                Cost.ITEM_LOADED, 20 + (len(data) if isinstance(data, tuple) else 0)
            )
            value = Known(data, span=context.span)
            if not Assigner(context).whole(path, value):
                context.assign(context.memory.workspace, path, value)


def _usable(context: Context, name: str, content: Any) -> Any:
    """Dynare's structures count by position, so they must come from a model with the same names."""
    if not isinstance(content, dict):
        return content
    if name == "options_":  # one that is empty has no value in the content
        return content | {key: "" for key in OPTIONS_THAT_MATTER if content.get(key) is None}
    if name != "M_":
        return content
    for field, ours in (
        ("param_names", context.memory.parameter_order),
        ("exo_names", context.shocks.structural.names),
    ):
        theirs = content.get(field) or []
        if ([theirs] if isinstance(theirs, str) else theirs)[: len(ours)] != ours:
            return None
    if content.get("Skew_e") is None and not context.undecided:
        context.shocks.skews.reset(ZERO)
    return content


def load_params_and_steady_state(context: Context, name: str) -> bool:
    """Whether the file could be read. Dynare's preprocessor reads it, before anything runs."""
    memory = context.memory
    try:
        path = context.path.folder / name.replace("\\", "/")
        words = re.split(r"\s+", decode(read_bytes(path, limits.PARSED_CHARACTERS)).strip())
        values = dict(zip(words[::2], map(read_number, words[1::2]), strict=True))
    except (OSError, TooLargeError, ValueError):
        return False
    context.budget.spend(Cost.ITEM_LOADED, len(words))
    for symbol in values.keys() & memory.symbols.kinds.keys():
        value = Known(values[symbol], span=context.span)
        context.assign(memory.store_for(symbol), symbol, value)
        context.assign(memory.initial_values, symbol, value)
    return True
