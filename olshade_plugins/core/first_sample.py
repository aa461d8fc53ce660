"""The points with which a run of the population begins."""

import numpy as np

from . import batch
from .context import STARTING, Context, random_stream
from .evolution.starts import start_points
from .options.presets import Config
from .types import Floats

_LEAST_FILLERS, _ROWS_PER_FILLER = 4, 8  # Uniform points, for workers that ask while the whole array is out.


def first_sample(context: Context, rng: np.random.Generator, enough: int = 0) -> tuple[Floats, Floats]:
    """Give more of the run's first points with their tickets, or uniform ones if all are out.

    Past `enough` points, if that is given, they go out a few at a time.
    """
    run, dimension = context.run, context.axes.dimension
    handed = max(0, context.asked - run.first_serial)
    if handed < run.start_size:
        shared = random_stream(context, STARTING, run.first_serial)
        points = start_points(context.config, dimension, run.start_size, shared)
        if not (run.number or is_designed(context.config)):
            _place_centre(points, context)
        points = points[handed:]
        if enough:
            points = points[: max(1, enough - handed, handed // _ROWS_PER_FILLER)]
    else:
        points = rng.random((max(_LEAST_FILLERS, run.start_size // _ROWS_PER_FILLER), dimension))
    return points, batch.blank_tickets(len(points), batch.ARRAY, run.number)


def is_designed(config: Config) -> bool:
    """Whether the settings ask for a certain first sample, which is then evaluated as it is."""
    chosen = (
        config.init_share or config.population_size or config.array_levels or config.start != "orthogonal"
    )
    return bool(chosen or not config.shares_turns)


def _place_centre(points: Floats, context: Context) -> None:
    """Make the second point the centre, which on average is nearest to an optimum placed at random.

    The first is often a host's own, and that may be the centre already.
    """
    centre = np.where(context.axes.categorical, points[1], 0.5)
    if not context.novelty.repeats(centre[None], context.axes)[0]:
        points[1] = centre
