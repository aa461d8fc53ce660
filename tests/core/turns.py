"""Turns of one solver, with no policy and no other solver to make up for its mistakes."""

import numpy as np

from olshade_plugins.core import State, batch
from olshade_plugins.core.archive import Archive
from olshade_plugins.core.ordering import score
from olshade_plugins.core.portfolio.solver import News, Start


def record(context, points, values, constraints=None, tickets=None):
    """Put results in the archive, and give them as a solver would learn them."""
    count, points = len(points), np.array(points, float)
    values, seen = np.array(values, float).reshape(count, -1), context.axes.snap(points)
    constraints = np.empty((count, 0)) if constraints is None else np.array(constraints, float)
    violations = np.maximum(constraints, 0).sum(axis=1)
    tickets = batch.blank_tickets(count) if tickets is None else tickets
    operators, scores = tickets[:, batch.OPERATOR].astype(int), score(values[:, 0], violations)
    news = News(points, seen, values, scores, tickets, operators, context.incumbent.score, constraints)
    numbers, never = context.told + np.arange(count), np.zeros(count, bool)
    rows = Archive(numbers, operators, seen, np.isnan(seen), values, scores, constraints, never)
    context.archive = context.archive.extended(rows)
    context.incumbent = context.archive.entry(context.archive.scores.argmin())
    context.told, context.informed = context.told + count, True
    context.asked = max(context.asked, context.told)
    context.constrained |= bool(violations.any())
    context.novelty.record(seen, None, tickets[:, batch.FINGERPRINT])
    if context.front is not None:
        context.front.add(points, values, violations)
    return news


def knowing(points, values, constraints=None, axes=None, **options):
    """Give a context that holds these results and nothing else."""
    context = State.start(axes or len(points[0]), seed=1, **options)
    record(context, points, values, constraints)
    return context


def begin(solver, context, start=None, **options):
    """Start a run, by default at the incumbent."""
    best = context.incumbent
    solver.epoch += 1
    solver.start(context, start or Start(best.point, best.score, best.constraints, leads=True, **options))
    return solver


def ask(solver, context):
    """Give the next points and their tickets, or None if the solver's run has ended."""
    solver.prepare(context)
    if solver.has_runs and solver.status(context).converged:
        return None
    points, tickets = solver.propose(context, np.random.default_rng(context.asked))
    tickets[:, batch.SERIAL] = context.asked + np.arange(len(points))
    context.asked += len(points)
    return points, tickets


def tell(solver, context, points, values, constraints=None, tickets=None):
    """Results with tickets are the solver's own."""
    news = record(context, points, values, constraints, tickets)
    solver.learn(context, news, np.full(len(points), tickets is not None))


def run(solver, context, function, evaluations, constraints=lambda points: None):
    """Give it every turn, for so many more evaluations or until its run ends."""
    end = context.told + evaluations
    while context.told < end and (asked := ask(solver, context)):
        points, tickets = asked
        tell(solver, context, points, function(points), constraints(points), tickets)
    return context.incumbent
