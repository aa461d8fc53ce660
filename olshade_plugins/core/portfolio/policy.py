"""The policy: who gets the next evaluations, and when and where a local solver starts again.

It is the only reader of the solvers' statuses. docs/algorithm.md states it in words.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from ..archive import Entry
from ..context import RESTARTING, Context, random_stream, remaining_budget
from ..evolution.run import ARRAY
from ..fronts.gain import Credit
from ..fronts.scalarization import weighted_sum
from ..numerics.distances import squared_distances
from ..ordering import FAILED, value_of, violation_of
from ..types import Floats, Score
from .solver import Solver, Start, Status

POPULATION, SUMS = "differential evolution", "weighted sums"

# How what no trusted solver claims is divided. A solver that is not listed weighs 1.
WEIGHTS = {"CMA-ES": 3.0, "coordinate search": 0.2, "trust region": 0.0, "BFGS": 0.0, "convexity test": 0.0}
WEIGHTS |= {"label search": 0.0, "permutation search": 0.0}
FRONT_WEIGHTS = {POPULATION: 1.5, "coordinate mutation": 1.5, "surrogate infill": 2.5, SUMS: 1.0}
FADING = ("coordinate search", "surrogate infill", SUMS)  # With multistart, they are dear in a long study.
HALF_LIFE = 500  # Evaluations per variable after which those have halved.
CREDIT_BOOST = 6.0  # How many times its weight the solver gains that has lately added the most to a front.
MULTISTART, CONSTRAINED_MULTISTART = 0.2, 0.95  # What a run away from the incumbent claims, times its trust.
RETURN = {"CMA-ES": math.inf, "BFGS": 2.0}  # The results grow by this factor before it leads again.
BFGS_LEADS_FROM = 15  # Continuous variables. With fewer, the trust region is quicker.
NEIGHBOURS, NARROWEST, WIDEST = 2, 0.01, 0.16  # A start's scale: see `_spacing`.
GUESS_REACH, GUESS_WIDENING = 10.0, 1000.0  # In the scales of the user's start.
SUM_BUDGET, SUM_SHARE = 30, 0.15  # A weighted sum's evaluations: per variable, or a share of all so far.
SUM_PATIENCE, SUM_GAIN = 2.5, 1e-3  # The first sums end after so many per variable that gain less than this.
EXPLORING = 0.5
HELD_BACK = ("trust region", "BFGS", "CMA-ES")
PACE = True
AFTER = 0.03
DISTINCT = 0.0
FIRST_HORIZON = 40
RESTART = False
HOP = True
LOOK_AHEAD = 4.0  # Evaluations. The turn goes to the solver that will be owed the most after these.


@dataclass(eq=False)
class Account:
    """What the policy remembers of one solver."""

    owed: float = 0.0
    """Evaluations: its shares of all that were handed out, less those that it had."""
    held: Score = FAILED
    """The last incumbent that it held."""
    returns_at: float = 0.0
    """The number of results from which it may be sent to a new incumbent."""


@dataclass(eq=False)
class Policy:
    """The policy's memory."""

    turn: str = POPULATION
    settled: int = 0
    """How many candidates had been asked for when the turn was given."""
    accounts: dict[str, Account] = field(default_factory=dict)
    guess: Start | None = None
    """The user's start, once its scale is known."""
    horizon: int = 0
    exploring_until: int = 0
    visited: Floats = field(default_factory=lambda: np.empty(0))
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
    _start(policy, context, solver, _next_start(policy, context, solver, status))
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
        if solvers[name].local:
            if status.best is not None and status.best <= context.incumbent.score:
                _note_lead(policy, context, name)
        elif status.converged and status.offer is not None:  # The scale of the user's start is known.
            solvers[name].stop()
            _start_all(policy, context, solvers, status.offer)
            policy.exploring_until, policy.horizon = 0, _next_horizon(context)
            return _statuses(policy, context, solvers)
        elif status.converged:  # Resampling is due, and is given another solver's estimate.
            offers = [other.offer for other in statuses.values() if other.offer and not other.converged]
            _start(policy, context, solvers[name], offers[0] if offers else _at_incumbent(policy, context))
            statuses[name] = solvers[name].status(context)
    if any(status.rugged for status in statuses.values()) and context.told >= policy.horizon:
        _begin_exploring(policy, context)
    if context.told >= policy.exploring_until > 0:
        policy.exploring_until, e = 0, context.incumbent
        _start_all(
            policy,
            context,
            solvers,
            Start(
                e.point,
                e.score,
                e.constraints,
                np.full(context.axes.dimension, AFTER) if AFTER else _spacing(context, e),
            ),
        )
        if RESTART:
            context.run.idle = 10**9
        return _statuses(policy, context, solvers)
    held_back = HELD_BACK if policy.exploring_until else ()
    return {name: status for name, status in statuses.items() if status.applies and name not in held_back}


