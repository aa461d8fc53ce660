"""Asking for parameters that have not been tried."""

from collections.abc import Hashable
from itertools import chain
from typing import Any

import numpy as np

from ..driving.optimizer import OLSHADE
from .parameter_space import ParameterSpace

_ASKS = 4  # For one new candidate, before any untried one will do.
_DRAWS = 8  # For an untried one, before it is taken from a list.


class Candidates:
    """Batches of parameters, none twice. Points that differ to the optimizer may give the same parameters.

    Attributes:
        count: How many there will be: `n_iter`, or all that the space has.
    """

    def __init__(self, param_distributions: Any, n_iter: int, rng: np.random.RandomState) -> None:
        self._space, self._rng = ParameterSpace(param_distributions, n_iter, rng), rng
        if len(listed := self._space.distinct_points(n_iter)) < n_iter:
            self._space = ParameterSpace(param_distributions, n_iter, rng, rare_values=True)
            listed = self._space.distinct_points(n_iter)
        self.count = len(listed)
        self._listed = iter(listed)
        self._optimizer = OLSHADE(self._space.variables, self.count, seed=int(rng.randint(2**31 - 1)))
        self._losses: dict[Hashable, float] = {}
        self._batch: list[Hashable] = []
        self._awaited: list[tuple[Any, Hashable]] = []

    def ask(self, size: int) -> list[dict[str, Any]]:
        """Give `size` candidates, or as many as are left."""
        size = min(size, self.count - len(self._losses))
        return [self._space.parameters(self._untried()) for _ in range(size)]

    def tell(self, scores: list[float]) -> None:
        """Report the last batch's scores, larger being better and NaN a failure."""
        self._losses.update(zip(self._batch, np.negative(scores), strict=True))
        points, keys = zip(*self._awaited, strict=True)
        self._optimizer.tell(points, [self._losses[key] for key in keys])
        self._batch, self._awaited = [], []

    def _untried(self) -> list[Any]:
        for _ in range(_ASKS):
            (candidate,) = self._optimizer.ask()
            x: list[Any] = candidate.x.tolist()
            if (key := self._space.key(x)) in self._losses:
                self._optimizer.tell([candidate], [self._losses[key]])
                continue
            self._awaited.append((candidate, key))
            if key not in self._batch:
                self._batch.append(key)
                return x
        # Fewer than `count` have been tried, so one of those listed has not.
        others = chain(self._space.random_points(_DRAWS, self._rng), self._listed)
        keyed = ((other, self._space.key(other)) for other in others)
        x, key = next(pair for pair in keyed if pair[1] not in self._losses and pair[1] not in self._batch)
        self._awaited.append((x, key))
        self._batch.append(key)
        return x
