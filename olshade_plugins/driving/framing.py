"""Reading a user's bounds together with the start or the earlier results that give them a scale."""

import warnings
from typing import Any

from ..core.ordering import first_objective, score
from ..core.types import Floats
from ..results.earlier import Earlier
from ..space.encoding import Space

_SUSPECT = 1e15  # A fit's range that is so wide, and reaches 0, most likely stands for no bound.


def framed(
    space: Space,
    x0: Any,
    sigma0: Any,
    earlier: Earlier | None,
    signs: Floats,
    *,
    preset: str,
    fit: bool = False,
    rows: bool = False,
) -> Space:
    """Place the cube of an `unframed` space round `x0`, or else round the best of the earlier results.

    Raises:
        ValueError: A bound is infinite, and there is no start or the preset is "paper".
    """
    if preset == "paper":
        space.check_finite('with preset="paper", which searches a box')
    elif x0 is not None:
        spreads = None if sigma0 is None else space.spreads_of(sigma0)
        return space.framed_round(space.numbers_of(x0, "x0"), spreads, fit=fit, rows=rows)
    elif earlier:
        start, values = earlier.pending[:1], earlier.outcomes.values
        if len(values):
            values = signs.item(0) * (first_objective(values) if values.ndim > 1 else values)
            start = earlier.numbers[score(values, None).argmin(), None]
        return space.framed_round(space.on_grid(start)[0], None, fit=fit, rows=rows)
    space.check_finite("unless there is a start, x0")
    if fit and (wide := (space.high - space.low >= _SUSPECT) & (space.low <= 0) & (space.high >= 0)).any():
        warnings.warn(
            f"The bounds of {space.named(wide)} are searched evenly, and are too wide to resolve a value of "
            "ordinary size. If they stand for no bound, give a start, x0.",
            stacklevel=4,
        )
    return space
