"""The policy: who gets the next evaluations, and when and where a local solver starts again.

It is the only reader of the solvers' statuses. docs/algorithm.md states it in words.
"""

import math
from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np

from ..archive import Entry
from ..context import RESTARTING, Context, random_stream, remaining_budget
from ..evolution.run import ARRAY, new_run
from ..fronts.gain import Credit
from ..fronts.scalarization import weighted_sum
from ..numerics.distances import squared_distances
from ..ordering import FAILED, value_of, violation_of
from ..types import Floats, Score
from .solver import Solver, Start, Status

POPULATION, SUMS, CMA, BFGS = "differential evolution", "weighted sums", "CMA-ES", "BFGS"
HELD_BACK = ("trust region", BFGS, CMA)  # While the population explores.
FADING = ("coordinate search", "surrogate infill", SUMS)  # With multistart, they are dear in a long study.

# `python -m benchmarks tune-policy --tuning` tunes these.
EXPLORING = 0.5  # Of the horizon, on a rugged objective.
REFINING_SCALE = 0.03  # Of the box, at which the local solvers begin after that.
DISTINCT = 0.1  # Of the box: how far a multistart's point lies from the earlier ones.
MULTISTART = 0.7  # What a run away from the incumbent claims, times its trust,
EARLY_MULTISTART = 0.1  # and what it claims while a run that began at an incumbent goes on.
CMA_WEIGHT, COORDINATE_WEIGHT = 15.0, 0.2  # In what no solver claims, beside the population's 1.
HALF_LIFE = 1000  # Evaluations per variable after which the fading weights have halved.

# These were set on the experiments that they bear on.
CONSTRAINED_MULTISTART = 0.95
UNTESTED_CMA_WEIGHT = 3.0  # Without a convexity test, the population has no stage to itself.
COLLAPSED = 0.003  # Of the box: a population with less deviation has nothing left to explore.
HORIZON = 2  # Without a budget: times the results so far.
BFGS_LEADS_FROM = 15  # Continuous variables. With fewer, the trust region is quicker.
RETURN = {CMA: math.inf, BFGS: 2.0}  # The results grow by this factor before it goes to a new incumbent.
NEIGHBOURS, NARROWEST, WIDEST = 2, 0.01, 0.16  # A start's scale: see `_spacing`.
GUESS_REACH, GUESS_WIDENING = 10.0, 1000.0  # In the guess's scales.
FRONT_WEIGHTS = {POPULATION: 1.5, "coordinate mutation": 1.5, "surrogate infill": 2.5, SUMS: 1.0}
ISOLATED_UNTIL, ISOLATED_SHARE = 150, 0.7  # Evaluations per variable, or this share of a smaller budget.
ISOLATED_WEIGHT, ISOLATED_WEIGHT_FROM = 12.0, 15  # The population's meanwhile, after so many per variable.
CREDIT_BOOST = 6.0  # How many times its weight the solver gains that has lately added the most to a front.
SUM_BUDGET, SUM_SHARE = 30, 0.15  # A weighted sum's evaluations: per variable, or a share of all so far.
SUM_PATIENCE, SUM_GAIN = 2.5, 1e-3  # The first sums end after so many per variable that gain less than this.
LOOK_AHEAD = 4.0  # Evaluations. The turn goes to the solver that will be owed the most after these.
REMEMBERED_STARTS = 100


@dataclass(eq=False)
class Account:
    """What the policy remembers of one solver."""

    owed: float = 0.0
    """Evaluations: its shares of all that were handed out, less those that it had."""
    held: Score = FAILED
    """The last incumbent that it held."""
    returns_at: float = 0.0
    """The number of results from which it may be sent to a new incumbent."""
    refining: bool = False
    """Whether its present run began at an incumbent."""


@dataclass(eq=False)
class Policy:
    """The policy's memory. It is as disposable as a solver's."""

    version: ClassVar[int] = 1

    turn: str = POPULATION
    settled: int = 0
    """How many candidates had been asked for when the turn was given."""
    accounts: dict[str, Account] = field(default_factory=dict)
    guess: Start | None = None
    """Where the local solvers first begin: the user's start, or the best point that exploring found."""
    rugged: bool | None = None
    """What the convexity test has found, if it has been made."""
    explored: bool = False
    """Whether the guess comes from exploring."""
    horizon: int = 0
    """The number of results up to which exploring and refining have been planned."""
    exploring_until: int = 0
    """The number of results at which exploring ends, or 0 if it is not going on."""
    visited: Floats = field(default_factory=lambda: np.empty(0))
    """The latest of the population's points from which a run has started."""
    credit: Credit = field(default_factory=Credit)


