"""Finding the parameters that a model does not use.

The model of Smets and Wouters has three of them, and so has every copy of that model.
"""

import re

from translator._dynare.interpreter.outside_code import CodeText
from translator._dynare.interpreter.snapshot import Snapshot
from translator._dynare.syntax.scanner import uncommented
from translator._dynare.syntax.symbols import Symbols

_CALL = re.compile(r"(?<![\w.])([A-Za-z_][\w.]*+)\s*+\(", re.ASCII)
_COMPLEMENTARITY_TAG = re.compile(r"""\bmcp\s*+=\s*+['"]([^'"]*+)""", re.IGNORECASE)


def unused_parameters(
    symbols: Symbols, snapshot: Snapshot, assignments_count: bool = True
) -> set[str]:
    """Return the parameters that no equation, block, command, assignment or MATLAB code uses."""
    if not symbols.has_model:  # the equations are then in a file that includes this one
        return set()
    parameters = symbols.named("parameters")
    unused = set(parameters) - symbols.used_in_equations
    unused -= _other_statements(symbols, assignments_count).parameters_named(parameters)

    outside = snapshot.outside_code
    for function in _external_functions(symbols):
        outside.function(function)  # so that its files count as read
    return unused - outside.code_of_files_read().parameters_named(parameters)


def _other_statements(symbols: Symbols, with_assignments: bool) -> CodeText:
    """Return all the text, apart from the equations themselves, that may use a parameter."""
    texts = [*symbols.declaration_options]
    for equation in symbols.equations:
        texts += _COMPLEMENTARITY_TAG.findall(equation.text)
    for piece in symbols.pieces:
        if piece.kind == "matlab":
            texts.append(piece.word)
        elif piece.kind == "assignment" and not with_assignments:
            continue
        elif piece.word not in ("model", "model_replace"):
            texts += [uncommented(span.text) for span in (piece.span, *piece.lines)]
    return CodeText("\n".join(texts))


def _external_functions(symbols: Symbols) -> set[str]:
    """Return the names of the functions that the equations and steady_state_model call.

    Such a function may read a parameter through the global M_. The result includes Dynare's own
    functions.
    """
    lines = symbols.equations + symbols.steady_state_lines
    called = {name for line in lines for name in _CALL.findall(uncommented(line.text))}
    return called - symbols.kinds.keys()
