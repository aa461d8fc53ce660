"""Derivative-free Gauss-Newton in a trust region, after DFO-GN (Cartis and Roberts, 2019).

Ours keeps spare points, from which its model learns curvature. It probes where the model's slopes have the
most variance, in place of geometry steps by Lagrange polynomials, and scales the region by the Jacobian.
"""

from dataclasses import dataclass, field

import numpy as np

from ... import batch
from ...context import Context
from ...ordering import FAILED
from ...portfolio.solver import NOT_APPLICABLE, News, Role, Solver, Start, Status
from ...types import Bools, Floats
from .hops import HOP, Hops, draw_hops
from .planning import Plan, plan_next
from .run import STEP_COLUMNS, Run

STEP, PROBE = 24, 25

_MOST_AXES = 500  # With more, the model is not worth its cost.
_SKILL = 0.98
_FIRST_SCALE = 0.04  # Of the cube, if nothing is known of the start.
_HAIR = 1e-13  # A start that was told without residuals is asked for so near that it is no repeat.
_LEAST_INSIDE = 0.7  # A probe turns round if the bounds leave it less than this share of the other way.
_SPARE_REACH, _SPARE_SCATTER = (0.3, 2.5), 0.3  # Of a probe for a spare worker, in steps and their lengths.


@dataclass(eq=False)
class GaussNewton(Solver):
    """One run after another. It applies once results have come with their residuals."""

    name = "Gauss-Newton"
    operators = (STEP, PROBE, HOP)
    role = Role.FIT
    reads_residuals = True
    version = 2

    run: Run | None = None
    plan: Plan | None = None
    """A run without one has converged."""
    hops: Hops = field(default_factory=Hops)
    """Those since the last run."""
    fresh: bool = False
    """Whether the next batch is the first of its plan."""

    def status(self, context: Context) -> Status:
        if not (
            context.residual_count
            and context.config.gauss_newton
            and 0 < len(context.axes.ordered) <= _MOST_AXES
        ):
            return NOT_APPLICABLE
        run, plan, hop = self.run, self.plan, self.hops.best
        if run is None:
            return Status(skill=_SKILL, converged=True, offer=None if hop is None else Start(hop))
        forecast = plan.forecast if plan else 0.0
        return Status(
            skill=_SKILL, best=run.found, forecast=forecast, converged=not plan, offer=Start(run.centre)
        )

    def start(self, context: Context, start: Start) -> None:
        axes, best = context.axes, context.incumbent
        scale = np.full(axes.dimension, _FIRST_SCALE) if start.scale is None else start.scale
        scale = np.maximum(scale * axes.magnitudes(start.point), axes.bin_widths(start.point))
        self.run = run = Run(axes.snap(start.point), scale, scale, start.leads)
        if start.score == best.score and context.residuals is not None:
            run.add(
                axes.snap(best.point)[None],
                np.array([best.score]),
                [context.residuals],
                best.constraints[None],
            )
        self._replan(context, run)

    def stop(self) -> None:
        self.run, self.plan, self.hops = None, None, Hops()

    def learn(self, context: Context, news: News, own: Bools) -> None:
        if HOP in news.operators.tolist():
            self.hops.note(context, news)
        if (run := self.run) is None or not (own := own & (news.tickets[:, batch.EPOCH] == self.epoch)).any():
            return
        rows = np.flatnonzero(own).tolist()
        run.since_step += len(rows)
        merits = np.where(news.scores == FAILED, np.inf, run.merits(news.scores, news.constraints))
        steps = [row for row in rows if news.operators[row] == STEP]
        for row in steps:
            run.judge(float(merits[row]), news.tickets[row, STEP_COLUMNS], context.axes)
        kept = {row: each for row in rows if (each := news.residuals_of(row)) is not None}
        if usable := list(kept):
            points = context.axes.snap(news.points[usable])
            run.add(points, news.scores[usable], list(kept.values()), news.constraints[usable])
        elif not steps:
            run.shrink()
        self._replan(context, run)

    def prepare(self, context: Context) -> None:
        run, plan, pending = self.run, self.plan, context.asked - context.told
        if run is None or plan is None:  # Between runs, hops take the turn.
            return
        if plan.move is None:
            self.fresh = not pending or not (plan.issued or run.since_step)
        else:
            self.fresh = not pending or context.told >= run.awaited_until
            if self.fresh:
                run.awaited_until = context.told + 2 * pending + 2
        plan.issued = True

    def _replan(self, context: Context, run: Run) -> None:
        centre = run.centre
        try:
            self.plan = plan_next(run, context)
        except np.linalg.LinAlgError:
            self.plan = None
        if (centre != run.centre).any():
            run.awaited_until = 0

    def propose(self, context: Context, rng: np.random.Generator) -> tuple[Floats, Floats]:
        run, plan, axes = self.run, self.plan, context.axes
        if run is None or plan is None:
            points = draw_hops(context, rng)
            return points, batch.blank_tickets(len(points), HOP)
        if plan.move is not None and self.fresh:
            tickets = batch.blank_tickets(1, STEP, self.epoch)
            tickets[:, STEP_COLUMNS] = plan.payload
            return axes.clip(_moved(run, plan, plan.move[None])), tickets
        moves = _probes(run, plan, rng) if self.fresh else _spare_probe(plan, rng)
        ahead, behind = (axes.clip(_moved(run, plan, side)) for side in (moves, -moves))
        reach = [
            (((each - run.centre)[:, plan.moving] / plan.lengths) ** 2).sum(axis=1)
            for each in (ahead, behind)
        ]
        points = np.where((reach[0] < _LEAST_INSIDE**2 * reach[1])[:, None], behind, ahead)
        return points, batch.blank_tickets(len(points), PROBE, self.epoch)


def _moved(run: Run, plan: Plan, moves: Floats) -> Floats:
    points = np.tile(run.centre, (len(moves), 1))
    points[:, plan.moving] += moves * plan.lengths
    return points


def _probes(run: Run, plan: Plan, rng: np.random.Generator) -> Floats:
    """Give the planned probes, with the start itself if its residuals are not known.

    Slopes that are still unmeasured go either way, since a probe of theirs may have failed.
    """
    if len(run.scores) > len(plan.moving):
        return plan.probes
    probes = plan.probes * rng.choice([-1.0, 1.0], (len(plan.probes), 1))
    return probes if len(run.scores) else np.vstack([_HAIR / plan.lengths, probes])


def _spare_probe(plan: Plan, rng: np.random.Generator) -> Floats:
    """Give a worker something to add while the plan is under way: a mix of the probes, or a variant step."""
    span = plan.probes if plan.move is None and len(plan.probes) > 1 else np.eye(len(plan.moving))
    direction = rng.standard_normal((1, len(span))) @ span
    direction /= np.linalg.norm(direction)
    if plan.move is None:
        return direction
    return rng.uniform(*_SPARE_REACH) * plan.move + _SPARE_SCATTER * np.linalg.norm(plan.move) * direction