def pass_turn(policy: Policy, context: Context, solvers: dict[str, Solver]) -> None:
    """Choose who proposes next, start it anew if it needs that, and let it prepare."""
    if context.objectives > 1:
        _renew_weighted_sum(policy, context, solvers)
    statuses = _statuses(policy, context, solvers)
    shares = _shares(policy, context, solvers, statuses)
    for name in [name for name in shares if statuses[name].waits]:
        shares[POPULATION] = shares.get(POPULATION, 0.0) + shares.pop(name)
    handed, policy.settled = max(0, context.asked - policy.settled), context.asked
    for name, share in shares.items():
        policy.accounts[name].owed += handed * (share - (name == policy.turn))
    policy.turn = name = max(shares, key=lambda name: policy.accounts[name].owed + LOOK_AHEAD * shares[name])
    solver, status = solvers[name], statuses[name]
    if not solver.local:
        solver.prepare(context)
        return
    if not (_is_due(policy, context, solver, status) or _has_ended(context, status)):
        solver.prepare(context)
        if not _has_ended(context, status := solver.status(context)):
            return
    _start(policy, context, solver, _next_start(policy, context, solvers, solver, status))
    solver.prepare(context)


def _statuses(policy: Policy, context: Context, solvers: dict[str, Solver]) -> dict[str, Status]:
    """Read the solvers that can take part, and pass on what they offer each other."""
    sampling = context.run.stage == ARRAY
    startable = context.incumbent.score != FAILED and (context.objectives == 1 or context.weighted_sum)
    statuses = {
        name: solver.status(context)
        for name, solver in solvers.items()
        if solver.populates or solver.reads_residuals or (not sampling and (startable or not solver.local))
    }
    context.noisy = context.config.noisy and not any(status.noise_free for status in statuses.values())
    for name, status in statuses.items():
        if name not in policy.accounts:
            policy.accounts[name] = Account()
        if status.rugged is not None:
            policy.rugged = status.rugged
        if solvers[name].local:
            if status.best is not None and status.best <= context.incumbent.score:
                _note_lead(policy, context, name)
        elif status.converged and status.offer is not None:  # The scale of the user's start is known.
            solvers[name].stop()
            _start_all(policy, context, solvers, status.offer)
            policy.exploring_until, policy.explored, policy.horizon = 0, False, _next_horizon(context)
            return _statuses(policy, context, solvers)
        elif status.converged:  # Resampling is due, and is given another solver's estimate.
            offers = [other.offer for other in statuses.values() if other.offer and not other.converged]
            _start(policy, context, solvers[name], offers[0] if offers else _at_incumbent(policy, context))
            statuses[name] = solvers[name].status(context)
    if policy.rugged and context.told >= policy.horizon:
        _begin_exploring(policy, context)
        return _statuses(policy, context, solvers)
    if policy.exploring_until and (context.told >= policy.exploring_until or _has_collapsed(context)):
        policy.exploring_until, policy.explored, best = 0, True, context.incumbent
        scale = np.full(context.axes.dimension, REFINING_SCALE)
        _start_all(policy, context, solvers, Start(best.point, best.score, best.constraints, scale))
        return _statuses(policy, context, solvers)
    held_back = HELD_BACK if policy.exploring_until else ()
    return {name: status for name, status in statuses.items() if status.applies and name not in held_back}


def isolates_population(context: Context) -> bool:
    """Whether other solvers' results stay out of a front's population, lest they draw it into their basin."""
    end = min(ISOLATED_UNTIL * context.axes.dimension, ISOLATED_SHARE * (context.budget or math.inf))
    return context.told < end and not context.constrained


def _has_collapsed(context: Context) -> bool:
    return context.run.stage != ARRAY and context.run.population.points.var(axis=0).mean() < COLLAPSED**2


def _next_horizon(context: Context) -> int:
    """Plan to the end of the budget, or without one for longer each time."""
    return context.told + (remaining_budget(context) or HORIZON * context.told)


def _begin_exploring(policy: Policy, context: Context) -> None:
    """Give the first part of the horizon to a population that is paced to end with it."""
    policy.horizon, run = _next_horizon(context), context.run
    span = policy.horizon - context.told
    if remaining_budget(context) is None and context.config.restarts:  # The last one was not sized for this.
        dimension = context.axes.dimension
        run = context.run = new_run(context.config, dimension, run.number + 1, context.asked, span)
    policy.exploring_until = context.told + int(EXPLORING * span)
    if run.budget is not None:
        run.budget = run.told + int(EXPLORING * span)


