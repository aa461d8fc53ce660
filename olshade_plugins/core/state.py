"""Everything that a search knows, as plain versioned data outside the generator."""

import hashlib
import secrets
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from .cube.axes import Axes
from .cube.novelty import Novelty
from .evolution.run import Run, new_run
from .options import deep, presets
from .options.checks import whole_number
from .options.presets import Config
from .options.settings import Settings
from .ordering import FAILED
from .plain import check_format, from_plain, stored_as, to_plain
from .sources.gaussian import Gaussian
from .sources.lines import Lines
from .sources.ranker import Ranker
from .sources.schedule import Schedule
from .sources.trust_region.region import Region
from .trace import Trace
from .types import Floats, Score

FORMAT = 1

# Independent streams of randomness from one seed.
_STREAMS = PROPOSING, ABSORBING, STARTING, RESTARTING = range(4)


@stored_as("olshade_plugins.core")
@dataclass(eq=False, repr=False)
class State:
    """A search between two batches. Make one with `State.start`. It can be pickled and copied.

    The attributes listed here are public. The others are the engine's own.

    Attributes:
        asked: How many candidates have been proposed. It is also the next candidate's number.
        told: How many results have been absorbed.
        best_point: The best point absorbed, in the unit cube.
        best_score: Its violation as the real part and its value as the imaginary part. Both are
            infinite until a result has not failed.
    """

    axes: Axes
    config: Config
    seed: int
    budget: int | None
    run: Run
    best_point: Floats
    best_score: Score = FAILED
    polished: Score = FAILED
    """The last best score that the trust region has converged on."""
    asked: int = 0
    told: int = 0
    informed: bool = False
    """Whether results have come in since the last batch."""
    constrained: bool = False
    """Whether any result has been infeasible."""
    deep_config: Config | None = None
    """What `config` becomes for the deep run, while one may still come."""
    gaussian: Gaussian | None = None
    region: Region | None = None
    ranker: Ranker | None = None
    lines: Lines | None = None
    schedule: Schedule = field(default_factory=Schedule)
    novelty: Novelty = field(default_factory=Novelty)
    trace: Trace = field(default_factory=Trace)

    @classmethod
    def start(
        cls,
        axes: Axes | int,
        *,
        budget: int | None = None,
        seed: int | None = None,
        preset: str = "auto",
        settings: Settings | None = None,
    ) -> "State":
        """Begin a search.

        Args:
            axes: The number of continuous variables, or `Axes` for other kinds.
            budget: The number of evaluations, if known.
            seed: A whole number from 0 that makes the search repeatable.
            preset: "auto", or "paper", which needs a budget.
            settings: Overrides of the preset.

        Raises:
            TypeError, ValueError: An argument is wrong, or the population is past the limit.
        """
        if not isinstance(axes, Axes):
            axes = Axes.of(whole_number("axes", axes))
        config = presets.resolve(preset, settings, axes.dimension)
        budget = presets.check_budget(budget, preset)
        seed = secrets.randbits(63) if seed is None else whole_number("seed", seed, 0)
        deep_config = deep.resolve(config, settings, axes.dimension)
        opening = deep.opening(axes.dimension, budget, 0) if deep_config else None
        run = new_run(config, axes.dimension, 0, 0, opening or budget)
        return cls(axes, config, seed, budget, run, np.full(axes.dimension, np.nan), deep_config=deep_config)

    @cached_property
    def generators(self) -> list[np.random.Generator]:
        """One for each stream, for `random_stream` to reset. They are no part of the state."""
        return [np.random.Generator(np.random.PCG64(0)) for _ in _STREAMS]

    def __getstate__(self) -> dict[str, Any]:
        return {"format": FORMAT, "state": to_plain(self)}

    def __setstate__(self, data: dict[str, Any]) -> None:
        check_format("This search", data.get("format"), FORMAT)
        vars(self).update(vars(from_plain(State, data["state"])))


def restore(data: dict[str, Any]) -> State:
    """Rebuild a state from what its `__getstate__` gave."""
    state = State.__new__(State)
    state.__setstate__(data)
    return state


def random_stream(state: State, stream: int, key: int) -> np.random.Generator:
    """Give randomness that depends on the seed and the key alone, so that the state need hold none.

    It is good until the next call for the same stream.
    """
    digest = hashlib.blake2b(b"%d %d %d" % (state.seed, stream, key), digest_size=32).digest()
    position, increment = int.from_bytes(digest[:16], "little"), int.from_bytes(digest[16:], "little") | 1
    generator = state.generators[stream]  # Resetting one costs a tenth of making one.
    generator.bit_generator.state = {
        "bit_generator": "PCG64",
        "state": {"state": position, "inc": increment},
        "has_uint32": 0,
        "uinteger": 0,
    }
    return generator


def opening(state: State) -> int | None:
    """Count the evaluations before the deep run, or give None if none is to come."""
    return deep.opening(state.axes.dimension, state.budget, state.told) if state.deep_config else None


def remaining_budget(state: State) -> int | None:
    """Count the evaluations left of the opening or the budget, or give None if there is no end ahead."""
    end = opening(state) or state.budget
    return end - state.told if end is not None and state.told < end else None


def change_budget(state: State, budget: int | None) -> None:
    """Pace the present run by a new total budget."""
    state.budget = budget
    remaining = remaining_budget(state)
    state.run.budget = None if remaining is None else state.run.told + remaining
