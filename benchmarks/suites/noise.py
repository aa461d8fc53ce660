"""BBOB under two strong noises, and the same problems for measuring the bias of a reported value."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from benchmarks.objective import Objective
from benchmarks.problem import Problem
from benchmarks.store import Outcome
from benchmarks.suites import Suite, bbob

LOG_DEVIATION = 0.3
ADDED_SHARE = 0.01
# A good random point is the best of this many.
_RANDOM_POINTS = 100
_REPEATS = 2000


def additive(function: str, dimension: int, instance: int) -> Problem:
    """Add N(0, 1) times 1% of a good random point's error."""
    problem = bbob.plain(function, dimension, instance)
    rng = np.random.default_rng([int(function), dimension, instance])
    good = min(problem.evaluate(rng.uniform(*problem.corners, (_RANDOM_POINTS, dimension))))
    deviation = ADDED_SHARE * (good - problem.optimum)

    def evaluate(points: Any) -> np.ndarray:
        return np.asarray(problem.evaluate(points)) + rng.normal(0.0, deviation, len(points))

    return replace(problem, evaluate=evaluate, truth=problem.evaluate)


class ClaimMeter(Objective):
    """The optimizer sets `claim` to its answer and the value that it reports for it.

    The outcome is that value less the mean of many fresh ones there, in units of their deviation.
    """

    claim: tuple[Any, float]

    def outcome(self, checkpoint: int) -> Outcome:
        point, reported = self.claim
        repeats = self.problem.evaluate(np.tile(point, (_REPEATS, 1)))
        return Outcome((reported - repeats.mean()) / repeats.std())


multiplicative = partial(bbob.noisy, deviation=LOG_DEVIATION)
NOISES = {"multiplicative": multiplicative, "additive": additive}
SUITES = {
    name: Suite(f"noise-{name}", make, bbob.FUNCTIONS, scores_answer=True) for name, make in NOISES.items()
}


def either(function: str, dimension: int, instance: int) -> Problem:
    """`function` names the noise. The runs cycle through BBOB's functions."""
    return NOISES[function](bbob.FUNCTIONS[instance % len(bbob.FUNCTIONS)], dimension, instance)


BIAS = Suite("noise-bias", either, tuple(NOISES), meter=ClaimMeter)
