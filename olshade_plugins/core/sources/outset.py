"""What the local sources ask of the situation before they set out from the best point."""

from ..situation import Situation
from ..types import Floats

_REACH = 10.0  # Root mean square, in the start's own scales.


def guessed_scale(situation: Situation) -> Floats | None:
    """Give the scale of the user's start on each axis, if the best point is near that start."""
    if (guess := situation.guess) is None:
        return None
    ordered = situation.axes.ordered
    distances = (situation.best_point - guess.point)[ordered] / guess.scale[ordered]
    return guess.scale if distances @ distances <= _REACH**2 * len(ordered) else None


def guessed_at(situation: Situation) -> int:
    """Say when the present start's scale became known, or give -1."""
    return -1 if situation.guess is None else situation.guess.told


def is_noisy(situation: Situation) -> bool:
    """Whether noise was announced, and repeats have not shown that there is none."""
    return situation.config.noisy and not situation.steady
