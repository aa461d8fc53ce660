"""Bayesian optimization by a confidence bound (Srinivas et al., 2010), which takes any result to be noisy.

Constraints and failures weigh it by the probability of success (Gardner et al., 2014), and pending
evaluations are imputed as by the kriging believer (Ginsbourger, Le Riche and Carraro, 2010). Ours keeps few
results, takes one gradient step of its hyperparameters for each new one, and draws the bound's width at
random.
"""

from dataclasses import dataclass, field

import numpy as np

from ... import batch
from ...context import Context
from ...evolution.run import ARRAY
from ...first_sample import first_sample, is_designed
from ...portfolio.solver import NOT_APPLICABLE, Role, Solver, Status
from ...types import Floats
from .candidates import ACQUIRED, acquire
from .surrogate import Surrogate, refit, refit_hazard

_FIRST_RESULTS = 5  # What its model needs, whatever the number of axes.
_MOST_AXES = 100
_MOST_LABELLED = 24  # With more bits and categories, local search is far quicker.


@dataclass(eq=False)
class BayesianOptimization(Solver):
    """It works from all the results, and so has no runs."""

    name = "Bayesian optimization"
    operators = (ACQUIRED,)
    role = Role.SURROGATE
    cost = 3.0
    needs_exact = False
    populates = reads_pending = repaired = True
    version = 2

    surrogate: Surrogate = field(default_factory=Surrogate)

    def status(self, context: Context) -> Status:
        axes = context.axes
        suited = (
            axes.dimension <= _MOST_AXES and len(axes.labelled) <= _MOST_LABELLED and not axes.permutations
        )
        if not (suited and context.config.bayes) or (
            context.run.stage == ARRAY and is_designed(context.config)
        ):
            return NOT_APPLICABLE
        return Status()

    def prepare(self, context: Context) -> None:
        if len(context.archive) >= _FIRST_RESULTS:
            refit(self.surrogate, context.archive, context.axes)
            refit_hazard(self.surrogate, context.hazard, context.axes)

    def propose(self, context: Context, rng: np.random.Generator) -> tuple[Floats, Floats]:
        if len(self.surrogate.leaders):
            return acquire(context, self.surrogate, rng)
        if context.run.stage == ARRAY:
            return first_sample(context, rng, _FIRST_RESULTS)
        return rng.random((1, context.axes.dimension)), batch.blank_tickets(1, ACQUIRED, context.run.number)
