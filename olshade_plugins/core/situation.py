"""The part of a search's state that every source may read."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from .constraints.polytope import Polytope
from .constraints.repair import Survey
from .cube.axes import Axes
from .cube.novelty import Novelty
from .cube.pending import Pending
from .evolution.run import Run
from .fronts.front import Front
from .fronts.samples import Samples
from .options import deep
from .options.presets import Config
from .ordering import FAILED
from .types import Floats, Score

# Independent streams of randomness from one seed.
_STREAMS = PROPOSING, ABSORBING, STARTING, RESTARTING = range(4)


@dataclass(eq=False)
class Guess:
    """A start that the user gave and that is worth refining, with its scale on each axis of the cube."""

    point: Floats
    score: Score
    scale: Floats
    told: int
    """How many results there were when the scale became known."""
    constraints: Floats = field(default_factory=lambda: np.empty(0))


@dataclass(eq=False, repr=False)
class Situation:
    """The problem, the run and the best result so far. `State` adds the sources themselves."""

    axes: Axes
    config: Config
    seed: int
    budget: int | None
    run: Run
    best_point: Floats
    best_score: Score = FAILED
    polished: Score = FAILED
    """The last best score that a local model has converged on."""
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
    """It is kept while the screen serves."""
    cut_short: int = 0
    """How many evaluations were stopped early after a report. Without one, they count as failures."""
    guess: Guess | None = None
    guess_scale: Floats | None = None
    """The scale of a start on each axis, if the user has stated it."""
    polytope: Polytope | None = None
    """The linear constraints that every candidate is to meet."""
    survey: Survey = field(default_factory=Survey)
    objectives: int = 1
    front: Front | None = None
    """With `samples`: what a search for several objectives has found. Its best is the first objective's."""
    samples: Samples | None = None
    nominee: Floats | None = None
    """Under noise, the point that a model of many results believes best."""
    steady: bool = False
    """Whether every point that was evaluated again has given the same value, although noise was announced."""
    rugged: bool = False
    """Whether gradients at the best point have shown ripples, steps or noise."""

    @cached_property
    def _generators(self) -> list[np.random.Generator]:
        """One for each stream, for `random_stream` to reset. They are no part of the state."""
        return [np.random.Generator(np.random.PCG64(0)) for _ in _STREAMS]


def random_stream(situation: Situation, stream: int, key: int) -> np.random.Generator:
    """Give randomness that depends on the seed and the key alone, so that the state need hold none.

    It is good until the next call for the same stream.
    """
    digest = hashlib.blake2b(b"%d %d %d" % (situation.seed, stream, key), digest_size=32).digest()
    position, increment = int.from_bytes(digest[:16], "little"), int.from_bytes(digest[16:], "little") | 1
    generator = situation._generators[stream]  # Resetting one costs a tenth of making one.
    generator.bit_generator.state = {
        "bit_generator": "PCG64",
        "state": {"state": position, "inc": increment},
        "has_uint32": 0,
        "uinteger": 0,
    }
    return generator


def opening(situation: Situation) -> int | None:
    """Count the evaluations before the deep run, or give None if none is to come."""
    if not situation.deep_config:
        return None
    return deep.opening(situation.axes.dimension, situation.budget, situation.told)


def remaining_budget(situation: Situation) -> int | None:
    """Count the evaluations left of the opening or the budget, or give None if there is no end ahead."""
    end = opening(situation) or situation.budget
    return end - situation.told if end is not None and situation.told < end else None
