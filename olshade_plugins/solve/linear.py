"""Which of SciPy's constraints are known beforehand: the linear ones, and those with `keep_feasible`."""

from collections.abc import Collection
from contextlib import suppress
from typing import Any

import numpy as np

from ..core.constraints.interior import NoSolution
from ..core.types import Bools, Floats
from ..known import KnownConstraints, Linear
from ..known.integers import NotFound
from ..known.rows import MOST_ROWS, is_within_limits
from ..space.encoding import Space
from .limited import Limited


def known_among(
    constraints: Collection[Limited], space: Space, preset: str, starts: Floats
) -> KnownConstraints | None:
    """Make the gate, and mark the limits that it takes over. Under "paper", it has only what is kept.

    `starts` are rows of numbers that may meet them.

    Raises:
        ValueError: No point meets the linear constraints.
    """
    linear = [each for each in constraints if each.matrix is not None]
    kept = [each for each in constraints if np.any(each.kept)]
    for each in kept:
        each.is_known = each.kept
    if _are_within_limits(linear) and not space.has_categories:
        functions = [each.kept_sides for each in kept if each.matrix is None]
        with suppress(NotFound):  # The search may still find a point, as with any other constraint.
            try:
                gate = KnownConstraints(space, [_linear(each, True, False) for each in linear] + functions)
            except NoSolution:  # Equalities may agree only within their tolerance.
                gate = KnownConstraints(space, [_linear(each, True, True) for each in linear] + functions)
            gate.meet_linear(starts)
            if preset == "auto":
                for each in linear:
                    each.is_known = True
                return gate
            rows = [_linear(each, each.kept, False) for each in kept if each.matrix is not None]
            return KnownConstraints(space, rows + functions) if kept else None
    return KnownConstraints(space, [each.kept_sides for each in kept]) if kept else None


def _are_within_limits(linear: list[Limited]) -> bool:
    count = sum(each.matrix.shape[0] for each in linear)
    return 0 < count <= MOST_ROWS and is_within_limits(
        np.vstack([Linear(each.matrix, 0).A for each in linear])
    )


def _linear(constraint: Limited, rows: Bools | bool, tolerant: bool) -> Any:
    lower, upper = constraint.limits if tolerant else (constraint.lower.ravel(), constraint.upper.ravel())
    return Linear(constraint.matrix, np.where(rows, lower, -np.inf), np.where(rows, upper, np.inf))