def _next_horizon(context: Context) -> int:
    return context.told + (
        remaining_budget(context) or max(context.told, FIRST_HORIZON * context.axes.dimension)
    )


def _begin_exploring(policy: Policy, context: Context) -> None:
    policy.horizon = _next_horizon(context)
    length = int(EXPLORING * (policy.horizon - context.told))
    policy.exploring_until = context.told + length
    if PACE and context.run.budget is not None:
        context.run.budget = context.run.told + length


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
    sums = weights.pop(SUMS, 0.0)
    return _normalized(weights | {name: sums * share for name, share in within.items()})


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
        multistart = CONSTRAINED_MULTISTART if context.constrained else MULTISTART
        shares[elsewhere] = left * statuses[elsewhere].trust * multistart * _fading(context)
        left -= shares[elsewhere]
    for name, share in _normalized(_weights(context, WEIGHTS, list(statuses))).items():
        shares[name] += left * share
    return _normalized(shares)


def _weights(context: Context, table: dict[str, float], names: list[str]) -> dict[str, float]:
    fading = _fading(context)
    return {name: table.get(name, 1.0) * (fading if name in FADING else 1.0) for name in names}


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
    quick = solver.name != "BFGS" or axes.dimension - len(axes.discrete) >= BFGS_LEADS_FROM
    return bool(quick and context.incumbent.score < account.held)


def _note_lead(policy: Policy, context: Context, name: str) -> None:
    account = policy.accounts.setdefault(name, Account())
    account.held, account.returns_at = context.incumbent.score, RETURN.get(name, 1.0) * context.told


def _start(policy: Policy, context: Context, solver: Solver, start: Start) -> None:
    solver.epoch += 1
    solver.start(context, start)
    if start.leads:
        _note_lead(policy, context, solver.name)


def _start_all(policy: Policy, context: Context, solvers: dict[str, Solver], guess: Start) -> None:
    """End every local run, so that the next ones begin at a guess, and at its scale."""
    policy.guess = guess
    for name, solver in solvers.items():
        if solver.local:
            solver.stop()
            policy.accounts[name] = Account()


def _next_start(policy: Policy, context: Context, solver: Solver, status: Status) -> Start:
    """Go to the incumbent if that is due. Else go anywhere, or every other time round the user's start."""
    if _is_due(policy, context, solver, status):
        return _at_incumbent(policy, context, first=policy.accounts[solver.name].held == FAILED)
    rng = random_stream(context, RESTARTING, solver.epoch * 100 + solver.operators[0])
    point, guess = rng.random(context.axes.dimension), policy.guess
    if guess is None or guess.scale is None or solver.epoch % 2 or not HOP:
        if DISTINCT and not context.constrained and solver.name != "CMA-ES":
            archive = context.archive
            visited = np.vstack([policy.visited.reshape(-1, len(point))[-100:], context.incumbent.point])
            far = squared_distances(archive.points, visited).min(axis=1) > DISTINCT**2 * len(point)
            far &= (archive.owners == archive.owners.max()) & (archive.scores != FAILED)
            if far.any():
                e = archive.entry(int(np.flatnonzero(far)[archive.scores[far].argmin()]))
                policy.visited = np.vstack([visited[:-1], e.point])
                return Start(e.point, e.score, e.constraints)
        return Start(point)
    scale = np.minimum(guess.scale * GUESS_WIDENING ** rng.random(), WIDEST)
    near = context.axes.clip(guess.point + 2.0 * scale * rng.standard_normal(len(point)))
    return Start(np.where(scale < WIDEST, near, point), scale=scale)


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
