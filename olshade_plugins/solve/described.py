"""A space as a checkpoint describes it: to see that it is the same, and to read the file without it."""

import ast
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from ..results.warn import warn
from ..space.encoding import Space
from ..space.frame import Frame
from ..space.variables import Categorical, Float, Integer, Permutation, Variable

_LONGEST_TEXT, _LONGEST_LITERAL = 200, 10_000


def describe(variable: Variable, describe_choice: Callable[[Any], str]) -> list[Any]:
    """Give a variable as a list for JSON."""
    if isinstance(variable, Categorical):
        return ["Ordered" if variable.ordered else "Categorical", *map(describe_choice, variable.choices)]
    if isinstance(variable, Permutation):
        return ["Permutation", variable.n]
    step = [] if variable.step is None else [variable.step]  # Without one, it reads as in formats 1 and 2.
    return [type(variable).__name__, variable.low, variable.high, bool(variable.log), *step]


def choices_of(space: Space) -> list[list[Any]]:
    """Give each variable's choices for JSON. A list holds the text of a Python literal."""
    return [list(map(_written, getattr(variable, "choices", ()))) for variable in space.variables]


def space_of(problem: dict[str, Any], choices: list[list[Any]] | None, frame: Frame | None) -> Space:
    """Make a space of what `describe` and `choices_of` gave. Formats 1 to 3 have no `choices`."""
    variables: list[Variable] = []
    for index, (kind, *parts) in enumerate(problem["bounds"]):
        if kind in ("Ordered", "Categorical"):
            read = range(len(parts)) if choices is None else map(_read, choices[index])
            variables.append(Categorical(read, ordered=kind == "Ordered"))
        elif kind == "Permutation":
            variables.append(Permutation(*parts))
        else:
            numeric: Any = {"Float": Float, "Integer": Integer}[kind]
            variables.append(numeric(*parts[:2], log=parts[2], step=parts[3] if parts[3:] else None))
    if choices is None and any(isinstance(variable, Categorical) for variable in variables):
        warn(
            "This checkpoint is from a release that stored no choices, so each is given by its index. "
            "Run its call again to have them stored."
        )
    names = problem.get("names")
    return Space(dict(zip(names, variables, strict=True)) if names else variables, frame)


def _written(choice: Any) -> Any:
    choice = choice.item() if isinstance(choice, np.generic) else choice
    if choice is None or type(choice) in (bool, int, float, str):
        return choice
    with suppress(Exception):  # Its `__repr__` is the user's code.
        text = getattr(choice, "__name__", None)
        if isinstance(text, str):
            return text
        text = repr(choice)
        is_container = type(choice) in (tuple, list, dict, set, bytes)
        return [text] if is_container and len(text) <= _LONGEST_LITERAL else text[:_LONGEST_TEXT]
    return type(choice).__name__


def _read(written: Any) -> Any:
    if not isinstance(written, list):
        return written
    try:
        return ast.literal_eval(written[0])
    except (ValueError, SyntaxError, TypeError, RecursionError):
        return written[0][:_LONGEST_TEXT]
