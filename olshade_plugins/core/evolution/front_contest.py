"""The contest with several objectives, where a trial and its parent may each be better in some."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ..fronts.order import standings
from ..options.presets import Config
from ..ordering import FAILED, epsilon_constrained, violation_of
from ..types import Bools, Floats
from .admission import belongs, lineage_names
from .contest import adapt
from .run import ARRAY, CONSERVATIVE, Run
from .selection import beats_sample

_LEAST_SIZE, _MOST_SIZE, _SIZE_FACTOR = 10, 100, 0.9


def paced(config: Config, objectives: int, told: int) -> Config:
    """Size the population by the results so far. It spans a front, so it never shrinks."""
    size = min(_MOST_SIZE, max(_LEAST_SIZE, round(_SIZE_FACTOR * math.sqrt(told * objectives / 2))))
    return _sized(config, config.population_size or max(size, config.final_population_size))


@lru_cache(maxsize=8)
def _sized(config: Config, size: int) -> Config:
    return replace(config, population_size=size, final_population_size=size, init_share=0.0)


def front_contest(
    run: Run,
    config: Config,
    points: Floats,
    values: Floats,
    violations: Floats,
    tickets: Floats,
    own: Bools,
    told: int,
    rng: np.random.Generator,
) -> None:
    """Rank members and results together. A trial takes the place of a parent that it dominates.

    Any other result founds a lineage, unless its parent dominates it, and the worst members leave.
    """
    population, count = run.population, len(run.population)
    values = values if population.values is None else np.concatenate([population.values, values])
    violations = np.concatenate([violation_of(population.scores), violations])
    size = max(config.population_size, run.start_size if run.stage == ARRAY else 0)
    scores, covered = standings(values, violations, run.tolerance, size)
    relaxed, trials = epsilon_constrained(scores, run.tolerance), np.arange(count, len(scores))
    accepted = ~own | belongs(run, tickets)
    places = np.where(own & accepted, population.places_of_parents(tickets), -1)
    lineages = np.concatenate([population.lineages, lineage_names(tickets, told)])
    staying = np.concatenate([np.ones(count, bool), accepted])

    if len(bred := (places >= 0).nonzero()[0]):
        parents, children = places[bred], trials[bred]
        improving = (relaxed[children] < relaxed[parents]) & ~covered[parents, children]
        run.idle = 0 if improving.any() else run.idle + len(bred)
        improving &= scores[parents] != FAILED
        adapt(
            run, config, tickets[bred[improving]], relaxed[parents[improving]], relaxed[children[improving]]
        )

        replacing = covered[children, parents] & (scores[children] != FAILED)
        winning = replacing | ~covered[parents, children]
        if run.stage == CONSERVATIVE:
            shares = config.sample_share, config.beaten_share
            winning &= beats_sample(relaxed[children], relaxed, count, *shares, rng)
        staying[children] = winning
        replaced, first = np.unique(parents[winning & replacing], return_index=True)
        staying[replaced], lineages[children[winning & replacing][first]] = False, lineages[replaced]
        population.archive = np.concatenate([population.archive, population.points[replaced]])

    population.points = np.concatenate([population.points, points])[staying]
    population.values, population.scores, population.lineages = (
        values[staying],
        scores[staying],
        lineages[staying],
    )
    population.keep_best(size, run.tolerance)
    population.trim_archive(config.archive_rate, rng)
