"""Bayesian optimization by expected improvement (Jones, Schonlau and Welch, 1998).

Constraints weigh it by the probability of feasibility (Gardner et al., 2014), and pending evaluations are
imputed as by the kriging believer (Ginsbourger, Le Riche and Carraro, 2010). Ours keeps few results, takes
one gradient step of its hyperparameters for each new one, and penalizes distance from the best results.
"""

from dataclasses import dataclass, field

import numpy as np

from ... import batch
from ...context import Context
from ...evolution.run import ARRAY
from ...first_sample import first_sample
from ...portfolio.solver import NOT_APPLICABLE, News, Solver, Status
from ...types import Bools, Floats
from .candidates import ACQUIRED, acquire
from .surrogate import Surrogate, refit

_FIRST_RESULTS = 5  # What its model needs, whatever the number of axes.
_MOST_RESULTS, _MOST_FRONT_RESULTS = 400, 120  # Not counting those that were cut short.
_MOST_AXES = 100
_MOST_LABELLED = 24  # With more bits and categories, local search is far quicker.
_OPENING_PER_AXIS, _LONGEST_OPENING = 5, 30  # Results. A longer opening delays the trust region.
_MOST_OPENING_AXES, _SHORT_BUDGET = 14, 100
_OPENING_TRUST, _FIRST_TRUST = 0.13, 0.97
_LAST_TRUST, _HALFWAY = 0.8, 130  # What the trust falls to, and the results by which it is halfway there.
_LAST_FLOAT_TRUST, _FLOAT_HALFWAY = 0.5, 70  # Floats alone may be smooth, and then local solvers are quicker.
_UNRESOLVED = 0.05  # Of each axis. A model of the whole box cannot tell nearer results apart.
_REFINED = 1e-3  # Once local solvers have brought them this near, it seeks other basins again.


@dataclass(eq=False)
class BayesianOptimization(Solver):
    """It serves short studies whose levels, pruned trials or log scales suggest a rugged objective."""

    name = "Bayesian optimization"
    operators = (ACQUIRED,)
    populates = True
    repaired = True

    surrogate: Surrogate = field(default_factory=Surrogate)
    started: bool = False
    """Whether the user has given a point to start from, which on free floats the trust region refines."""

    def status(self, context: Context) -> Status:
        if not is_serving(context) or (self.started and not _misleads_local_models(context)):
            return NOT_APPLICABLE
        if context.run.stage == ARRAY:  # A long study needs its first population spread evenly.
            config = context.config
            designed = config.init_share or config.population_size or config.start != "orthogonal"
            return Status(trust=1.0) if _may_be_short(context) and not designed else NOT_APPLICABLE
        if (spread := _spread_of_best(context)) < _UNRESOLVED and (self.started or spread > _REFINED):
            return Status(trust=_OPENING_TRUST)
        if _misleads_local_models(context):
            return Status(trust=_falling_trust(context, _LAST_TRUST, _HALFWAY))
        if not _has_log_floats(context):
            return Status(trust=_OPENING_TRUST)
        if spread < _UNRESOLVED:
            return Status(trust=_LAST_FLOAT_TRUST)
        return Status(trust=_falling_trust(context, _LAST_FLOAT_TRUST, _FLOAT_HALFWAY))

    def learn(self, context: Context, news: News, own: Bools) -> None:
        self.started = self.started or batch.START in news.operators.tolist()

    def prepare(self, context: Context) -> None:
        if len(context.archive) >= _FIRST_RESULTS:
            refit(self.surrogate, context.archive, context.axes)

    def propose(self, context: Context, rng: np.random.Generator) -> tuple[Floats, Floats]:
        if len(self.surrogate.leaders):
            return acquire(context, self.surrogate, _may_be_short(context), rng)
        if context.run.stage == ARRAY:
            return first_sample(context, rng, _FIRST_RESULTS)
        return rng.random((1, context.axes.dimension)), batch.blank_tickets(1, ACQUIRED, context.run.number)


def is_serving(context: Context) -> bool:
    """Whether the problem suits it, and the study is still short enough for its cost."""
    affordable = (
        context.told - context.cut_short < (_MOST_RESULTS if context.objectives == 1 else _MOST_FRONT_RESULTS)
        and context.config.bayes
        and context.axes.dimension <= _MOST_AXES
        and len(context.axes.labelled) <= _MOST_LABELLED
        and not context.axes.permutations
        and not _is_design(context)
    )
    return affordable and (
        _misleads_local_models(context) or _has_log_floats(context) or _is_opening(context)
    )


def _falling_trust(context: Context, last: float, halfway: int) -> float:
    return last + (_FIRST_TRUST - last) / (1.0 + ((context.told - context.cut_short) / halfway) ** 4)


def _misleads_local_models(context: Context) -> bool:
    return len(context.axes.discrete) > 0 or context.cut_short > 0


def _has_log_floats(context: Context) -> bool:
    """Whether a short study looks like the tuning of a model: log scales, and no residuals to fit."""
    plain = _is_plain(context) and not context.residual_count
    return context.axes.logarithmic and plain and _may_be_short(context)


def _spread_of_best(context: Context) -> float:
    """Measure how far the best results, one for each axis and two more, lie from the first of them."""
    archive, count = context.archive, context.axes.dimension + 2
    if len(rows := archive.scores.argsort(kind="stable")[:count]) < count:
        return 1.0
    best = np.where(archive.unused[rows], 0.0, archive.points[rows])
    return float(np.abs(best - best[0]).max())


def _is_opening(context: Context) -> bool:
    """Whether it serves free floats, at the start of a study that may be short."""
    return (
        context.told < min(_OPENING_PER_AXIS * context.axes.dimension, _LONGEST_OPENING)
        and context.objectives == 1
        and context.axes.dimension <= _MOST_OPENING_AXES
        and (context.budget or 0) <= _SHORT_BUDGET
        and _is_plain(context)
    )


def _is_plain(context: Context) -> bool:
    return not (context.constrained or context.polytope or context.config.noisy)


def _may_be_short(context: Context) -> bool:
    """Whether the study may end while it still serves."""
    return (context.budget or 0) <= _MOST_RESULTS


def _is_design(context: Context) -> bool:
    """Whether a longer study has constraints and linear floats. The trust region is then quicker."""
    axes, long = context.axes, max(context.budget or 0, context.told) > _SHORT_BUDGET
    numeric = len(axes.discrete) < axes.dimension and not (len(axes.unordered) or context.cut_short)
    return context.constrained and numeric and long and not axes.logarithmic
