"""Keeping NumPy's floating-point warnings from users."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

import numpy as np

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def quietly(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Let overflow and division by 0 give infinities and NaN, whatever the caller has told NumPy to do.

    Before NumPy 2, `errstate` as a decorator is not safe for threads.
    """

    @wraps(function)
    def quiet(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        with np.errstate(all="ignore"):
            return function(*arguments, **keywords)

    return quiet