def _shares(
    policy: Policy, context: Context, solvers: dict[str, Solver], statuses: dict[str, Status]
) -> dict[str, float]:
    """Divide the evaluations. On a front, the local solvers together have the share of the weighted sums."""
    if context.objectives == 1:
        return _by_trust(policy, context, solvers, statuses)
    local = {name: status for name, status in statuses.items() if solvers[name].local}
    within = _by_trust(policy, context, solvers, local)
    names = [name for name in statuses if name not in local] + [SUMS] * bool(within)
    merits, weights = policy.credit.merits(names), _weights(context, FRONT_WEIGHTS, names)
    weights = {name: weight * (1.0 + CREDIT_BOOST * merits[name]) for name, weight in weights.items()}
    if isolates_population(context) and context.told > ISOLATED_WEIGHT_FROM * context.axes.dimension:
        weights[POPULATION] = ISOLATED_WEIGHT
    sums = weights.pop(SUMS, 0.0)
    shares = _normalized(weights | {name: sums * share for name, share in within.items()})
    for name in [name for name in statuses if solvers[name].populates and statuses[name].trust]:
        trust = statuses[name].trust
        shares = {other: (1.0 - trust) * share for other, share in shares.items()} | {name: trust}
    return _normalized(shares)


def _by_trust(
    policy: Policy, context: Context, solvers: dict[str, Solver], statuses: dict[str, Status]
) -> dict[str, float]:
    """Let each solver at the incumbent take its trust of what is left, then one multistart, then all."""
    shares, left, elsewhere = dict.fromkeys(statuses, 0.0), 1.0, None
    for name, status in statuses.items():
        if _leads(context, status) or _is_due(policy, context, solvers[name], status):
            shares[name] = left * status.trust
            left -= shares[name]
        elif status.trust and not elsewhere:
            elsewhere = name
    if elsewhere:
        refining = any(policy.accounts[name].refining and not one.converged for name, one in statuses.items())
        multistart = EARLY_MULTISTART if refining else MULTISTART
        multistart = CONSTRAINED_MULTISTART if context.constrained else multistart
        shares[elsewhere] = left * statuses[elsewhere].trust * multistart * _fading(context)
        left -= shares[elsewhere]
    cma_weight = UNTESTED_CMA_WEIGHT if policy.rugged is None else CMA_WEIGHT
    weights = {POPULATION: 1.0, CMA: cma_weight, "coordinate search": COORDINATE_WEIGHT}
    weights |= {name: 1.0 for name in statuses if solvers[name].populates}
    for name, share in _normalized(_weights(context, weights, list(statuses))).items():
        shares[name] += left * share
    return _normalized(shares)


def _weights(context: Context, table: dict[str, float], names: list[str]) -> dict[str, float]:
    fading = _fading(context)
    return {name: table.get(name, 0.0) * (fading if name in FADING else 1.0) for name in names}


def _fading(context: Context) -> float:
    return 1.0 / (1.0 + context.told / (HALF_LIFE * context.axes.dimension))


def _normalized(weights: dict[str, float]) -> dict[str, float]:
    total = sum(weights.values())
    return {name: weight / total for name, weight in weights.items() if weight}


def _leads(context: Context, status: Status) -> bool:
    return not status.converged and (status.best is None or bool(status.best <= context.incumbent.score))


def _has_ended(context: Context, status: Status) -> bool:
    """Whether a run has converged, or by its own forecast cannot beat the incumbent."""
    best = context.incumbent.score
    hopeless = status.forecast > value_of(best) and not violation_of(best) and not _leads(context, status)
    return bool(status.converged or hopeless)


def _is_due(policy: Policy, context: Context, solver: Solver, status: Status) -> bool:
    """Whether a local solver is to be sent to an incumbent that it has not refined."""
    account, axes = policy.accounts[solver.name], context.axes
    if not solver.local or _leads(context, status) or context.told < account.returns_at:
        return False
    quick = solver.name != BFGS or axes.dimension - len(axes.discrete) >= BFGS_LEADS_FROM
    return bool(quick and context.incumbent.score < account.held)


def _note_lead(policy: Policy, context: Context, name: str) -> None:
    account = policy.accounts.setdefault(name, Account())
    account.held, account.returns_at = context.incumbent.score, RETURN.get(name, 1.0) * context.told


def _start(policy: Policy, context: Context, solver: Solver, start: Start) -> None:
    solver.epoch += 1
    solver.start(context, start)
    if start.leads:
        _note_lead(policy, context, solver.name)
    policy.accounts[solver.name].refining = start.leads and solver.local


