"""Two ways from a point that cheap functions forbid to one nearby that they allow."""

import math
import zlib
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..core import Axes
from ..core.numerics.least_squares import multipliers
from ..core.types import Floats

_DIFFERENCE = 1e-7  # In the cube.
_STEPS = 8  # Of linearising.
_MOST_AXES = 200  # With more, finite differences cost too much.
_REBOUND = 0.1  # A point goes inside by this share of how far it was outside.
_LEAST_DEPTH, _SOFTNESS = 1e-13, 1e-6
_LOGIT, _HALVINGS = 32.0, 9  # Bisection is on the logit of the share of the way, to resolve both its ends.


class Spot(NamedTuple):
    """A point of the cube, what it stands for, and the constraints' values there. At most 0 is allowed."""

    point: Floats
    item: Any
    values: Floats
    allowed: bool

    @property
    def violation(self) -> float:
        return float(np.nan_to_num(np.maximum(self.values, 0.0).sum(), nan=np.inf))

    def distance(self, point: Floats) -> float:
        offset = point - self.point
        return math.sqrt(offset @ offset)


Look = Callable[[Floats], list[Spot]]


def by_linearising(look: Look, spot: Spot, axes: Axes, steps: int = _STEPS) -> Spot | None:
    """Project onto the constraints' tangents, by finite differences, until the point is allowed."""
    movable = axes.ordered
    sides = np.eye(len(movable) * (len(movable) <= _MOST_AXES))
    sides = np.vstack([sides, -sides])
    for _ in range(steps if len(sides) else 0):
        point, lengths = spot.point, np.maximum(axes.bin_widths(spot.point), _DIFFERENCE)[movable]
        centre = axes.snap(point)[movable]
        lengths = np.where(centre + lengths <= axes.high[movable], lengths, -lengths)
        probes = point[None].repeat(len(movable), axis=0)
        probes[np.arange(len(movable)), movable] = centre + lengths
        slopes = (np.array([probe.values for probe in look(probes)]) - spot.values).T / lengths
        slopes[~np.isfinite(slopes)] = 0.0
        largest = np.abs(slopes).max(axis=1)
        if not (largest > 0.0)[~(spot.values <= 0.0)].all():
            return None
        slopes, depths = (part[largest > 0.0] for part in (slopes / largest[:, None], spot.values / largest))
        norms = np.linalg.norm(slopes, axis=1)
        normals, depths = np.vstack([slopes / norms[:, None], sides]), depths / norms
        depths += max(_REBOUND * depths.max(), _LEAST_DEPTH)
        excess = np.concatenate([depths, (point - axes.high)[movable], (axes.low - point)[movable]])
        moved = point.copy()
        moved[movable] -= multipliers(normals, excess, _SOFTNESS) @ normals
        if not np.isfinite(moved).all():
            return None
        before, (spot,) = spot.values, look(axes.clip(moved)[None])
        if spot.allowed:
            return spot
        if np.array_equal(spot.values, before):  # What looked like a slope was a jump.
            return None
    return None


def by_bisection(look: Look, spot: Spot, anchor: Spot) -> Spot:
    """Go towards an allowed anchor, along those axes alone that matter, and a little past the boundary."""
    rng = np.random.default_rng(zlib.crc32(spot.point.tobytes()))
    groups = [rng.permutation(np.flatnonzero(anchor.point != spot.point))]
    while groups:  # The anchor takes over as many of the point's coordinates as it may.
        group = groups.pop()
        for half in np.array_split(group, 2) if len(group) > 1 else ():
            trial = anchor.point.copy()
            trial[half] = spot.point[half]
            (nearer,) = look(trial[None])
            if nearer.allowed and spot.distance(nearer.point) < spot.distance(anchor.point):
                anchor = nearer
            else:
                groups.append(half)

    def at(share: float) -> Spot:
        return look((spot.point + share * (anchor.point - spot.point))[None])[0]

    outside, inside, found, share = -_LOGIT, _LOGIT, anchor, 1.0
    for _ in range(_HALVINGS):
        middle = (outside + inside) / 2
        if (tried := at(part := 1.0 / (1.0 + np.exp(-middle)))).allowed:
            inside, found, share = middle, tried, part
        else:
            outside = middle
    further = at(share + rng.random() * min(share, 1.0 - share))
    return further if further.allowed else found
