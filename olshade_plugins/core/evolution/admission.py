"""Sending results to their places in the population."""

import numpy as np

from .. import batch
from ..options.presets import Config
from ..types import Bools, Floats, Scores
from .contest import contest
from .run import Run


def admit(
    run: Run,
    config: Config,
    points: Floats,
    scores: Scores,
    tickets: Floats,
    own: Bools,
    told: int,
    rng: np.random.Generator,
) -> None:
    """Send each `own` result to its lineage's place. One that has none enters, and the worst will leave.

    `told` counts the results before these.
    """
    own = own & belongs(run, tickets) if run.number else own
    if not own.any():
        return
    places = run.population.places_of_parents(tickets)
    placed = own & (places >= 0)
    if placed.all():
        contest(run, config, places, points, scores, tickets, rng)
        return
    if placed.any():
        contest(run, config, places[placed], points[placed], scores[placed], tickets[placed], rng)
    entering = own & ~placed
    run.population.add(points[entering], scores[entering], lineage_names(tickets, told)[entering])


def belongs(run: Run, tickets: Floats) -> Bools:
    """Mark the results that are foreign or of this run. An earlier run's would undo the restart."""
    return (tickets[:, batch.EPOCH] >= run.number) | _is_foreign(tickets)


def lineage_names(tickets: Floats, told: int) -> Floats:
    """Name the lineages that results would found: by their serials, or below 0 if they have none."""
    unnumbered = _is_foreign(tickets) & (tickets[:, batch.SERIAL] == 0)
    return np.where(unnumbered, -1.0 - told - np.arange(len(tickets)), tickets[:, batch.SERIAL])


def _is_foreign(tickets: Floats) -> Bools:
    operators = tickets[:, batch.OPERATOR]
    return (operators == batch.FOREIGN) | (operators == batch.START)