def _start_all(policy: Policy, context: Context, solvers: dict[str, Solver], guess: Start) -> None:
    """End every local run, so that the next ones begin at a guess, and at its scale."""
    policy.guess = guess
    for name, solver in solvers.items():
        if solver.local:
            solver.stop()
            policy.accounts[name] = Account()


def _next_start(
    policy: Policy, context: Context, solvers: dict[str, Solver], solver: Solver, status: Status
) -> Start:
    """Go to the incumbent if that is due. Else take turns to go round the guess, and to a new place."""
    if _is_due(policy, context, solver, status):
        start = _at_incumbent(policy, context, first=policy.accounts[solver.name].held == FAILED)
        return replace(start, scale=None) if solver.name == CMA and policy.explored else start
    rng = random_stream(context, RESTARTING, solver.epoch * 100 + solver.operators[0])
    point, guess = rng.random(context.axes.dimension), policy.guess
    if guess is not None and guess.scale is not None and not solver.epoch % 2:
        scale = np.minimum(guess.scale * GUESS_WIDENING ** rng.random(), WIDEST)
        near = context.axes.clip(guess.point + 2.0 * scale * rng.standard_normal(len(point)))
        narrow = scale < WIDEST
        return Start(np.where(narrow, near, point), scale=scale if narrow.any() else None)
    # CMA-ES begins as wide as the box, and under constraints the good members crowd round one corner.
    anywhere = solver.name == CMA or context.constrained
    return (None if anywhere else _at_distinct_member(policy, context, solvers)) or Start(point)


def _at_distinct_member(policy: Policy, context: Context, solvers: dict[str, Solver]) -> Start | None:
    """Give the population's best result that is far from the incumbent and from the earlier starts."""
    archive, dimension = context.archive, context.axes.dimension
    visited = policy.visited.reshape(-1, dimension)[-REMEMBERED_STARTS:]
    rows = np.flatnonzero((archive.owners == solvers[POPULATION].operators[0]) & (archive.scores != FAILED))
    squares = squared_distances(archive.points[rows], np.vstack([visited, context.incumbent.point]))
    if not len(rows := rows[squares.min(axis=1) > DISTINCT**2 * dimension]):
        return None
    entry = archive.entry(int(rows[archive.scores[rows].argmin()]))
    policy.visited = np.vstack([visited, entry.point])
    return Start(entry.point, entry.score, entry.constraints)


def _at_incumbent(policy: Policy, context: Context, first: bool = False) -> Start:
    """Give the incumbent, at the scale of a guess near it. A first run begins at a guess that is not."""
    entry, guess, ordered = context.incumbent, policy.guess, context.axes.ordered
    scale = None if first else _spacing(context, entry)
    if guess is not None and guess.scale is not None and len(ordered):
        near = (((entry.point - guess.point) / guess.scale)[ordered] ** 2).mean() <= GUESS_REACH**2
        entry, scale = (entry if near or not first else guess), (guess.scale if near or first else scale)
    return Start(entry.point, entry.score, entry.constraints, scale, leads=True)


def _spacing(context: Context, entry: Entry) -> Floats:
    """Take a scale from the way to a result's neighbours, a few for each variable."""
    dimension = context.axes.dimension
    squares = np.sort(squared_distances(entry.point[None], context.archive.points)[0])
    spacing = math.sqrt(squares[: NEIGHBOURS * dimension][-1] / dimension)
    return np.full(dimension, min(max(spacing, NARROWEST), WIDEST))


def _renew_weighted_sum(policy: Policy, context: Context, solvers: dict[str, Solver]) -> None:
    """Give the local solvers the next sum when the last has had its budget, or early on has stalled."""
    last, archive, dimension = context.weighted_sum, context.archive, context.axes.dimension
    if last is not None and last.spent < last.budget:
        stalled = last.spent - last.improved_at > SUM_PATIENCE * (dimension + 1)
        if not (stalled and last.number <= context.objectives):
            return
    usable = archive.scores != FAILED
    if context.run.phase == "init" or not usable.any():
        return
    assert context.front is not None
    number, budget = (
        last.number + 1 if last else 0,
        int(max(SUM_BUDGET * dimension, SUM_SHARE * context.told)),
    )
    rng = random_stream(context, RESTARTING, -2 - number)
    context.weighted_sum = weighted_sum(number, context.front.values, archive.values[usable], budget, rng)
    archive.scores = context.weighted_sum.scores(archive.values, violation_of(archive.scores))
    context.incumbent = archive.entry(int(archive.scores.argmin()))
    for name, solver in solvers.items():
        if solver.local:
            solvers[name], policy.accounts[name] = type(solver)(epoch=solver.epoch + 1), Account()
