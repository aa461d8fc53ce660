"""Sending results to their places in the population."""

import numpy as np

from .. import batch
from ..options.presets import Config
from ..types import Bools, Floats, Score, Scores
from .contest import contest
from .run import ARRAY, Run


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
    operators = tickets[:, batch.OPERATOR]
    foreign = (operators == batch.FOREIGN) | (operators == batch.START)
    own = own & (
        (tickets[:, batch.EPOCH] >= run.number) | foreign
    )  # An earlier run's would undo the restart.
    if not own.any():
        return
    places = run.population.places_of_parents(tickets)
    placed = own & (places >= 0)
    if placed.all():
        contest(run, config, places, points, scores, tickets, rng)
        return
    if placed.any():
        contest(run, config, places[placed], points[placed], scores[placed], tickets[placed], rng)
    entering, unnumbered = own & ~placed, foreign & (tickets[:, batch.SERIAL] == 0)
    names = np.where(unnumbered, -1.0 - told - np.arange(len(scores)), tickets[:, batch.SERIAL])
    run.population.add(points[entering], scores[entering], names[entering])


def adopt(run: Run, point: Floats, score: Score) -> None:
    """Let another source's new best take the best member's place: one lineage, so the others stay diverse."""
    if run.stage != ARRAY and score < run.population.scores[place := run.population.scores.argmin()]:
        run.population.replace(np.array([place]), point, score)
