"""When a fit needs no more evaluations: several starts have led to its minimum, and that is measured."""

from .solvers.jacobian import FiniteDifferences
from .state import State

_CONFIRMATIONS, _RUNS = 5, 10  # Starts near the user's lead back to its minimum, so others must be tried too.


def confirming_starts(state: State) -> int:
    """Count the starts that led to the incumbent's minimum, or give 0 while the fit should go on."""
    fit, differences = state.policy.fit, state.solvers[FiniteDifferences.name]
    assert isinstance(differences, FiniteDifferences)
    tally, best = fit.tally, state.incumbent
    if state.noisy or tally.confirmations < _CONFIRMATIONS or tally.runs < _RUNS or not tally.is_of(best):
        return 0
    return tally.confirmations if fit.has_refined(best) and differences.is_done(state) else 0
