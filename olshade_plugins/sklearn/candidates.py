"""Asking for parameters that have not been tried."""

from typing import Any

import numpy as np

from ..driving.optimizer import OLSHADE
from .distributions import ParameterSpace

_ASKS = 4  # For one new candidate, before any untried one will do.


class Candidates:
    """Batches of parameters, none twice. The optimizer's own points may differ only in an unused dict."""

    def __init__(self, space: ParameterSpace, budget: int, seed: int) -> None:
        self._space, self._budget = space, budget
        self._optimizer = OLSHADE(space.variables, budget, seed=seed)
        self._losses: dict[tuple[float, ...], float] = {}
        self._batch: list[tuple[float, ...]] = []
        self._awaited: list[tuple[Any, tuple[float, ...]]] = []

    def ask(self, count: int) -> list[dict[str, Any]]:
        """Give fewer than `count` only if the space has run out."""
        batch: list[dict[str, Any]] = []
        while len(batch) < count and (x := self._untried()) is not None:
            self._batch.append(self._space.key(x))
            batch.append(self._space.parameters(x))
        return batch

    def tell(self, scores: list[float]) -> None:
        """Report the last batch's scores, larger being better and NaN a failure."""
        self._losses.update(zip(self._batch, np.negative(scores), strict=True))
        points, keys = zip(*self._awaited, strict=True)
        self._optimizer.tell(points, [self._losses[key] for key in keys])
        self._batch, self._awaited = [], []

    def _untried(self) -> Any:
        for _ in range(_ASKS):
            (candidate,) = self._optimizer.ask()
            x = candidate.x.tolist()
            if (key := self._space.key(x)) in self._losses:
                self._optimizer.tell([candidate], [self._losses[key]])
                continue
            self._awaited.append((candidate, key))
            if key not in self._batch:
                return x
        for other in self._space.others(x, self._budget):
            if (key := self._space.key(other)) not in self._losses and key not in self._batch:
                self._awaited.append((other, key))
                return other
        return None
