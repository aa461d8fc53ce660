"""Learning from results. Every change of a search's mind happens here, so absorbing alone replays one."""

import numpy as np

from . import batch
from .batch import Results
from .evolution.admission import admit, adopt
from .evolution.front_contest import front_contest, paced
from .evolution.run import ARRAY, advance, is_spent, new_run
from .options.presets import Config
from .ordering import FAILED, bounded, first_objective, gains, score, violation_of
from .situation import ABSORBING, opening, random_stream, remaining_budget
from .sources import table
from .sources.fronts import table as front_table
from .sources.population import PopulationSource
from .sources.schedule import merit_window
from .sources.source import News
from .state import State, fresh_schedule
from .types import Floats, Ints

_COMPARED_AT_ONCE = 200  # Results with several objectives, each of which is compared with every other.
_YIELD_BOOST = 6.0  # How many times its weight the source gains that lately adds the most to the front.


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
        results = batch.checked(results, state.axes.dimension, state.objectives)
        for part in (results,) if state.objectives == 1 else batch.split(results, _COMPARED_AT_ONCE):
            _learn(state, part)
    run, config = state.run, _pace(state)
    advance(run, config, state.axes, state.asked)
    if state.deep_config and state.told >= (opening(state) or np.inf):
        state.config, state.deep_config = state.deep_config, None
        state.sources, state.schedule = table.new_sources(), fresh_schedule()
        _restart(state)
    elif config.restarts and is_spent(run):
        _restart(state)
    if state.config.shares_turns:
        _pass_turn(state)
    state.trace.record(state.told, state.best_score, state.run)


def _pace(state: State) -> Config:
    """Give the settings that size the population. A front needs more members the better it is known."""
    if state.objectives == 1:
        return state.config
    config = paced(state.config, state.objectives, state.told)
    state.run.initial_size = config.population_size
    return config


def _restart(state: State) -> None:
    number = state.run.number + 1
    state.run = new_run(_pace(state), state.axes.dimension, number, state.asked, remaining_budget(state))


def _learn(state: State, results: Results) -> None:
    rng, axes = random_stream(state, ABSORBING, state.told), state.axes
    several = state.objectives > 1
    values = first_objective(results.values) if several else results.values
    scores, points = score(values, batch.violations_of(results)), axes.clip(results.points)
    tickets = batch.blank_tickets(len(scores)) if results.tickets is None else results.tickets
    operators = tickets[:, batch.OPERATOR].astype(np.intp)
    owners = front_table.owners(operators) if several else table.owners(operators)
    unused = np.isnan(points)
    if conditional := unused.any():
        points = np.where(unused, _stand_ins(state, tickets, owners, rng), points)
    seen = np.where(unused, np.nan, axes.snap(points)) if conditional else axes.snap(points)

    previous_best, best = state.best_score, scores.argmin()
    if improved := scores[best] < previous_best or not state.told:
        state.best_point, state.best_score = points[best].copy(), scores[best]
    extras = _constraint_columns(results), results.reports, results.cut_short
    news = News(points, seen, scores, tickets, operators, previous_best, *extras)
    if several:
        _admit_to_front(state, results, news, owners, rng)
    else:
        if owners[best] and scores[best] == state.best_score:
            adopt(state.run, points[best], scores[best])
        admit(state.run, state.config, points, scores, tickets, owners == 0, state.told, rng)

    state.told += len(scores)
    state.run.told += len(scores)
    state.asked = max(state.asked, state.told)  # Foreign results use up numbers, and so their randomness.
    state.informed = True
    state.trace.count(operators, best if improved else None)
    if state.config.avoid_repeats:
        state.novelty.record(seen, scores != FAILED if conditional else None)
    if state.config.shares_turns:
        _teach_sources(state, news, owners)


def _admit_to_front(
    state: State, results: Results, news: News, owners: Ints, rng: np.random.Generator
) -> None:
    """Offer results with several objectives to the front and to the population, whoever proposed them."""
    front, samples, yields = state.front, state.samples, state.yields
    assert front is not None and samples is not None and yields is not None
    values = np.where(news.scores[:, None] == FAILED, np.inf, bounded(results.values))
    violations = violation_of(news.scores)
    yields.credit(owners, values, violations, front.values, state.told)
    samples.record(news.seen, values, violations, news.constraints, front)
    front.add(news.points, values, violations)
    outcomes = news.points, values, violations, news.tickets
    front_contest(state.run, _pace(state), *outcomes, owners == 0, state.told, rng)


def _constraint_columns(results: Results) -> Floats:
    """Give each constraint's values. Where only their sum is known, that is modelled in their place."""
    if results.constraints is not None:
        return results.constraints
    if results.violations is not None and (results.violations > 0.0).any():
        return results.violations[:, None]
    return np.empty((len(results.values), 0))


def _stand_ins(state: State, tickets: Floats, owners: Ints, rng: np.random.Generator) -> Floats:
    """Stand in for coordinates that the objective did not use, so that nothing is learned or lost there."""
    points = rng.random((len(tickets), state.axes.dimension))
    for place, source in enumerate(state.sources.values()):
        if (own := owners == place).any():
            points[own] = source.stand_ins(state, tickets[own], points[own], rng)
    return points


def _teach_sources(state: State, news: News, owners: Ints) -> None:
    """Credit the source that found a new best, and show the results to all."""
    names, winner, gain = list(state.sources), None, 0.0
    if state.best_score < news.previous_best and state.objectives == 1:
        winner = names[owners[news.scores.argmin()]]
        gain = 0.0 if news.previous_best == FAILED else float(gains(news.previous_best, state.best_score))
    counts = np.bincount(owners, minlength=len(names)).tolist()
    window = merit_window(state.axes.dimension, state.told)
    state.schedule.credit(dict(zip(names, counts, strict=True)), winner, gain, window)
    outside = (news.operators == batch.FOREIGN) | (news.operators == batch.START)
    state.schedule.settled += int(outside.sum())  # No source pays for these, and none gains turns by them.
    if not state.constrained and violation_of(news.scores).any():
        state.constrained = bool(violation_of(news.scores[news.scores != FAILED]).any())
    if state.config.repair and news.constraints.size:
        state.survey.record(state.axes.snap(news.points), news.constraints)
    for place, source in enumerate(state.sources.values()):
        source.learn(state, news, owners == place)


def _pass_turn(state: State) -> None:
    """Choose who proposes next, and let it prepare."""
    schedule = state.schedule
    if state.run.stage == ARRAY:
        schedule.turn, schedule.settled = PopulationSource.name, state.asked
        return
    weights = {name: source.weight(state) for name, source in state.sources.items()}
    if state.yields is not None:
        for name, merit in zip(state.sources, state.yields.merits().tolist(), strict=True):
            weights[name] *= 1.0 + _YIELD_BOOST * merit
    schedule.pass_turn(state.asked, weights)
    state.sources[schedule.turn].prepare(state)
