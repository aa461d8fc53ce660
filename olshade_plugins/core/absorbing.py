"""Learning from results. Every change of a search's mind happens here, so absorbing alone replays one."""

import numpy as np

from . import batch
from .batch import Results
from .evolution.contest import contest
from .evolution.run import ARRAY, advance, is_spent, new_run
from .ordering import FAILED, score
from .sources import companions, gaussian, schedule
from .state import ABSORBING, State, opening, random_stream, remaining_budget
from .types import Floats, Scores

_HAS_PARENT = np.isin(np.arange(batch.OPERATORS), [*range(1, batch.MUTATIONS + 1), batch.NEIGHBOUR])


def absorb(state: State, results: Results | None) -> None:
    """Update `state` with whatever results have arrived, and ready it for the next batch.

    `search` calls this with what it is sent. Call it yourself to give a state earlier results before
    starting a generator over it.

    Args:
        state: The search.
        results: Any results, or None.

    Raises:
        ValueError: The arrays' shapes do not fit each other or the space. Nothing is changed.
    """
    if results is not None and len(results.values):
        _learn(state, *_checked(state, results))
    run, config = state.run, state.config
    advance(run, config, state.axes, state.asked)
    if state.deep_config and state.told >= (opening(state) or np.inf):
        state.config, state.deep_config = state.deep_config, None
        companions.dismiss(state)
        _restart(state)
    elif config.restarts and is_spent(run):
        _restart(state)
    if companions.take_part(state):
        companions.prepare(state)
    state.trace.record(state.told, state.best_score, state.run)


def _restart(state: State) -> None:
    number = state.run.number + 1
    state.run = new_run(state.config, state.axes.dimension, number, state.asked, remaining_budget(state))


def _checked(state: State, results: Results) -> tuple[Floats, Scores, Floats]:
    count = len(results.values)
    points, values = np.asarray(results.points, dtype=float), np.asarray(results.values, dtype=float)
    tickets = batch.blank_tickets(count) if results.tickets is None else np.asarray(results.tickets, float)
    violations = batch.violations_of(results)
    violations = None if violations is None else np.asarray(violations, dtype=float)
    for name, array, shape in (
        ("values", values, (count,)),
        ("points", points, (count, state.axes.dimension)),
        ("tickets", tickets, (count, batch.TICKET_SIZE)),
        ("violations", violations, (count,)),
    ):
        if array is not None and array.shape != shape:
            raise ValueError(f"Results.{name} has the shape {array.shape}: expected {shape}.")
    return points, score(values, violations), tickets


def _learn(state: State, points: Floats, scores: Scores, tickets: Floats) -> None:
    rng = random_stream(state, ABSORBING, state.told)
    points = state.axes.clip(points)
    unused = np.isnan(points)
    if conditional := unused.any():
        points = _fill_unused(state, points, tickets, rng)
    # What the objective saw: integers rounded, and NaN where it did not look.
    seen = np.where(unused, np.nan, state.axes.snap(points)) if conditional else state.axes.snap(points)
    previous_best, best = state.best_score, scores.argmin()
    if scores[best] < previous_best or not state.told:
        state.best_point, state.best_score = points[best].copy(), scores[best]

    _update_population(state, points, scores, tickets, rng)
    state.told += len(scores)
    state.run.told += len(scores)
    state.asked = max(state.asked, state.told)  # Foreign results use up numbers, and so their randomness.
    state.informed = True
    if state.config.avoid_repeats:
        state.novelty.record(seen, scores != FAILED if conditional else None)
    if companions.take_part(state):
        companions.learn(state, points, seen, scores, tickets, previous_best)


def _update_population(
    state: State, points: Floats, scores: Scores, tickets: Floats, rng: np.random.Generator
) -> None:
    """Send each result to its lineage's place. One that has none enters, and the worst member will leave."""
    run, population = state.run, state.run.population
    operators = tickets[:, batch.OPERATOR].astype(np.intp)
    own = companions.SOURCE_OF.take(operators) == schedule.POPULATION
    if not own.all() and run.stage != ARRAY:
        # A companion's new best takes the best member's place: one lineage, so the others stay diverse.
        best, place = scores.argmin(), population.scores.argmin()
        if not own[best] and scores[best] == state.best_score and scores[best] < population.scores[place]:
            population.replace(np.array([place]), points[best], scores[best])
    # A late trial of an earlier run would undo the restart.
    own &= (tickets[:, batch.EPOCH] >= run.number) | (operators == batch.FOREIGN)
    if not own.any():
        return
    places = population.places(tickets[:, batch.LINEAGE])
    placed = own & _HAS_PARENT.take(operators) & (places >= 0)
    if placed.all():
        contest(run, state.config, places, points, scores, tickets, rng)
        return
    if placed.any():
        contest(run, state.config, places[placed], points[placed], scores[placed], tickets[placed], rng)
    entering = own & ~placed
    unnumbered = (operators == batch.FOREIGN) & (tickets[:, batch.SERIAL] == 0)
    names = np.where(unnumbered, -1.0 - state.told - np.arange(len(scores)), tickets[:, batch.SERIAL])
    population.add(points[entering], scores[entering], names[entering])


def _fill_unused(state: State, points: Floats, tickets: Floats, rng: np.random.Generator) -> Floats:
    """Stand in for coordinates that the objective did not use, so that nothing is learned or lost there.

    A trial inherits its parent's, and a Gaussian's sample is drawn again. Other points made from the best
    point inherit its own, and the rest are uniform.
    """
    operators, population = tickets[:, batch.OPERATOR].astype(np.intp), state.run.population
    filling = rng.random(points.shape)
    if state.told:
        filling[operators > batch.GAUSSIAN] = state.best_point
    if state.gaussian is not None and (sampled := operators == batch.GAUSSIAN).any():
        filling[sampled] = gaussian.sample(state.gaussian, int(sampled.sum()), state.axes, rng)
    places = population.places(tickets[:, batch.LINEAGE])
    placed = _HAS_PARENT.take(operators) & (places >= 0)
    filling[placed] = population.points[places[placed]]
    return np.where(np.isnan(points), filling, points)
