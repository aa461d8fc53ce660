"""Where a run begins, and at what scale."""

import math
from dataclasses import replace

import numpy as np

from ..archive import Entry
from ..context import RESTARTING, Context, random_stream
from ..numerics.distances import squared_distances
from ..types import Floats
from .memory import Policy
from .places import is_near
from .shares import horizon
from .solver import Role, Solver, Start

NARROWEST, WIDEST = 0.01, 0.16  # A start's scale, if the user has given none.
NEIGHBOURS = 2  # For each variable: see `_spacing`.
HOP = 2.0  # The length of a hop, in the scales of the run that follows it.
NARROW_SHARE = 0.5  # The evaluations of a global solver's narrow runs, against those of its wide ones.


def at_incumbent(policy: Policy, context: Context, first: bool = False) -> Start:
    """Give the incumbent, at the scale of a guess near it. A first run begins at a guess that is not."""
    entry, guess, ordered = context.incumbent, policy.guess, context.axes.ordered
    scale = None if first else _spacing(context, entry)
    if guess is not None and guess.scale is not None and len(ordered):
        near = is_near(entry.point[ordered], guess.point[ordered], guess.scale[ordered])
        entry, scale = (entry if near or not first else guess), (guess.scale if near or first else scale)
    return Start(entry.point, entry.score, entry.constraints, scale, leads=True)


def elsewhere(policy: Policy, context: Context, solver: Solver, share: float) -> Start:
    """Begin a run that explores, for a solver with this share of exploring."""
    account = policy.accounts[solver.name]
    rng = random_stream(context, RESTARTING, solver.epoch * 100 + solver.operators[0])
    if solver.role is Role.LOCAL:
        if account.restarts % 2:
            return _hop(policy, context, rng)
        return _at_distinct_member(policy, context) or Start(rng.random(context.axes.dimension))
    # Wide runs, each planned for all that is left, take turns with short, narrow ones (BIPOP: Hansen, 2009).
    account.wide_lead += int(NARROW_SHARE * account.spent) if account.wide else -account.spent
    account.wide = account.wide_lead <= 0 or context.noisy
    if not account.wide:
        return _hop(policy, context, rng)
    budget = share * horizon(context)
    if account.runs:
        return Start(rng.random(context.axes.dimension), budget=budget)
    return replace(at_incumbent(policy, context, first=True), budget=budget)


def _hop(policy: Policy, context: Context, rng: np.random.Generator) -> Start:
    """Jump from the user's start or the incumbent, at a random scale, as in basin hopping."""
    centre, least = context.incumbent.point, np.full(context.axes.dimension, NARROWEST)
    if policy.guess is not None and policy.guess.scale is not None:
        centre, least = policy.guess.point, np.minimum(policy.guess.scale, WIDEST)
    scale = least * (WIDEST / least) ** rng.random()
    return Start(context.axes.clip(centre + HOP * scale * rng.standard_normal(len(scale))), scale=scale)


def _at_distinct_member(policy: Policy, context: Context) -> Start | None:
    """Give the population's best member that is far from the incumbent and from the earlier starts.

    Under constraints there is none, since the good members crowd round one corner.
    """
    if context.constrained or context.objectives > 1:
        return None
    policy.visited.add(context.incumbent.point)
    if (member := policy.visited.best_apart(context.run.population)) is None:
        return None
    policy.visited.add(member.point)
    return Start(member.point, member.score)


def _spacing(context: Context, entry: Entry) -> Floats:
    """Take a scale from the way to a result's neighbours, a few for each variable."""
    dimension = context.axes.dimension
    squares = np.sort(squared_distances(entry.point[None], context.archive.points)[0])
    spacing = math.sqrt(squares[: NEIGHBOURS * dimension][-1] / dimension)
    return np.full(dimension, min(max(spacing, NARROWEST), WIDEST))
