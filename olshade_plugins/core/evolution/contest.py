"""Absorbing half of a generation: trials meet their parents, and the run learns from those that win."""

import numpy as np

from .. import batch
from ..options.presets import Config
from ..ordering import FAILED, epsilon_constrained, gains, value_of, violation_of
from ..types import Floats, Ints, Scores
from .memory import operator_odds, rank_weights
from .run import CONSERVATIVE, Run
from .selection import beats_sample

_ODDS_INERTIA = 0.8
_LEAST_ODDS = 0.01


def contest(
    run: Run,
    config: Config,
    places: Ints,
    points: Floats,
    scores: Scores,
    tickets: Floats,
    rng: np.random.Generator,
) -> None:
    """Let each trial compete with the present occupant of its lineage's place."""
    population = run.population
    members, trials = (
        epsilon_constrained(population.scores, run.tolerance),
        epsilon_constrained(scores, run.tolerance),
    )
    parents = members.take(places)
    improving = (trials < parents).nonzero()[0]
    run.idle = 0 if len(improving) else run.idle + len(trials)
    improving = improving[parents.take(improving) != FAILED]
    adapt(run, config, tickets.take(improving, axis=0), parents.take(improving), trials.take(improving))

    if run.phase == "init":
        winners = (trials < parents).nonzero()[0]
    else:
        winners = ((trials <= parents) & (trials != FAILED)).nonzero()[0]
    if run.stage == CONSERVATIVE and len(winners):
        rivals = np.concatenate([members, trials])
        shares = config.sample_share, config.beaten_share
        winners = winners[beats_sample(trials.take(winners), rivals, len(members), *shares, rng)]
    if not len(winners):
        return
    won = places.take(winners)
    if np.bincount(won).max() > 1:  # Several trials of one lineage came in together: the best one wins.
        winners = winners[trials[winners].argsort(kind="stable")]
        won, first = np.unique(places[winners], return_index=True)
        winners = winners[first]
    population.replace(won, points.take(winners, axis=0), scores.take(winners))
    population.trim_archive(0.0 if run.phase == "init" else config.archive_rate, rng)


def adapt(run: Run, config: Config, tickets: Floats, parents: Scores, trials: Scores) -> None:
    """Update the memory and the odds from the trials that beat their parents."""
    successes = weights = gain = gains(parents, trials)
    if len(gain):
        weights = rank_weights(gain) if config.memory_weights == "rank" else gain / gain.max()
        rates = tickets[:, batch.SCALE_FACTOR : batch.CROSSOVER_RATE + 1]
        rates = np.minimum(np.maximum(rates, 0.0), 1.0)  # A storage may hold anything.
        run.memory.remember(rates[:, 0], rates[:, 1], weights)
    if run.phase == "init":
        return
    operators = tickets[:, batch.OPERATOR].astype(np.intp)
    if config.relative_gains:
        sizes = np.where(
            violation_of(parents) > violation_of(trials), violation_of(parents), np.abs(value_of(parents))
        )
        successes = gain / np.maximum(sizes, 1e-12 * gain + 1e-300)  # eq. 22, safe for a parent at zero
        run.odds = operator_odds(operators, successes, config.mutations)
    elif len(gain):
        successes = weights / np.maximum(run.odds.take(operators - 1, mode="clip"), _LEAST_ODDS)
        run.odds += (1.0 - _ODDS_INERTIA) * (operator_odds(operators, successes, config.mutations) - run.odds)
