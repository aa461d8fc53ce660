"""Iterated local search over permutations, by swaps, insertions, reversals and moves of short blocks.

It accepts ties, and uses each kind of move by its recent gains. Of a few dozen random moves of that kind it
evaluates the one with the highest expected improvement under a linear model. There is a model for each kind
of feature, fitted by a Kalman filter with a diagonal covariance. The one that has predicted best is asked.
"""

from dataclasses import dataclass, field

import numpy as np

from ...context import Context
from ...cube.discrete import REARRANGEMENTS, rearrangements
from ...portfolio.solver import NOT_APPLICABLE, News, Start, Status
from ...types import Bools, Floats, Ints, Score
from .features import FEATURES
from .walk import MOVE, STEP, Walk

DESCENT, KICK = 22, 23

_CANDIDATES, _SHORTLIST = 32, 8
_MOST_WEIGHTS = 2**15  # Of one model. Past it, features share them.
_NOISE, _LEAST_VARIANCE = 0.1, 0.1  # For each feature, as shares of its weight's first variance.
_SHARPNESS = 0.7  # Of the softplus that stands for the expected improvement.
_WHIM, _STALLED_WHIM = 0.3, 3.0  # The noise in its logarithm, which grows until a kick is due.
_VOLATILITY_MEMORY, _SKILL_MEMORY, _GAIN_MEMORY = 50, 0.99, 0.995
_ALL_LEARN_FIRST, _ALL_LEARN_EVERY = 6, 4  # Results per item; results. Otherwise only the best model learns.
_LEAST_SHARE, _PRIOR_GAIN = 0.05, 0.002
_PATIENCE, _KICK_MOVES = 0.5, 2  # Failures in a row before a kick, for each square of an item.


