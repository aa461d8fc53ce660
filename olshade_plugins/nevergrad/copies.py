"""Giving each function its own copy of a point. A candidate's value is the very array that it holds."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import nevergrad as ng
import numpy as np

from . import host


@dataclass(frozen=True)
class OnCopy:
    """A function that gets copies of its arguments' arrays, but a parametrization's constants as they are."""

    function: Callable[..., Any]
    constants: frozenset[int]

    def __call__(self, /, *args: Any, **kwargs: Any) -> Any:
        return self.function(*copied(args, self.constants), **copied(kwargs, self.constants))


def constants_of(node: Any) -> frozenset[int]:
    """Give the identities of the constants and options in a parameter, which may be large."""
    if isinstance(node, ng.p.Constant):
        return frozenset([id(node.value)])
    return frozenset().union(*(constants_of(part) for _, part in host.parts_of(node)))


def copied(value: Any, constants: frozenset[int]) -> Any:
    """Copy the arrays in a parameter's value."""
    if id(value) in constants:
        return value
    if type(value) is tuple:
        return tuple(copied(part, constants) for part in value)
    if type(value) is dict:
        return {key: copied(part, constants) for key, part in value.items()}
    return value.copy() if isinstance(value, np.ndarray) else value
