"""Dividing the evaluations among the solvers, with several objectives.

The solvers that make runs minimize one weighted sum after another, and count together as one proposer. Each
proposer's share follows what its results have lately added to the front.
"""

from ..context import RESTARTING, Context, random_stream
from ..fronts.scalarization import weighted_sum
from ..ordering import FAILED, gains, violation_of
from ..types import Score
from . import shares
from .memory import Account, Policy
from .shares import Contender, normalized
from .solver import Role, Solver

SUMS = "weighted sums"

CREDIT_BOOST = 6.0  # How many times its weight the proposer gains that has lately added the most.
SUM_WEIGHT = 0.5  # Against any other proposer's.
SUM_BUDGET, SUM_SHARE = 30, 0.15  # A weighted sum's evaluations: per variable, or a share of all so far.
SUM_PATIENCE, SUM_GAIN = 2.5, 1e-3  # The first sums end after so many per variable that gain less than this.


def divide(policy: Policy, context: Context, contenders: dict[str, Contender]) -> dict[str, float]:
    """Give each solver's share."""
    summing = {name: one for name, one in contenders.items() if one.solver.has_runs}
    others = {name: one for name, one in contenders.items() if name not in summing}
    divided, left = shares.claimed(policy, context, others)
    within = shares.divide(policy, context, summing)
    weights = {
        name: max(
            shares.affordable(context, one.solver) * shares.timely(context, one.status),
            shares.NEGLIGIBLE * one.solver.populates,
        )
        for name, one in others.items()
        if one.solver.role is Role.POPULATION
    }
    if within:
        weights[SUMS] = SUM_WEIGHT * sum(
            share * shares.affordable(context, summing[name].solver) for name, share in within.items()
        )
    for name, merit in policy.credit.merits(list(weights)).items():
        weights[name] *= 1.0 + CREDIT_BOOST * merit
    sums = weights.pop(SUMS, 0.0)
    weights = normalized(weights | {name: sums * share for name, share in within.items()})
    return normalized(divided | {name: left * weight for name, weight in weights.items()})


def proposers(solvers: dict[str, Solver]) -> list[str]:
    """Say for each solver who gets the credit for its results."""
    return [SUMS if solver.has_runs else name for name, solver in solvers.items()]


def note_sum(context: Context, spent: int, previous_best: Score) -> None:
    """Count results that went to the present weighted sum, and note whether they gained much."""
    if (present := context.weighted_sum) is not None and spent:
        present.spent += spent
        if (
            context.incumbent.score < previous_best
            and gains(previous_best, context.incumbent.score) > SUM_GAIN
        ):
            present.improved_at = present.spent


def renew_weighted_sum(policy: Policy, context: Context, solvers: dict[str, Solver]) -> None:
    """Go on to the next sum when the last has had its budget, or early on has stalled."""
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
        if solver.has_runs:
            solvers[name], policy.accounts[name] = type(solver)(epoch=solver.epoch + 1), Account()
