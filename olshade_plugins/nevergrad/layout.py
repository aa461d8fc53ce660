"""A whole parametrization as the engine's axes, and its candidates to and from the cube."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import nevergrad as ng
import numpy as np
from nevergrad.parametrization.choice import BaseChoice
from nevergrad.parametrization.container import Container

from ..core import Axes
from ..core.types import Floats, Ints
from . import host
from .leaves import Numbers, Options

Path = tuple[Any, ...]
Conditions = tuple[tuple[Path, int], ...]
"""The choices above a leaf, each as the path of its indices and the option that leads to the leaf."""


@dataclass(frozen=True)
class _Placed:
    leaf: Numbers | Options
    columns: slice
    conditions: Conditions


class Layout:
    """The leaves of a parametrization, side by side. The cube is their region to start in, linearly."""

    def __init__(self, parametrization: Any) -> None:
        self.parametrization = parametrization
        self._placed: dict[Path, _Placed] = {}
        categorical: list[bool] = []
        for path, leaf, unordered, conditions in _walk(parametrization, (), ()):
            columns = slice(len(categorical), len(categorical) + len(leaf.levels))
            self._placed[path] = _Placed(leaf, columns, conditions)
            categorical += [unordered] * len(leaf.levels)
        if not categorical:
            raise ValueError("The parametrization has no variable that changes its value.")
        leaves = [placed.leaf for placed in self._placed.values()]
        self.start_is_informative = any(leaf.informative for leaf in leaves)
        self.rounds = np.concatenate([np.full(len(leaf.levels), leaf.rounds) for leaf in leaves])
        """The axes that Nevergrad rounds, and that the engine takes for continuous."""
        self._low, self._high, self._first, last, levels, log_start = (
            np.concatenate([getattr(leaf, name) for leaf in leaves])
            for name in ("low", "high", "first", "last", "levels", "log_start")
        )
        self._span = last - self._first
        stated = (
            any(leaf.scale_is_chosen for leaf in leaves)
            or np.isinf([self._low, self._high]).any(axis=0).all()
        )
        self.start_scale = np.concatenate([leaf.scale for leaf in leaves]) if stated else None
        """Sigma on each axis, if the user chose any, or if no axis has both bounds to say otherwise."""
        with np.errstate(over="ignore"):
            low, high = (self._low - self._first) / self._span, (self._high - self._first) / self._span
        self.axes = Axes.of(
            len(levels),
            levels=levels,
            categorical=categorical,
            log_start=log_start,
            low=low,
            high=high,
            logarithmic=any(leaf.logarithmic for leaf in leaves),
        )

    def candidate_at(self, point: Floats) -> Any:
        """Spawn a child of the parametrization at a point of the cube."""
        return self._written(self.parametrization.spawn_child(), point)

    def probe_at(self, point: Floats) -> Any:
        """Move a child that is never handed out to a point, which costs far less than spawning one."""
        probe, nodes = self._probe
        for node in nodes:
            del node.value  # Its layers remember the last one.
        return self._written(probe, point)

    @cached_property
    def _probe(self) -> tuple[Any, list[Any]]:
        """The child, and each of its parts that holds a leaf."""
        probe = self.parametrization.spawn_child()
        paths = dict.fromkeys(path[:depth] for path in self._placed for depth in range(len(path) + 1))
        return probe, [_follow(probe, path) for path in paths]

    def _written(self, child: Any, point: Floats) -> Any:
        numbers = np.minimum(np.maximum(self._first + self._span * point, self._low), self._high)
        if len(self.axes.discrete):
            numbers[self.axes.discrete] = self.axes.level_of(point)
        for path, placed in self._placed.items():
            placed.leaf.write(_follow(child, path), numbers[placed.columns])
        return child

    def rounded(self, rows: Ints, points: Floats) -> Floats:
        """Give where candidates at these points really are, for `move_to_untried`."""
        return np.array([self.landed(self.probe_at(point), point) for point in points])

    def landed(self, candidate: Any, point: Floats) -> Floats:
        """Give where the candidate for a point really is, once Nevergrad has rounded it."""
        if not self.rounds.any():
            return point
        placed = self.point_of(candidate, None)
        return np.where(self.rounds & ~np.isnan(placed), placed, point)

    def start(self) -> Floats:
        """Give the point of the initial value, with the cube's centre under the options not chosen."""
        return np.nan_to_num(self.point_of(self.parametrization, None), nan=0.5)

    def point_of(self, candidate: Any, proposed: Floats | None) -> Floats:
        """Place a candidate in the cube, with NaN under the options that it did not choose.

        Where the candidate is still as it was `proposed`, that position is kept exactly.
        """
        placed, discrete = self._placed, self.axes.discrete
        numbers = np.concatenate([each.leaf.read(_follow(candidate, path)) for path, each in placed.items()])
        point = (numbers - self._first) / self._span
        if len(discrete):
            point[discrete] = self.axes.position_of(numbers[discrete])
        if proposed is not None:
            point = np.where(np.abs(point - self.axes.snap(proposed)) < 1e-12, proposed, point)
        for each in placed.values():
            if not all(option in numbers[placed[path].columns] for path, option in each.conditions):
                point[each.columns] = np.nan
        return point


def _walk(
    node: Any, path: Path, conditions: Conditions
) -> Iterator[tuple[Path, Numbers | Options, bool, Conditions]]:
    """Yield each leaf that bears on the value: its path, itself, whether it is unordered, its conditions."""
    if isinstance(node, BaseChoice):
        indices = (*path, "indices")
        if isinstance(node, ng.p.Choice):
            yield indices, Options(node.indices), True, conditions
        else:
            yield indices, Numbers(node.indices), host.is_unordered(node), conditions
        for option, child in enumerate(node.choices):
            yield from _walk(child, (*path, "choices", option), (*conditions, (indices, option)))
    elif isinstance(node, Container):
        for key, part in host.parts_of(node):
            yield from _walk(part, (*path, key), conditions)
    elif isinstance(node, ng.p.Data):
        if node.dimension:
            yield path, Numbers(node), False, conditions
    elif node.dimension:
        raise TypeError(f"The parameter {node.name} is no array, choice or container: it cannot be searched.")


def _follow(node: Any, path: Path) -> Any:
    for key in path:
        node = node[key]
    return node
