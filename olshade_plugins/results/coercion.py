"""Checking the values and constraint values that users hand back."""

from typing import Any

import numpy as np

from ..core.batch import check_objectives_unchanged
from ..core.types import Floats
from ..space.numbers import as_numbers


def as_values(name: str, given: Any, count: int, if_several: str = "") -> Floats:
    """Check that there is one number for each of `count` points. `if_several` advises on rows."""
    values = as_numbers(name, given)
    if values.size == count and values.squeeze().ndim <= 1:
        return values.reshape(count)
    several = values.ndim and (count == 1 or (values.ndim > 1 and len(values) == count))
    advice = f" {if_several}" if several and values.size and if_several else ""
    raise ValueError(f"{name} must be one number per point: got {values.size} for {count}.{advice}")


def as_constraints(name: str, given: Any, count: int) -> Floats:
    """Give a row of constraint values for each of `count` points, from one number or one row per point."""
    values = as_numbers(name, given)
    if count > 1 and (not values.ndim or len(values) != count):
        raise ValueError(
            f"{name} must be one number or row per point: got the shape {values.shape} for {count}."
        )
    return values.reshape(count, values.size // count)


def as_vectors(name: str, given: Any, count: int) -> Floats:
    """Give a row of objective values for each of `count` points. A lone NaN or infinity fills its row."""
    if count > 1 and isinstance(given, list | tuple) and len(given) == count:
        sizes = [len(row) if isinstance(row, list | tuple) else np.size(row) for row in given]
        if len(set(sizes)) > 1:
            return _uneven_vectors([as_numbers(name, row).ravel() for row in given])
    return as_constraints(name, given, count)


def as_tolerance(given: Any) -> Floats:
    """Check `equality_tolerance`: a number, which gives an array of no dimensions, or one for each."""
    tolerance = as_numbers("equality_tolerance", given)
    if tolerance.ndim > 1 or not tolerance.size or not ((tolerance >= 0.0) & (tolerance < np.inf)).all():
        raise ValueError(
            f"equality_tolerance is {given!r:.200}: it must be a finite number from 0, or one for each."
        )
    return tolerance


def as_signs(maximize: Any) -> Floats:
    """Check `maximize`, and give the factors that make better values smaller: one for all, or one each."""
    flags = list(maximize) if isinstance(maximize, list | tuple) or np.ndim(maximize) == 1 else [maximize]
    if not flags or not all(isinstance(flag, bool | np.bool_) for flag in flags):
        raise TypeError(
            f"maximize is {maximize!r:.200}: it must be True or False, or one for each objective."
        )
    return np.where(maximize, -1.0, 1.0)


def check_signs(signs: Floats, objectives: int) -> None:
    """Refuse a list of flags for another number of objectives."""
    if signs.ndim and len(signs) != objectives:
        raise ValueError(
            f"maximize has {len(signs)} flags: give one, or one for each of {objectives} objectives."
        )


def is_lone_failure(rows: Floats) -> bool:
    """Whether rows hold a single NaN or infinity each, which says nothing of the number of objectives."""
    return rows.shape[-1] == 1 and not np.isfinite(rows).any()


def _uneven_vectors(rows: list[Floats]) -> Floats:
    sizes = [len(row) for row in rows if not is_lone_failure(row)]
    for size in sizes:
        check_objectives_unchanged(size, sizes[0])
    return np.array([np.broadcast_to(row, sizes[0]) for row in rows])
