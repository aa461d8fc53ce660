"""The gate that every candidate passes. It works in the cube, and asks its subclass what is allowed."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..core import Axes, State
from ..core.answer import is_repeat
from ..core.constraints.polytope import confine
from ..core.cube.novelty import STRIDES, find_untried, fingerprints
from ..core.numerics.quiet import quietly
from ..core.types import Bools, Floats
from ..driving.untried import claim_key, walk_of
from .blends import Blend
from .integers import NotFound
from .neighbours import Flood
from .restoring import Look, Spot, by_bisection, by_linearising

_ANCHORS, _SAMPLE = 16, 64
_SAMPLES = 1000  # Of that size, in the search for a first point.
_STEPS_TO_FIRST = 30  # Of linearising.
_MOST_CELLS = 250_000  # Up to so many points are looked at for the allowed ones.
_DEAR = 5  # Both limits are divided by this where looking at a point is dear.
_LAST_TRIES = 200
_MOST_GIVEN = 2000  # Beyond those that are awaited.


class Gate:
    """Moves candidates to allowed points that are still untried.

    Attributes:
        anchors: Allowed points, towards which a candidate retreats if the constraints' slopes are of no use.
        given: The fingerprints of the points that have passed, at least until the search has their results.
        ran_out: Whether the last candidate had to pass as a known point, for want of an untried one.
        is_dear: Whether looking at a point takes much longer than a call of a small function.
    """

    def __init__(self, axes: Axes) -> None:
        self.axes = axes
        self.anchors: list[Spot] = []
        self.given: set[float] = set()
        self.ran_out, self.is_dear = False, True

    def look(self, points: Floats) -> list[Spot]:
        """Give what each point stands for, moved as is always needed, with the constraints' values there."""
        raise NotImplementedError

    def allows(self, points: Floats) -> Bools:
        """Say which points are allowed as they are."""
        return np.array([spot.allowed for spot in self.look(points)])

    def holding(self, zeroed: Bools) -> Look:
        """Give a `look` for which these axes are at their `zeros`."""
        return lambda points: self.look(np.where(zeroed, self.zeros, points))

    @cached_property
    def zeros(self) -> Floats:
        """Where on each axis its variable is left out of a blend, or NaN if nowhere."""
        axes = self.axes
        return np.where(axes.categorical | (axes.low < 0.0), np.nan, axes.snap(np.zeros(axes.dimension)))

    def cells(self, most: int) -> Floats | None:
        """List the points of a discrete space that may be allowed, unless there are more than `most`."""
        return self.axes.cell_points(np.arange(int(self.axes.cells))) if self.axes.cells <= most else None

    @quietly
    def find_anchors(self, state: State, starts: list[Spot]) -> None:
        """Find some allowed points, with the help of the user's `starts`.

        Raises:
            NotFound: None was found.
        """
        rng = np.random.default_rng([state.seed, _ANCHORS])
        found, spots = [spot for spot in starts if spot.allowed], []
        samples = _SAMPLES * _SAMPLE // (_SAMPLE + self.axes.dimension) // (_DEAR if self.is_dear else 1)
        for count in range(samples + bool(_SAMPLES) if len(found) < _ANCHORS else 0):
            spots = self.look(self._random(state, _SAMPLE, rng))
            found += [spot for spot in spots if spot.allowed]
            if not found and count < _ANCHORS:
                nearest = min(spots + starts * (not count), key=lambda spot: spot.violation)
                restored = by_linearising(self.look, nearest, self.axes, _STEPS_TO_FIRST)
                found += filter(None, [restored or self._blend.thinned(nearest)])
            if not found and count == _ANCHORS and (listed := self.allowed_points) is not None:
                found = self.look(rng.permutation(listed)[:_ANCHORS]) if len(listed) else []
                break
            if found:
                break
        if not found:
            raise NotFound(
                "No point was found that meets the known constraints. If there is one, give it as a start. "
                "An equality must be a Linear, or have a tolerance."
            )
        self.anchors = found = found[:_ANCHORS]
        for spot in spots[len(found) : _ANCHORS]:  # Add some that are spread out, and well inside.
            anchor = found[rng.integers(len(found))]
            edge = spot if spot.allowed else self._restored(spot, anchor)
            (between,) = self.look((anchor.point + edge.point)[None] / 2)
            found.append(between if between.allowed else edge)

    @quietly
    def admit(
        self, state: State, points: Floats, tickets: Floats, whole: bool = True
    ) -> tuple[list[Spot], list[int]]:
        """Give an allowed point for each candidate, itself or one near it, and the rows that are repeats.

        The candidates pass in turn, so how they are cut into portions makes no difference. Unless the `whole`
        is wanted, a portion ends before its first repeat, which passes alone. A call can so stop there.
        """
        spots, repeats = [], []
        exempt = (is_repeat(tickets) | (not state.config.avoid_repeats)).tolist()
        looked = [self.inside(spot, state.best_point) for spot in self.look(points)]
        keys = fingerprints(np.array([spot.point for spot in looked]), self.axes)
        for row, spot in enumerate(looked):
            if exempt[row] or self._claim(state, keys[row]):
                spots.append(spot)
            elif (untried := self._untried(state, spot, tickets[row])) is not None:
                spots.append(untried)
            elif row and not (whole or self.ran_out):
                break
            else:
                spots.append(spot)
                repeats.append(row)
                alone, self.ran_out = not (whole or self.ran_out), True
                if alone:
                    break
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
        if (spot.values[self.counts] > 0.0).any() and (thinned := self._blend.thinned(spot, best)):
            return thinned
        restored = self._restored(spot)
        if best is not None and spot.distance(best) < spot.distance(restored.point):
            (anchor,) = self.look(best[None])
            return by_bisection(self.look, spot, anchor) if anchor.allowed else restored
        return restored

    @cached_property
    @quietly
    def allowed_points(self) -> Floats | None:
        """All of them, if the space is discrete and they can be listed."""
        points = self.cells(self._most_cells) if self.axes.levels.all() else None
        return points if points is None or not len(points) else points[self.allows(points)]

    @cached_property
    @quietly
    def counts(self) -> Bools:
        """Which constraints count ingredients. They have no slopes, for us or for the solvers."""
        return self._blend.counts(self.anchors)

    @property
    def _blend(self) -> Blend:
        return Blend(self.axes, self.zeros, self.holding)

    @property
    def _most_cells(self) -> int:
        return _MOST_CELLS // (_DEAR if self.is_dear else 1)

    @cached_property
    def _allowed_keys(self) -> list[float]:
        return [] if self.allowed_points is None else fingerprints(self.allowed_points, self.axes)

    @cached_property
    def _flood(self) -> Flood:
        seeds = np.array([spot.point for spot in self.anchors])
        return Flood(self.axes, self.allows, seeds, self._most_cells)

    def _restored(self, spot: Spot, anchor: Spot | None = None) -> Spot:
        """Try the quick ways in, and else go towards an anchor, which is the nearest unless it is given."""
        restored = by_linearising(self.look, spot, self.axes)
        if restored is None and self._blend.is_sparse(self.anchors):
            restored = self._blend.thinned(spot)
        return restored or by_bisection(
            self.look, spot, anchor or min(self.anchors, key=lambda each: spot.distance(each.point))
        )

    def _claim(self, state: State, key: float) -> bool:
        """The first candidate to land on a point has it, even if a later one was proposed there."""
        is_untried = claim_key(state.novelty, self.given, key, key)
        self.ran_out &= not is_untried
        return is_untried

    def _untried(self, state: State, spot: Spot, ticket: Floats) -> Spot | None:
        """Claim an untried point for a candidate that has landed on a known one."""
        found = []

        def claim(rows: list[int], points: Floats) -> tuple[Floats, list[int]]:
            landed = self.inside(self.look(points)[0], state.best_point)
            if self._claim(state, fingerprints(landed.point[None], self.axes)[0]):
                found.append(landed)
            return landed.point[None], [] if found else rows

        rng = walk_of(state, ticket)
        distances = () if self.ran_out and self.axes.levels.all() else STRIDES
        find_untried(
            spot.point[None], [0], claim, self.axes, rng, distances, self._anywhere(state, spot.point, rng)
        )
        return found[0] if found else None

    def _anywhere(self, state: State, near: Floats, rng: np.random.Generator) -> Iterator[Floats]:
        """Yield points that may be untried. If the allowed ones can be listed, none of them is missed."""

        def is_known(key: float) -> bool:
            return key in self.given or key in state.novelty.told

        if (points := self.allowed_points) is not None:
            points = points[[not is_known(key) for key in self._allowed_keys]]
            yield from points[((points - near) ** 2).sum(axis=1).argsort(kind="stable")]
            return
        if self.axes.levels.all():
            yield from self._flood.untried(is_known)
        yield from self._random(state, 0 if self.ran_out else _LAST_TRIES, rng)

    def _random(self, state: State, count: int, rng: np.random.Generator) -> Floats:
        points = rng.random((count, self.axes.dimension))
        return confine(state.polytope, points, self.axes, rng) if state.polytope and count else points
