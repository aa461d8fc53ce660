"""A patch of the front: some neighbouring points of it, the results round them, and a model of those."""

from dataclasses import dataclass

import numpy as np

from ...context import Context
from ...cube.axes import Axes
from ...cube.conditions import blank_unused, find_rules
from ...fronts.dominance import ideal_and_range, normalized
from ...fronts.front import Front
from ...models import rbf
from ...ordering import FAILED
from ...types import Floats, Ints

_ANCHORS, _LEAST_ANCHORS, _RIVALS = 30, 4, 120
_END_SHARE, _TOURNAMENT, _NEIGHBOURS = 0.15, 3, 2
_FITTED = 80
_WIDE_SHARE = 0.4  # Of the patches. They fit results from further off, and see a rugged function's trend.
_UNBOUND_SHARE, _UNBOUND_SHARE_IF_NONE_FEASIBLE, _UNBOUND_RESULTS = 0.2, 0.5, 200
_STRETCHED_RESULTS, _STRETCHED_OBJECTIVES, _STRETCHINGS = 200, 3, 2
_TOLERATED_FAILURE = 0.5  # The predicted chance of it.
_CATEGORY_COLUMNS, _CATEGORY_LENGTH = 16, 0.5


@dataclass(eq=False)
class Patch:
    """All values are scaled by the front's normalization."""

    axes: Axes
    anchors: Floats
    """The points to start from."""
    rivals: Floats
    """The values of the front round them. It has none while nothing is feasible."""
    nearby: Floats
    """The points that the models were fitted to."""
    rules: Floats
    """When variables go unused: see `conditions`."""
    models: list[rbf.RBF]
    """Their outputs, side by side, are the objectives and then the constraints that are broken here."""

    def predict(self, points: Floats) -> tuple[Floats, Floats]:
        """Give the outputs at points, and the likely error of each."""
        features = self._features(points)
        outputs, errors = zip(*(rbf.predict(model, features) for model in self.models), strict=True)
        return np.hstack(outputs), np.hstack(errors)

    def slopes(self, points: Floats) -> Floats:
        """Give the directions in which the objectives rise, by (point, objective, ordered axis)."""
        features, objectives = self._features(points), self.rivals.shape[1]
        slopes = np.concatenate([rbf.slopes(model, features, objectives) for model in self.models])
        return slopes[:objectives, :, : len(self.axes.ordered)].transpose(1, 0, 2)

    def _features(self, points: Floats) -> Floats:
        return _features(blank_unused(self.axes.snap(points), self.rules), self.axes)


def choose_patch(context: Context, rng: np.random.Generator) -> Patch:
    """Model a part of the front, most often a sparse one or an end.

    Some patches ignore the constraints, to get past infeasible ground that hides a better front.

    Raises:
        LinAlgError: The results there allow no fit.
    """
    axes, archive, front = context.axes, context.archive, context.front
    assert front is not None
    points, usable = archive.seen(slice(None)), archive.scores != FAILED
    share = _UNBOUND_SHARE if len(front) else _UNBOUND_SHARE_IF_NONE_FEASIBLE
    if unbound := context.constrained and rng.random() < share:
        front = Front.empty(axes.dimension, context.objectives)
        front.add(points[-_UNBOUND_RESULTS:], archive.values[-_UNBOUND_RESULTS:])
    others = archive.values[usable]
    normalization = ideal_and_range(front.values if len(front) else others, others)
    values = normalized(front.values, normalization)
    near = _round_a_focus(values, rng)
    anchors = front.points[near[:_ANCHORS]]
    if len(anchors) < _LEAST_ANCHORS:
        anchors = np.concatenate([anchors, context.run.population.points[:_LEAST_ANCHORS]])
    if unbound:
        anchors = np.where(np.isnan(anchors), rng.random(anchors.shape), anchors)

    features, own = _features(points, axes), _features(axes.snap(anchors), axes)
    distances, reaches = (np.sqrt(((each - own[0]) ** 2).sum(axis=1)) for each in (features, own))
    rows = _rows_to_fit(distances, rng)
    anchors = anchors[(reaches <= distances[rows].max()) | (np.arange(len(anchors)) < _LEAST_ANCHORS)]
    failed = ~usable[rows]
    if failed.all():
        raise np.linalg.LinAlgError("Every result here failed.")
    # Failure is a constraint with a model of its own: a stand-in value would bend those of the objectives.
    failures = [rbf.fit(features[rows], failed[:, None] - _TOLERATED_FAILURE)] if failed.any() else []
    rows = rows[~failed]
    outputs = normalized(archive.values[rows], normalization)
    if not unbound:
        outputs = np.hstack([outputs, _broken(archive.constraints[rows])])
    stretched = context.told < _STRETCHED_RESULTS and context.objectives <= _STRETCHED_OBJECTIVES
    models = _fit(features[rows], outputs, context.objectives if stretched else 0) + failures
    seen = points[rows]
    nearby = np.where(np.isnan(seen), anchors[0], seen)
    return Patch(axes, anchors, values[near[:_RIVALS]], nearby, find_rules(seen, axes), models)


