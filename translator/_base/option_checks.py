"""The checks of the options' values.

Each takes a value from a caller, a settings file or a workbook, and returns it in a form that JSON
can store. For an invalid value, it raises ValueError or TypeError.
"""

import math
import os
import re
from collections.abc import Mapping, Sequence
from typing import Any


def switch(value: object) -> bool:
    if not isinstance(value, bool):
        raise TypeError(f"expected true or false, not {value!r}")
    return value


def text(value: object, choices: tuple[str, ...] = ()) -> str:
    if not isinstance(value, str) or (choices and value not in choices):
        raise ValueError(f"expected {' or '.join(choices) or 'text'}, not {value!r}")
    return value.strip()


def number(value: Any) -> float:
    try:
        result = float(value)
    except (TypeError, ValueError):
        result = math.nan
    if math.isnan(result):
        raise ValueError(f"expected a number, not {value!r}")
    return result


def fraction(value: object) -> float:
    if isinstance(value, bool) or not 0 <= number(value) < 1:
        raise ValueError(f"expected a fraction from 0 to below 1, such as 0.001, not {value!r}")
    return number(value)


def ordinal(value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, int) or value < 1:
        raise ValueError(f"expected a whole number from 1, not {value!r}")
    return value


def release(value: object) -> str:
    name = str(value).strip()
    if not re.fullmatch(r"(4\.[1-6]|[5-7](\.\d{1,2})?)(\.\d{1,2})?", name, re.ASCII):
        raise ValueError(f"expected a release from 4.1 to 7, such as 4.4, 5 or 6.1, not {name!r}")
    return name


def path(value: Any) -> str:
    return os.fsdecode(value)


def folders(value: object) -> tuple[str, ...]:
    if isinstance(value, str | os.PathLike):
        return (path(value),)
    if not isinstance(value, Sequence):
        raise TypeError("expected a list of folders")
    return tuple(map(path, value))


def numbers_by_name(value: object) -> dict[str, float]:
    return {name: number(entry) for name, entry in _table(value).items()}


def texts_by_name(value: object) -> dict[str, str]:
    return {name: text(entry) for name, entry in _table(value).items()}


def macros_by_name(value: object) -> dict[str, str | None]:
    """Return each macro's value as a macro expression. A string is taken to be one already.

    None stands for a bare -DNAME.
    """
    macros = _table(value)
    for name, entry in macros.items():
        if entry is not None and not isinstance(entry, str):
            macros[name] = _macro_literal(entry)
    return macros


def _table(value: object) -> dict[str, Any]:
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise TypeError("expected a table of names and values")
    return {key.strip(): entry for key, entry in value.items()}


def _macro_literal(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        if '"' in value:
            raise ValueError("a macro string cannot hold a double quote")
        return f'"{value}"'
    if isinstance(value, tuple) and len(value) == 1:
        return f"({_macro_literal(value[0])},)"
    if isinstance(value, tuple):
        return f"({', '.join(map(_macro_literal, value))})"
    if isinstance(value, list | range):
        return f"[{', '.join(map(_macro_literal, value))}]"
    return repr(number(value)).removesuffix(".0")
