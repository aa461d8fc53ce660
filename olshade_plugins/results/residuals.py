"""The residuals that evaluations return: checking them, and keeping the few that are needed."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.batch import Residuals, check_residuals_unchanged
from ..core.numerics.losses import LOSSES, Loss
from ..core.numerics.quiet import quietly
from ..core.options import limits
from ..core.options.checks import one_of, real_number
from ..core.types import Bools, Floats
from ..space.encoding import Space
from ..space.numbers import as_numbers

_RELATIVE_SCALE, _WIDEST_SCALE, _NARROWEST_SCALE = 0.4, 0.1, 1e-11  # Of a start's size, then of the cube.


def as_loss(name: Any, scale: Any) -> Loss:
    """Check `loss` and `f_scale`."""
    one_of("loss", name, LOSSES)
    if not 1e-150 < (scale := real_number("f_scale", scale)) < 1e150:
        raise ValueError(f"f_scale is {scale!r}: it must be positive, and between 1e-150 and 1e150.")
    return Loss(name, scale) if name != "linear" else Loss()


def loss_text(loss: Loss) -> str:
    """Name a loss in the table of evaluations."""
    return f"{loss.name} with f_scale={loss.scale:.12g}" if loss.is_robust else loss.name


@quietly
def summed(name: str, given: Any, count: int, loss: Loss) -> tuple[Floats, Residuals]:
    """Check the residuals of `count` points, and give each one's loss and its residuals as a flat array.

    A point with any residual that is not finite has failed, whatever their number. A complex residual
    becomes two: its real and its imaginary part.
    """
    rows: Any = [given]
    if count > 1:
        rows = (
            given
            if isinstance(given, list | tuple)
            else np.atleast_1d(as_numbers(name, given, complex_too=True))
        )
        if len(rows) != count:
            raise ValueError(f"{name} must be one row of residuals per point: got {len(rows)} for {count}.")
    values, residuals = np.full(count, np.nan), []
    for index, row in enumerate(rows):
        flat = as_numbers(name, row, complex_too=True).ravel().view(float)
        if not len(flat):
            raise ValueError(f"{name} is empty: give at least one residual, or NaN for a failure.")
        if np.isfinite(flat).all():
            values[index] = loss.total(flat)
        residuals.append(flat if np.isfinite(values[index]) else None)
    return values, residuals


def scale_of_start(space: Space, start: Floats) -> Floats:
    """Guess how far a fit's start may be off, on each axis of the cube: by a share of its own size.

    A variable that starts at 0 goes by the others, or if all do, as if it started at 1.
    """
    sized = start != 0.0
    lengths = space.lengths_of(
        np.where(sized, np.maximum(_RELATIVE_SCALE * np.abs(start), 1e-300), _RELATIVE_SCALE), start
    )
    if len(space.free) and (known := sized[space.free] & (space.axes.levels == 0)).any():
        lengths = np.where(sized[space.free], lengths, np.median(lengths[known]))
    return np.clip(
        np.maximum(lengths, space.axes.bin_widths(space.to_cube(start[None])[0])),
        _NARROWEST_SCALE,
        _WIDEST_SCALE,
    )


@dataclass(eq=False)
class KeptResiduals:
    """How many residuals an evaluation has, and those of the points that may be the answer."""

    count: int = 0
    best: Floats | None = None
    latest_point: Floats | None = None
    latest: Floats | None = None
    """They are kept under noise, when the answer is the point that was evaluated last."""
    absolute_sigma: bool = False
    """Whether they are in units of their standard deviations."""

    def check(self, residuals: Residuals, dimension: int) -> int:
        """Give the number of residuals, unless it has changed or is past the limit."""
        count = self.count
        for row in residuals:
            if row is not None:
                limits.check_residuals(len(row), dimension)
                check_residuals_unchanged(len(row), count := count or len(row))
        return count

    def sift(self, residuals: Residuals, wanted: Bools, best: int | None) -> Residuals:
        """Keep those of a new `best` row. Give these and the `wanted` ones, with None for the others.

        The very first are given too, since they show the search that it is a fit.
        """
        first = (
            None if self.count else next((at for at, row in enumerate(residuals) if row is not None), None)
        )
        self.count = self.count or max((len(row) for row in residuals if row is not None), default=0)
        if best is not None:
            self.best = residuals[best]
        return [row if wanted[at] or at in (best, first) else None for at, row in enumerate(residuals)]
