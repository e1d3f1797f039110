"""The dataclass of parse trees."""

from dataclasses import dataclass
from typing import TypeVar, dataclass_transform

Class = TypeVar("Class", bound=type)


@dataclass_transform(eq_default=False, frozen_default=True)
def tree(cls: Class) -> Class:
    """Frozen, but without the generated == and repr, which for so many classes slow the start."""
    dataclass(frozen=True, eq=False, repr=False)(cls)
    return cls
