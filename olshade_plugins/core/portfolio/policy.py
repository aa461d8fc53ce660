"""The policy: who gets the next evaluations, and when a solver's run begins and ends.

It alone reads the solvers' statuses, and it knows no solver by name. `shares` and `front_shares` divide the
evaluations, and `starts` says where runs begin. docs/algorithm.md states all of it in words.
"""

from ..context import Context, remaining_budget
from ..evolution.run import ARRAY
from ..ordering import FAILED, value_of, violation_of
from . import front_shares, shares, starts
from .memory import Account, Policy
from .shares import Contender
from .solver import News, Role, Solver, Start, Status

LOOK_AHEAD = 4.0  # Evaluations. The turn goes to the solver that will be owed the most after these.
PAUSE = 2.0  # Before a local solver returns to the incumbent, against the length of its last run there.


def pass_turn(policy: Policy, context: Context, solvers: dict[str, Solver]) -> None:
    """Choose who proposes next, start it anew if it needs that, and let it prepare."""
    if context.objectives > 1:
        front_shares.renew_weighted_sum(policy, context, solvers)
    contenders = _contenders(policy, context, solvers)
    divided = (shares if context.objectives == 1 else front_shares).divide(policy, context, contenders)
    policy.reads_pending = any(solvers[name].reads_pending for name in divided)
    handed, policy.settled = max(0, context.asked - policy.settled), context.asked
    for name, share in divided.items():
        policy.accounts[name].owed += handed * share
    if (last := policy.accounts.get(policy.turn)) is not None:
        last.owed, last.spent = last.owed - handed, last.spent + handed
    policy.turn = name = max(
        divided, key=lambda name: policy.accounts[name].owed + LOOK_AHEAD * divided[name]
    )
    solver, status, due, _ = contenders[name]
    if solver.role is Role.FIT and status.converged and policy.fit.is_due(context):
        _start(policy, context, solver, policy.fit.next(context, status.offer))
    if not solver.has_runs:
        solver.prepare(context)
        return
    if not (due or _has_ended(context, status)):
        solver.prepare(context)
        if not _has_ended(context, status := solver.status(context)):
            return
        due = _is_due(policy, context, solver, status)
    if due:
        start = starts.at_incumbent(policy, context, first=not policy.accounts[name].runs)
    else:
        start = starts.elsewhere(
            policy, context, solver, shares.exploring(policy, context, contenders).get(name, 0.0)
        )
    _start(policy, context, solver, start)
    solver.prepare(context)


def note_results(policy: Policy, context: Context, proposers: list[Solver], news: News) -> None:
    """Hear of results, each with the solver that proposed it."""
    policy.heard_at = context.asked
    policy.fit.note(news)
    if context.objectives > 1:
        front_shares.note_sum(context, sum(solver.has_runs for solver in proposers), news.previous_best)
    elif context.incumbent.score < news.previous_best and context.run.stage != ARRAY:
        solver = proposers[news.scores.argmin()]
        account = policy.accounts.get(solver.name, Account())
        if solver.role in (Role.GLOBAL, Role.POPULATION) or (account.runs and not account.refining):
            policy.finder = solver.name


def _contenders(policy: Policy, context: Context, solvers: dict[str, Solver]) -> dict[str, Contender]:
    """Read the solvers that can take part, and pass on what they offer each other."""
    sampling = context.run.stage == ARRAY
    startable = context.incumbent.score != FAILED and (context.objectives == 1 or context.weighted_sum)
    statuses = {
        name: solver.status(context)
        for name, solver in solvers.items()
        if solver.populates or solver.reads_residuals or (not sampling and (startable or not solver.has_runs))
    }
    contenders = {}
    policy.smooth |= any(status.smooth for status in statuses.values())
    context.noisy = context.config.noisy and not any(status.noise_free for status in statuses.values())
    for name, status in statuses.items():
        if not (status.applies or status.converged):
            continue
        solver = solvers[name]
        if name not in policy.accounts:
            policy.accounts[name] = Account()
        if solver.role is Role.MEASURING and status.converged:
            if status.offer is not None:  # The scale of the user's start is known.
                solver.stop()
                _start_over(policy, solvers, status.offer)
                return _contenders(policy, context, solvers)
            estimates = [
                one.offer
                for other, one in statuses.items()
                if one.offer and solvers[other].role is Role.GLOBAL
            ]
            _start(
                policy, context, solver, estimates[0] if estimates else starts.at_incumbent(policy, context)
            )
            if not (status := solver.status(context)).applies:
                continue
        if solver.role is Role.FIT and policy.fit.ends(context, status):
            solver.stop()
            status = solver.status(context)
        leads = solver.role is Role.LOCAL and _leads(context, status)
        if solver.role is Role.LOCAL and status.best is not None and status.best <= context.incumbent.score:
            _note_lead(policy.accounts[name], context, status)
        contenders[name] = Contender(solver, status, _is_due(policy, context, solver, status), leads)
    return contenders


def _leads(context: Context, status: Status) -> bool:
    return not status.converged and (status.best is None or bool(status.best <= context.incumbent.score))


def _has_ended(context: Context, status: Status) -> bool:
    """Whether a run has converged, or by its own forecast cannot beat the incumbent."""
    best = context.incumbent.score
    hopeless = status.forecast > value_of(best) and not violation_of(best) and not _leads(context, status)
    return bool(status.converged or hopeless)


def _is_due(policy: Policy, context: Context, solver: Solver, status: Status) -> bool:
    """Whether a local solver is to be sent to an incumbent that it has not refined."""
    account = policy.accounts[solver.name]
    if solver.role is not Role.LOCAL or _leads(context, status) or context.told < account.returns_at:
        return False
    quick = context.axes.floats >= solver.leads_from
    return bool(quick and context.incumbent.score < account.held)


def _note_lead(account: Account, context: Context, status: Status) -> None:
    """A solver that has had a long run at the incumbent pauses, but not past the last chance of another."""
    account.held, account.refining = context.incumbent.score, True
    if not status.converged:
        account.returns_at = context.told + PAUSE * account.spent
        if (left := remaining_budget(context)) is not None:
            account.returns_at = min(account.returns_at, context.told + left - account.spent)


def _start(policy: Policy, context: Context, solver: Solver, start: Start) -> None:
    account = policy.accounts[solver.name]
    account.runs, account.spent, account.refining = account.runs + 1, 0, start.leads
    if start.leads:
        account.held = context.incumbent.score
    else:
        account.restarts += 1
    solver.epoch += 1
    solver.start(context, start)


def _start_over(policy: Policy, solvers: dict[str, Solver], guess: Start) -> None:
    """End every run, so that the next ones begin at a guess, and at its scale."""
    policy.guess = guess
    for name, solver in solvers.items():
        if solver.has_runs:
            solver.stop()
            policy.accounts[name] = Account()