def _round_a_focus(front: Floats, rng: np.random.Generator) -> Ints:
    """Order a scaled front by the distance from an end, or from the loneliest of a few members."""
    if not len(front):
        return np.empty(0, np.intp)
    members = rng.integers(len(front), size=_TOURNAMENT)
    if rng.random() < _END_SHARE:
        members = front[:, rng.integers(front.shape[1])].argmin(axis=0, keepdims=True)
    distances = np.abs(front.T[:, members, None] - front.T[:, None]).sum(axis=0)
    loneliest = np.sort(distances, axis=1)[:, : 1 + _NEIGHBOURS].sum(axis=1).argmax()
    return distances[loneliest].argsort(kind="stable")


def _rows_to_fit(distances: Floats, rng: np.random.Generator) -> Ints:
    """Choose the nearest results, or some of a wider circle, evenly in distance so that no crowd prevails."""
    rows = distances.argsort(kind="stable")
    circle = int(_FITTED * (len(rows) / _FITTED) ** max(0.0, 1.0 - rng.random() / _WIDE_SHARE))
    if circle > _FITTED:
        rows = rows[:circle]
        odds = np.gradient(distances[rows]) / (distances[rows[-1]] or 1.0) + 0.5 / circle
        rows = rows[(rng.exponential(size=circle) / odds).argsort()]
    return rows[:_FITTED]


def _broken(constraints: Floats) -> Floats:
    """Give the constraints that some of these rows break, each in units of its usual size."""
    constraints = constraints[:, (constraints > 0.0).any(axis=0)]
    constraints = np.where(np.isfinite(constraints), constraints, 0.0)
    sizes = np.sort(np.abs(constraints), axis=0)
    usual = sizes[len(sizes) // 2]
    return normalized(constraints, (np.zeros_like(usual), np.where(usual > 0.0, usual, sizes[-1] + 1e-300)))


def _fit(features: Floats, outputs: Floats, stretched: int) -> list[rbf.RBF]:
    """Give each of the first `stretched` outputs a model that learns which axes matter. Others share one."""
    models = []
    for column in outputs.T[:stretched, :, None]:
        model = rbf.fit(features, column)
        for _ in range(_STRETCHINGS):
            model = rbf.fit(features, column, rbf.stretch_of(rbf.slopes(model, features, 1)[0]))
        models.append(model)
    return [*models, rbf.fit(features, outputs[:, stretched:])] if outputs.shape[1] > stretched else models


def _features(seen: Floats, axes: Axes) -> Floats:
    """Give the ordered axes, unused ones at one value, and then columns for the categories."""
    columns = [np.where(np.isnan(seen), 0.5, seen)[:, axes.ordered]]
    for axis in axes.unordered:
        slots = np.floor(seen[:, axis, None] * axes.levels[axis]) % _CATEGORY_COLUMNS
        columns.append(_CATEGORY_LENGTH * (slots == np.arange(min(axes.levels[axis], _CATEGORY_COLUMNS))))
    return np.hstack(columns)
