"""The part of a search's state that every solver may read."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from .archive import Archive, Entry
from .constraints.polytope import Polytope
from .cube.axes import Axes
from .cube.novelty import Novelty
from .cube.pending import Pending
from .evolution.run import Run
from .fronts.front import Front
from .fronts.scalarization import WeightedSum
from .hazard import Hazard
from .numerics.losses import Loss
from .options import deep
from .options.presets import Config
from .ordering import FAILED
from .types import Floats, Score

# Independent streams of randomness from one seed.
_STREAMS = PROPOSING, ABSORBING, STARTING, RESTARTING = range(4)


@dataclass(eq=False, repr=False)
class Context:
    """The problem, the run and the best result so far. `State` adds the solvers themselves."""

    axes: Axes
    config: Config
    seed: int
    budget: int | None
    run: Run
    best_point: Floats
    best_score: Score = FAILED
    incumbent: Entry = field(default_factory=lambda: Entry(np.empty(0)))
    """The best result as the solvers see it: with several objectives, by the `weighted_sum`."""
    archive: Archive = field(default_factory=Archive)
    asked: int = 0
    told: int = 0
    informed: bool = False
    """Whether results have come in since the last batch."""
    constrained: bool = False
    """Whether any result has been infeasible."""
    deep_config: Config | None = None
    """What `config` becomes for the deep run, while one may still come."""
    novelty: Novelty = field(default_factory=Novelty)
    pending: Pending = field(default_factory=Pending)
    """It is kept while a solver that reads it has a share."""
    hazard: Hazard = field(default_factory=Hazard)
    cut_short: int = 0
    """How many evaluations were stopped early after a report. Without one, they count as failures."""
    guess_scale: Floats | None = None
    """The scale of a start on each axis, if the user has stated it."""
    polytope: Polytope | None = None
    """The linear constraints that every candidate is to meet."""
    objectives: int = 1
    front: Front | None = None
    """What a search for several objectives has found. Its best point is the first objective's."""
    weighted_sum: WeightedSum | None = None
    noisy: bool = False
    """Whether noise was announced, and resampling has not shown that there is none."""
    residual_count: int = 0
    """How many residuals a result has, once any has come with them."""
    residuals: Floats | None = None
    """The incumbent's, if they are known."""
    loss: Loss = field(default_factory=Loss)
    """What makes a value of a result's residuals."""
    patience: int | None = None
    """The user stops after so many results without a gain. A fit must be finished before that."""

    @cached_property
    def _generators(self) -> list[np.random.Generator]:
        """One for each stream, for `random_stream` to reset. They are no part of the state."""
        return [np.random.Generator(np.random.PCG64(0)) for _ in _STREAMS]


def random_stream(context: Context, stream: int, key: int) -> np.random.Generator:
    """Give randomness that depends on the seed and the key alone, so that the state need hold none.

    It is good until the next call for the same stream.
    """
    digest = hashlib.blake2b(b"%d %d %d" % (context.seed, stream, key), digest_size=32).digest()
    position, increment = int.from_bytes(digest[:16], "little"), int.from_bytes(digest[16:], "little") | 1
    generator = context._generators[stream]  # Resetting one costs a tenth of making one.
    generator.bit_generator.state = {
        "bit_generator": "PCG64",
        "state": {"state": position, "inc": increment},
        "has_uint32": 0,
        "uinteger": 0,
    }
    return generator


def opening(context: Context) -> int | None:
    """Count the evaluations before the deep run, or give None if none is to come."""
    if not context.deep_config:
        return None
    return deep.opening(context.axes.dimension, context.budget, context.told)


def evaluations_left(context: Context, since_gain: int = 0) -> float:
    """Count the candidates that may still be asked for, if none of them gains anything."""
    by_budget = np.inf if context.budget is None else context.budget - context.asked
    return by_budget if context.patience is None else min(by_budget, context.patience - since_gain)


def remaining_budget(context: Context) -> int | None:
    """Count the evaluations left of the opening or the budget, or give None if there is no end ahead."""
    end = opening(context) or context.budget
    return end - context.told if end is not None and context.told < end else None
