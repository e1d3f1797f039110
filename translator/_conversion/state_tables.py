"""Printing what called code is to find in Dynare's structures, as tables of MATLAB."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from translator._conversion.formulas import number_code
from translator._dynare.interpreter.memory import Matrix
from translator._dynare.priors.derived.steps import DynareState, Input
from translator._dynare.syntax.statements import Target
from translator._yada.parameters.outside_calls import quoted


def state_tables(state: DynareState, row_code: Callable[[Target], str]) -> dict[str, str]:
    """The code of each field of the structure that the local function lendglobals reads."""

    def code(value: Input | str | Matrix) -> str:
        if isinstance(value, Target):
            return row_code(value)
        if isinstance(value, str):
            return quoted(value)
        if isinstance(value, float | int):
            return number_code(value)
        return _matrix(value)

    def by_name(values: Mapping[str, Input | str | Matrix]) -> str:
        return _table([(quoted(name), code(value)) for name, value in values.items()], columns=2)

    pairs = [(*map(quoted, names), code(value)) for names, value in state.correlations.items()]
    settings = [(quoted(name), code(value)) for name, value in state.settings.items()]
    if state.only_varobs_is_cell:
        observed = ", ".join(map(quoted, state.error_sizes))
        settings.append((quoted("options_.varobs"), f"{{{observed}}}"))
    return {
        "names_are_cells": str(state.names_are_cells).lower(),
        "parameters": by_name(state.parameters),
        "initial_values": by_name(state.initial_values),
        "shock_levels": by_name(state.shock_levels),
        "deterministic_levels": by_name(state.deterministic_levels),
        "shock_sizes": by_name(state.shock_sizes),
        "error_sizes": by_name(state.error_sizes),
        "correlations": _table(pairs, columns=3),
        "settings": _table(settings, columns=2),
    }


def _matrix(rows: Matrix) -> str:
    return f"[{_rows(map(number_code, row) for row in rows)}]"


def _table(rows: Sequence[Sequence[str]], columns: int) -> str:
    if not rows:
        return f"cell(0, {columns})"
    return f"{{{_rows(rows)}}}"


def _rows(rows: Iterable[Iterable[str]]) -> str:
    return "; ".join(", ".join(row) for row in rows)
