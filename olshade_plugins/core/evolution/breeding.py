"""Proposing half of a generation: trials bred from a run's population. Nothing here changes the run."""

import math

import numpy as np

from .. import batch
from ..cube.axes import Axes
from ..cube.discrete import stray
from ..options.presets import Config
from ..types import Floats, Ints
from .crossover import crossover_mask, rates_by_rank
from .mutation import distinct_donors, mutate, repair
from .neighbourhood import neighbourhood_trials
from .run import Run


def breed(
    run: Run, config: Config, axes: Axes, parents: Ints, rng: np.random.Generator, mates: Ints | None = None
) -> tuple[Floats, Floats]:
    """Make a trial and its ticket for each of the `parents`, which index the sorted population.

    `mates` has a row of other members, best first, for each of the first parents. Their donors come from it.
    """
    population, count = run.population, len(parents)
    size = len(population)
    scale_factors, crossover_rates = run.memory.draw(count, rng)
    if as_released := config.crossover == "release":
        crossover_rates = rates_by_rank(crossover_rates, parents)
    operator_draws, best_draws = rng.random((2, count))
    operators = run.odds.cumsum()[: max(config.mutations) - 1].searchsorted(operator_draws, "right") + 1
    top1, top2 = (max(1, math.ceil(share * size)) for share in (config.best1_share, config.best2_share))
    best = (best_draws * np.where(operators == 4, top2, top1)).astype(np.intp)
    donors = distinct_donors(parents, size, len(population.archive), rng)
    if mates is not None:
        rows, choices = np.arange(len(mates)), mates.shape[1]
        best[rows] = mates[rows, best[rows] * choices // size]
        nearby = distinct_donors(np.zeros_like(rows), choices + 1, 0, rng)
        for donor, near in zip(donors, nearby, strict=True):
            donor[rows] = mates[rows, near - 1]

    pool = np.concatenate([population.points, population.archive])
    own = pool.take(parents, axis=0)
    mutants = mutate(pool, own, operators, best, donors, scale_factors, config.centre_pull)
    if len(axes.unordered):  # A category is copied from a donor: between two of them lies no third.
        from_best = rng.random((count, len(axes.unordered))) < 0.5
        mutants[:, axes.unordered] = pool[
            np.where(from_best, best[:, None], donors[0][:, None]), axes.unordered
        ]
    mask = crossover_mask(crossover_rates, axes.dimension, config.binomial_share, rng, as_released)
    trials = stray(repair(np.where(mask, mutants, own), own, axes.low, axes.high), axes, rng)
    return trials, _tickets(run, operators, population.lineages.take(parents), scale_factors, crossover_rates)


def breed_in_neighbourhoods(run: Run, axes: Axes, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Make a trial and its ticket for each row of the array, from its neighbours."""
    population = run.population
    scale_factors, crossover_rates = run.memory.draw(len(population), rng)
    trials = neighbourhood_trials(
        population.points, population.scores, run.neighbours, scale_factors, crossover_rates, rng
    )
    if len(axes.unordered):
        donors = run.neighbours[np.arange(len(population)), rng.integers(4, size=len(population))]
        trials[:, axes.unordered] = population.points[donors[:, None], axes.unordered]
    tickets = _tickets(run, batch.NEIGHBOUR, population.lineages, scale_factors, crossover_rates)
    return stray(axes.clip(trials), axes, rng), tickets


def _tickets(
    run: Run, operators: Ints | int, lineages: Floats, scale_factors: Floats, crossover_rates: Floats
) -> Floats:
    tickets = np.zeros((len(lineages), batch.TICKET_SIZE))
    tickets[:, batch.OPERATOR] = operators
    tickets[:, batch.EPOCH] = run.number
    tickets[:, batch.LINEAGE] = lineages
    tickets[:, batch.SCALE_FACTOR] = scale_factors
    tickets[:, batch.CROSSOVER_RATE] = crossover_rates
    return tickets
