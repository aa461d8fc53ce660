"""Learning from results. Every change of a search's mind happens here, so absorbing alone replays one."""

import numpy as np

from . import batch
from .archive import Archive, Entry
from .batch import Results
from .context import ABSORBING, opening, random_stream, remaining_budget
from .evolution.admission import admit
from .evolution.front_contest import front_contest, paced
from .evolution.run import advance, is_spent, new_run
from .models.curves import thinned
from .numerics.quiet import quietly
from .options.presets import Config
from .ordering import FAILED, bounded, first_objective, score, violation_of
from .portfolio import front_shares, policy, table
from .portfolio.memory import Policy
from .portfolio.solver import News
from .state import State
from .types import Bools, Floats, Ints

_COMPARED_AT_ONCE = 200  # Results with several objectives, each of which is compared with every other.
_SAME_PLACE = 1e-11  # In the cube. A point that is asked for again is moved by less.


@quietly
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
        results = batch.checked(results, state.axes.dimension, state.objectives, state.residual_count)
        for part in (results,) if state.objectives == 1 else batch.split(results, _COMPARED_AT_ONCE):
            _learn(state, part)
    run, config = state.run, _pace(state)
    advance(run, config, state.axes, state.asked)
    if state.deep_config and state.told >= (opening(state) or np.inf):
        state.config, state.deep_config = state.deep_config, None
        state.solvers, state.policy, state.archive = table.new_solvers(), Policy(), Archive()
        _restart(state)
    elif config.restarts and is_spent(run):
        _restart(state)
    if state.config.shares_turns:
        policy.pass_turn(state.policy, state, state.solvers)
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
    axes, several = state.axes, state.objectives > 1
    values = first_objective(results.values) if several else results.values
    scores, points = score(values, batch.violations_of(results)), axes.clip(results.points)
    tickets = batch.blank_tickets(len(scores)) if results.tickets is None else results.tickets
    operators = tickets[:, batch.OPERATOR].astype(np.intp)
    unused, owners, populating = np.isnan(points), table.owners(operators), table.populating(operators)
    conditional, admitted = np.count_nonzero(unused), several or np.count_nonzero(populating)
    if conditional or admitted:
        rng = random_stream(state, ABSORBING, state.told)
    if conditional:
        points = np.where(unused, _imputed(state, tickets, owners, rng), points)
    seen = np.where(unused, np.nan, axes.snap(points)) if conditional else axes.snap(points)

    best = scores.argmin()
    if improved := scores[best] < state.best_score or not state.told:
        state.best_point, state.best_score = points[best].copy(), scores[best]
    if several:
        values = np.where(scores[:, None] == FAILED, np.inf, bounded(results.values))
        _admit_to_front(state, points, values, violation_of(scores), tickets, operators, rng)
    elif admitted:
        admit(state.run, state.config, points, scores, tickets, populating, state.told, rng)

    state.told += len(scores)
    state.run.told += len(scores)
    state.asked = max(state.asked, state.told)  # Foreign results use up numbers, and so their randomness.
    state.informed = True
    state.trace.count(operators, best if improved else None)
    if state.config.avoid_repeats:
        state.novelty.record(seen, scores != FAILED if conditional else None, tickets[:, batch.FINGERPRINT])
    if state.config.shares_turns:
        if state.weighted_sum is not None:
            scores = state.weighted_sum.scores(values, violation_of(scores))
        columns = values if several else np.where(scores == FAILED, np.inf, bounded(values))[:, None]
        constraints, previous = batch.constraint_columns(results), state.incumbent.score
        news = News(
            points, seen, columns, scores, tickets, operators, previous, constraints, results.residuals
        )
        telling = _record(state, news, results)
        if telling.all():
            _teach_solvers(state, news, owners)
        elif telling.any():
            _teach_solvers(state, news.take(telling), owners[telling])


def _admit_to_front(
    state: State,
    points: Floats,
    values: Floats,
    violations: Floats,
    tickets: Floats,
    operators: Ints,
    rng: np.random.Generator,
) -> None:
    """Offer results with several objectives to the front and to the population."""
    assert state.front is not None
    names = front_shares.proposers(state.solvers)
    proposers = [names[place] for place in table.owners(operators).tolist()]
    state.policy.credit.add(proposers, values, violations, state.front.values, state.told)
    state.front.add(points, values, violations)
    own = table.populating(operators)
    front_contest(state.run, _pace(state), points, values, violations, tickets, own, state.told, rng)


