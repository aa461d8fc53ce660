"""The gate that every candidate passes. It works in the cube, and asks its subclass what is allowed."""

import time
from functools import cached_property
from typing import Any

import numpy as np

from ..core import Axes, State
from ..core.constraints.polytope import confine
from ..core.cube.novelty import fingerprints
from ..core.numerics.quiet import quietly
from ..core.types import Bools, Floats, Ints
from ..driving.untried import Move, move_to_untried
from .restoring import Spot, by_bisection, by_linearising
from .rows import NotFound

_ANCHORS, _SAMPLE = 16, 64
_SAMPLES, _SECONDS = 1000, 3.0  # The search for a first point ends after either. The time is the processor's.
_STEPS, _STEPS_TO_FIRST = 8, 30  # Of linearising.
_MOST_CELLS = 50_000  # Up to so many points, the allowed ones are listed when they become hard to find.
_LAST_TRIES = 200
_MOST_GIVEN = 2000  # Beyond those that are awaited.


class Gate:
    """Moves candidates to allowed points that are still untried.

    Attributes:
        anchors: Allowed points, towards which a candidate retreats if the constraints' slopes are of no use.
        given: The fingerprints of the points that have passed, at least until the search has their results.
        ran_out: Whether a known point had to pass, for want of an untried one.
    """

    def __init__(self, axes: Axes) -> None:
        self.axes = axes
        self.anchors: list[Spot] = []
        self.given: set[float] = set()
        self.ran_out = False

    def look(self, points: Floats) -> list[Spot]:
        """Give what each point stands for, moved as is always needed, with the constraints' values there."""
        raise NotImplementedError

    def allows(self, points: Floats) -> Bools:
        """Say which points are allowed as they are."""
        return np.array([spot.allowed for spot in self.look(points)])

    @quietly
    def find_anchors(self, state: State, starts: list[Spot]) -> None:
        """Find some allowed points, with the help of the user's `starts` or of earlier anchors.

        Raises:
            NotFound: None was found.
        """
        rng, began = np.random.default_rng([state.seed, _ANCHORS]), time.process_time()
        found, spots = [spot for spot in starts if spot.allowed], []
        for count in range(_SAMPLES if len(found) < _ANCHORS else 0):
            spots = self.look(self._random(state, _SAMPLE, rng))
            found += [spot for spot in spots if spot.allowed]
            if not found and count < _ANCHORS:
                nearest = min(spots + starts * (not count), key=lambda spot: spot.violation)
                found += filter(None, [by_linearising(self.look, nearest, self.axes, _STEPS_TO_FIRST)])
            if found or time.process_time() - began > _SECONDS:
                break
        if not found:
            raise NotFound(
                "No point was found that meets the known constraints. If there is one, give it as a start. "
                "An equality must be a Linear, or have a tolerance."
            )
        for spot in spots[len(found) : _ANCHORS]:  # Add some that are spread out, and well inside.
            anchor = found[rng.integers(len(found))]
            edge = self._restored(spot, anchor)
            (between,) = self.look((anchor.point + edge.point)[None] / 2)
            found.append(between if between.allowed else edge)
        self.anchors = found[:_ANCHORS]

    @quietly
    def admit(self, state: State, points: Floats, tickets: Floats) -> tuple[list[Spot], list[int]]:
        """Give an allowed point for each candidate, itself or one near it, and the rows that are repeats."""
        spots: list[Any] = [None] * len(points)

        def move(rows: Ints, points: Floats) -> Floats:
            for row, spot in zip(rows.tolist(), self.look(points), strict=True):
                spots[row] = self.inside(spot, state.best_point)
            return np.array([spots[row].point for row in rows.tolist()])

        stuck = move_to_untried(state, points, tickets, move, self.given)[1]
        repeats = [row for row in stuck if not self._move_anywhere(state, row, spots[row].point, move)]
        if len(self.given) > len(state.novelty.awaited) + _MOST_GIVEN:
            self.given -= state.novelty.told
        return spots, repeats

    def note(self, points: Floats) -> None:
        """Hear of points that go out without passing."""
        self.given.update(fingerprints(points, self.axes))

    def inside(self, spot: Spot, best: Floats | None = None) -> Spot:
        """Give an allowed point near this one. The `best` point so far may be a better anchor than ours."""
        if spot.allowed:
            return spot
        restored = self._restored(spot, min(self.anchors, key=lambda anchor: spot.distance(anchor.point)))
        if best is not None and spot.distance(best) < spot.distance(restored.point):
            (anchor,) = self.look(best[None])
            return by_bisection(self.look, spot, anchor) if anchor.allowed else restored
        return restored

    @cached_property
    def allowed_points(self) -> Floats | None:
        """All of them, if the space is finite and small."""
        if self.axes.cells > _MOST_CELLS:
            return None
        points = self.axes.cell_points(np.arange(int(self.axes.cells)))
        return points[self.allows(points)]

    def _restored(self, spot: Spot, anchor: Spot) -> Spot:
        if spot.allowed:
            return spot
        return by_linearising(self.look, spot, self.axes, _STEPS) or by_bisection(self.look, spot, anchor)

    def _move_anywhere(self, state: State, row: int, near: Floats, move: Move) -> bool:
        """Look further for a row's untried point, and say whether there was one."""
        rng = np.random.default_rng([state.seed, state.asked, len(self.given)])
        if (points := self.allowed_points) is None:
            points = self._random(state, 0 if self.ran_out else _LAST_TRIES, rng)
        else:
            keys = fingerprints(points, self.axes)
            points = points[[key not in self.given and key not in state.novelty.told for key in keys]]
            points = points[((points - near) ** 2).sum(axis=1).argsort(kind="stable")[:_LAST_TRIES]]
        for point in points:
            (key,) = fingerprints(move(np.array([row]), point[None]), self.axes)
            if key not in self.given and key not in state.novelty.told:
                self.given.add(key)
                return True
        self.ran_out = True
        return False

    def _random(self, state: State, count: int, rng: np.random.Generator) -> Floats:
        points = rng.random((count, self.axes.dimension))
        return confine(state.polytope, points, self.axes, rng) if state.polytope and count else points