@dataclass(eq=False)
class PermutationSearch(Walk):
    """A *move* here is a kind of rearrangement of one of the space's permutations."""

    name = "permutation search"
    operators = (DESCENT, KICK)

    weights: Floats = field(default_factory=lambda: np.empty(0))
    variances: Floats = field(default_factory=lambda: np.empty(0))
    """With `weights`, for each model and feature."""
    volatilities: Floats = field(default_factory=lambda: np.ones(len(FEATURES)))
    """They turn each model's variances into squares of the typical change."""
    moments: Floats = field(default_factory=lambda: np.empty(0))
    """For each move and model, the recent sums of prediction times change, and of the prediction squared."""
    gains: Floats = field(default_factory=lambda: np.empty(0))
    spent: Floats = field(default_factory=lambda: np.empty(0))
    """With `gains`, for each move."""
    learned: int = 0
    failures: int = 0
    """Results since the walk last went down, or was kicked."""

    def status(self, context: Context) -> Status:
        varied = len(context.axes.permuted)
        return self.report(context, varied) if varied and context.config.coordinate_search else NOT_APPLICABLE

    def start(self, context: Context, start: Start) -> None:
        super().start(context, start)
        if not len(self.weights):
            shape = len(FEATURES), min(_pairs(context), _MOST_WEIGHTS)
            moves = len(context.axes.permutations) * len(REARRANGEMENTS)
            self.weights, self.variances = np.zeros(shape), np.ones(shape)
            self.moments, self.gains, self.spent = np.zeros((moves, 2, len(FEATURES))), *np.ones((2, moves))

    def learn(self, context: Context, news: News, own: Bools) -> None:
        if not (self.running and own.any()):
            return
        results = context.axes.snap(news.points[own]), news.scores[own], news.tickets[own]
        for operator, point, score, ticket in zip(news.operators[own], *results, strict=True):
            if operator == DESCENT:
                self._learn(context, point, score, ticket)
            kicked = operator == KICK and ticket[STEP] == self.steps
            self.failures = 0 if kicked or score < self.score else self.failures + 1
            self.note(point, score, follow=bool(kicked or score <= self.score))

    def propose(self, context: Context, rng: np.random.Generator) -> tuple[Floats, Floats]:
        rates = (self.gains / self.spent) ** 2
        move = int(((rates / rates.sum() + _LEAST_SHARE) / rng.standard_exponential(len(rates))).argmax())
        group, kind, offset = _parts(context, move)
        size, stalled = group.stop - group.start, self.failures / (_PATIENCE * _pairs(context))
        if stalled < 1.0:
            sources = rearrangements(kind, size, _CANDIDATES, rng)
            promises = self._promises(self._best_model(move), _order(self.point[group]), sources, offset)
            promises += (_WHIM + _STALLED_WHIM * stalled) * rng.standard_normal(_CANDIDATES)
            for shortlist in np.split(sources[np.argsort(-promises)], [_SHORTLIST]):
                points = np.tile(self.point, (len(shortlist), 1))
                points[:, group] = self.point[group][shortlist]
                if len(points := self.untried(points, context)):
                    return self.ticketed(points, DESCENT, move)
        point = self.home.point.copy()
        for source in rearrangements(kind, size, _KICK_MOVES, rng):
            point[group] = point[group][source]
        return self.ticketed(point[None], KICK, move)

    def _best_model(self, move: int) -> int:
        """Find the model whose predictions have correlated best with the changes."""
        products, squares = self.moments[move]
        return int((products / np.sqrt(squares + 1e-300)).argmax())

    def _promises(self, model: int, order: Ints, sources: Ints, offset: int) -> Floats:
        """Give the logarithm of each rearrangement's expected improvement, up to a constant."""
        rows, features, amounts = FEATURES[model](order, sources)
        features = (features + offset) % self.weights.shape[1]
        means = np.bincount(rows, self.weights[model, features] * amounts, len(sources)) / self.unit
        variances = np.bincount(rows, (self.variances[model, features] + _NOISE) * amounts**2, len(sources))
        deviations = np.sqrt(self.volatilities[model] * variances) + 1e-12
        return np.log(deviations * np.logaddexp(0.0, -_SHARPNESS * np.minimum(means / deviations, 50.0)))

    def _learn(self, context: Context, point: Floats, score: Score, ticket: Floats) -> None:
        if (parent := self.parent(ticket)) is None:
            return
        move = int(ticket[MOVE]) % len(self.gains)
        group, _, offset = _parts(context, move)
        change, order = self.change(parent.score, score), _order(parent.point[group])
        sources = order.argsort()[_order(point[group])][None]
        self.learned += 1
        if self.learned < _ALL_LEARN_FIRST * len(order) or not self.learned % _ALL_LEARN_EVERY:
            models = range(len(FEATURES))
            predicted = np.array([self._fit(model, order, sources, offset, change) for model in models])
            predicted /= self.unit
            self.moments[move] *= _SKILL_MEMORY
            self.moments[move] += predicted * change / self.unit, predicted**2
        else:
            self._fit(self._best_model(move), order, sources, offset, change)
        self.gains, self.spent = (_GAIN_MEMORY * sums + _PRIOR_GAIN for sums in (self.gains, self.spent))
        self.gains[move] += max(-change / self.unit, 0.0) ** 0.5
        self.spent[move] += 1.0

    def _fit(self, model: int, order: Ints, sources: Ints, offset: int, change: float) -> float:
        """Update a model with one rearrangement's change, and give what it had predicted."""
        _, features, amounts = FEATURES[model](order, sources)
        features = (features + offset) % self.weights.shape[1]
        weights, variances = self.weights[model], self.variances[model, features]
        if not (total := (variances + _NOISE) @ amounts**2):
            return 0.0
        predicted, gains = float(weights[features] @ amounts), variances * amounts / total
        weights[features] += gains * (change - predicted)
        self.variances[model, features] = np.maximum(variances * (1.0 - gains * amounts), _LEAST_VARIANCE)
        surprise = min(abs(change - predicted) / self.unit, 1e6) ** 2 / total
        self.volatilities[model] += (surprise - self.volatilities[model]) / min(
            self.learned, _VOLATILITY_MEMORY
        )
        return predicted


def _parts(context: Context, move: int) -> tuple[slice, int, int]:
    """Give a move's axes, its kind, and the number of its permutation's first feature."""
    groups, (number, kind) = context.axes.groups, divmod(move, len(REARRANGEMENTS))
    return groups[number], kind, sum((group.stop - group.start) ** 2 for group in groups[:number])


def _pairs(context: Context) -> int:
    return sum((group.stop - group.start) ** 2 for group in context.axes.groups)


def _order(coordinates: Floats) -> Ints:
    return (coordinates * len(coordinates)).astype(np.int64)