def _imputed(state: State, tickets: Floats, owners: Ints, rng: np.random.Generator) -> Floats:
    """Fill in coordinates that the objective did not use, so that nothing is learned or lost there."""
    points = rng.random((len(tickets), state.axes.dimension))
    for place, solver in enumerate(state.solvers.values()):
        if (own := owners == place).any():
            points[own] = solver.impute(state, tickets[own], points[own], rng)
    return points


def _record(state: State, news: News, results: Results) -> Bools:
    """Bring the archive, the incumbent and the rest of the context up to date. Mark the telling results."""
    count, best = len(news.scores), news.scores.argmin()
    cut_short = np.zeros(count, bool) if results.cut_short is None else results.cut_short
    rows = Archive(
        numbers=np.arange(state.told - count, state.told),
        owners=table.codes(news.operators),
        points=state.axes.snap(news.points),
        unused=np.isnan(news.seen),
        values=news.values,
        scores=news.scores,
        constraints=news.constraints.copy(),
        cut_short=cut_short.copy(),
        curves=None if results.reports is None else thinned(results.reports, cut_short),
    )
    if news.scores[best] < news.previous_best or state.told == count:
        state.incumbent = Entry(news.points[best].copy(), news.scores[best], news.constraints[best].copy())
        state.residuals = None
    if news.residuals is not None:
        _record_residuals(state, news)
    telling = _telling(state, rows)
    kept = table.archived(news.operators) & telling
    if kept_count := np.count_nonzero(kept) if len(state.archive) else count:
        archive = state.archive.trimmed(
            state.config.noisy, None if state.front is None else state.front.values
        )
        state.archive = archive.extended(rows if kept_count == count else rows.take(kept))
    if results.reports is not None:
        state.cut_short += int(cut_short[np.unique(results.reports[:, 0]).astype(np.intp)].sum())
    if len(state.pending.serials):
        state.pending.remove(news.tickets[:, batch.SERIAL])
    if not state.constrained and np.count_nonzero(violation_of(news.scores)):
        state.constrained = bool(violation_of(news.scores[news.scores != FAILED]).any())
    # No solver pays for the user's own points, and none gains turns by them.
    state.policy.settled += sum(map(news.operators.tolist().count, (batch.FOREIGN, batch.START)))
    return telling


def _record_residuals(state: State, news: News) -> None:
    """Keep the incumbent's residuals. If it came without them, a result at the same place supplies them."""
    for row in news.scores.argsort(kind="stable").tolist():
        if (residuals := news.residuals_of(row)) is not None:
            state.residual_count = len(residuals)
            state.deep_config = None  # A deep run would leave a fit without its solvers, and so its errors.
            if (
                state.residuals is None
                and np.abs(news.points[row] - state.incumbent.point).max() < _SAME_PLACE
            ):
                state.residuals = residuals.copy()


def _telling(state: State, rows: Archive) -> Bools:
    """Mark the results that say something of their place: all but the failures that came by chance."""
    hazard, archive, failed = state.hazard, state.archive, (rows.scores == FAILED) & ~rows.cut_short
    if not len(hazard.failed):
        if not failed.any():
            return ~failed
        if len(archive):
            hazard.add(archive.points, (archive.scores == FAILED) & ~archive.cut_short)
    return ~hazard.by_chance(rows.points, failed) | (state.incumbent.score == FAILED)


def _teach_solvers(state: State, news: News, owners: Ints) -> None:
    """Show the results to every solver. One with runs owns only those of its present run."""
    epochs, solvers = news.tickets[:, batch.EPOCH], list(state.solvers.values())
    proposers, nothing = set(places := owners.tolist()), np.zeros(len(owners), bool)
    policy.note_results(state.policy, state, [solvers[place] for place in places], news)
    for place, solver in enumerate(solvers):
        own = owners == place if place in proposers else nothing
        if place in proposers and solver.has_runs:
            if (newest := int(max(epochs[own].tolist()))) > solver.epoch:  # Another worker has moved on.
                solver.stop()
                solver.epoch = newest - 1
            own &= epochs == solver.epoch
        solver.learn(state, news, own)
