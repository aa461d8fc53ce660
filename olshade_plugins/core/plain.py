"""Turning the state's dataclasses into plain data, and back. Stored data so names none of our classes."""

from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import cache
from types import UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

import numpy as np

FORMAT = 4  # Of all that users store: studies, checkpoints, dumps and pickles.

_Class = TypeVar("_Class", bound=type)


def to_plain(value: Any) -> Any:
    """Copy a dataclass into dictionaries, lists, numbers, strings and arrays."""
    if is_dataclass(value):
        return {field.name: to_plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, np.ndarray):
        return value.copy()
    if isinstance(value, dict):
        return {key: to_plain(entry) for key, entry in value.items()}
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, complex):
        return [value.real, value.imag]
    if isinstance(value, set):
        return np.sort(np.fromiter(value, float, len(value)))
    return list(value) if isinstance(value, tuple) else value


def from_plain(kind: Any, data: Any) -> Any:
    """Rebuild a value of the annotated `kind`. Fields that `data` lacks take their defaults."""
    if isinstance(kind, UnionType):
        return None if data is None else from_plain(get_args(kind)[0], data)
    if isinstance(kind, type) and is_dataclass(kind):
        hints = _hints(kind)
        return kind(**{name: from_plain(hints[name], value) for name, value in data.items()})
    if kind is np.complex128:
        return np.complex128(complex(*data))
    if get_origin(kind) is set:
        return set(data.tolist())
    if get_origin(kind) is dict:
        return {key: from_plain(get_args(kind)[1], entry) for key, entry in data.items()}
    if get_origin(kind) is tuple:
        return tuple(data)
    return data.copy() if isinstance(data, np.ndarray) else data


def stored_as(module: str) -> Callable[[_Class], _Class]:
    """Make pickles name a class by its public module, so that the private one is free to move."""

    def rename(cls: _Class) -> _Class:
        cls.__module__ = module
        return cls

    return rename


def check_format(what: str, found: Any) -> None:
    """Refuse stored data of a format that this release does not know."""
    if found not in range(1, FORMAT + 1):
        raise ValueError(
            f"{what} has format {found!r}, and this release of olshade-plugins reads up to {FORMAT}. "
            "Upgrade the package to open it."
        )


@cache
def _hints(kind: type) -> dict[str, Any]:
    return get_type_hints(kind)
