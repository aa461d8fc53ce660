"""Short texts that are equal, in any process, for objects of equal type and content."""

import copyreg
import hashlib
from collections.abc import Iterator
from enum import Enum
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

UNKNOWN = "?"
"""Begins the fingerprint of an object whose content cannot be read, which then gives only its type."""

_ATOMS = (type(None), type(...), bool, int, float, complex, str, bytes)
_PROTOCOL = 4


def fingerprint(thing: Any) -> str:
    """Describe any object. A class or a function that has a name in its module is known by that name."""
    try:
        return _digest(thing, {})
    except Exception:  # An object may refuse to be taken apart with any error.
        return UNKNOWN + type(thing).__name__


def _digest(thing: Any, seen: dict[int, tuple[str, Any]]) -> str:
    """`seen` holds each object beside its digest, so that its id is not used again."""
    if isinstance(thing, np.number | np.bool_ | np.str_ | np.bytes_):
        thing = float(thing) if isinstance(thing, np.floating) else thing.item()
    if type(thing) in _ATOMS:
        return _hash(repr(thing).encode())
    if id(thing) not in seen:
        seen[id(thing)] = "itself", thing
        if type(thing) in (set, frozenset):
            parts = sorted(_digest(part, seen) for part in thing)
        elif type(thing) is dict:
            parts = sorted(_digest(item, seen) for item in thing.items())
        else:
            parts = [_digest(part, seen) for part in _parts(thing)]
        seen[id(thing)] = _hash(" ".join([type(thing).__name__, *parts]).encode()), thing
    return seen[id(thing)][0]


def _parts(thing: Any) -> Any:
    if type(thing) in (list, tuple):
        return thing
    if type(thing) is np.ndarray:
        content = thing.tolist() if thing.dtype.hasobject else _hash(thing.tobytes())
        return str(thing.dtype), thing.shape, content
    if isinstance(thing, Enum):
        return thing.name, thing.value
    if isinstance(thing, ModuleType):
        return [thing.__name__]
    if isinstance(thing, FunctionType) and "<" in thing.__qualname__:  # A lambda, or made by a function.
        closure = [cell.cell_contents for cell in thing.__closure__ or ()]
        return thing.__code__, thing.__defaults__, thing.__kwdefaults__, closure
    if isinstance(thing, CodeType):
        return thing.co_code, thing.co_consts, thing.co_names
    if isinstance(thing, type | FunctionType):
        return thing.__module__, thing.__qualname__
    # Anything else is what a pickle would store of it.
    reducer = copyreg.dispatch_table.get(type(thing))
    reduced = reducer(thing) if reducer else thing.__reduce_ex__(_PROTOCOL)
    if isinstance(reduced, str):
        return getattr(thing, "__module__", None), reduced
    return [list(part) if isinstance(part, Iterator) else part for part in reduced]


def _hash(data: bytes) -> str:
    return hashlib.blake2b(data, digest_size=8).hexdigest()
