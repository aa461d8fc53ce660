"""The default termination: a budget, and an earlier end once the search has long gained nothing."""

from typing import Any

import numpy as np

from ..core.fronts.dominance import epsilon_indicator, ideal_and_range, normalized
from ..core.options.presets import DEFAULT_BUDGET_PER_VARIABLE
from ..core.ordering import bounded, value_of, violation_of
from ..core.types import Floats
from ..results.ledger import Ledger

_LEAST_BUDGET = 10_000
_LEAST_PATIENCE, _PATIENCE_PER_VARIABLE = 2000, 100  # In evaluations. pymoo's own default waits for 3,000.
_TOLERANCE = 1e-6  # pymoo's own. Where the whole descent is less than 1, it is a share of that.
_ROUNDING = 1e-12
_FRONT_TOLERANCE = 5e-4  # The members' mean lead over an earlier front, in its spans.

Gain = tuple[int, Any, Any]
"""The number of results at the last gain, and the best value or the front, then and at first."""


def default_budget(variables: int) -> int:
    """Count the evaluations that are spent at most, if no termination is given."""
    return max(_LEAST_BUDGET, DEFAULT_BUDGET_PER_VARIABLE * variables)


def last_gain(gain: Gain | None, ledger: Ledger, dimension: int) -> Gain | None:
    """Bring the record up to date. There is none until a result is feasible."""
    if ledger.best is None or violation_of(ledger.best.score):
        return None
    now: Any = float(value_of(ledger.best.score)) if ledger.front is None else ledger.front.values
    if gain is None:
        return ledger.told, now, now
    _, then, first = gain
    if ledger.front is None:
        gained = then - now > _TOLERANCE * min(1.0, first - now) + _ROUNDING * abs(now)
    else:  # Comparing fronts is dear, so it waits until it decides something.
        gained = (
            has_stalled(gain, ledger, dimension)
            and _mean_lead(bounded(now), bounded(then)) > _FRONT_TOLERANCE
        )
    return (ledger.told, now, first) if gained else gain


def has_stalled(gain: Gain | None, ledger: Ledger, dimension: int) -> bool:
    """Whether the wait since the last gain is long, and for one objective as long as the search before it."""
    if gain is None:
        return False
    patience = max(_LEAST_PATIENCE, _PATIENCE_PER_VARIABLE * dimension)
    return ledger.told - gain[0] >= max(patience, gain[0] if ledger.front is None else 0)


def _mean_lead(front: Floats, earlier: Floats) -> float:
    units = ideal_and_range(front, front)
    leads = epsilon_indicator(normalized(front, units), normalized(earlier, units)).min(axis=1)
    return float(np.maximum(leads, 0.0).mean())
