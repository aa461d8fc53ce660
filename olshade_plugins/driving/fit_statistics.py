"""What a scientist reports of a fit: the parameters' covariance, or why it cannot be given."""

from dataclasses import dataclass

import numpy as np

from ..core.models.differences import CONVERGED, UNRESOLVED, Measurement, on_bound
from ..core.numerics.covariance import Estimate
from ..core.numerics.quiet import quietly
from ..core.ordering import FAILED
from ..core.solvers.jacobian import MOST_AXES, FiniteDifferences
from ..core.types import Bools, Floats
from .space_driver import SpaceDriver

_NEAR = 0.05  # Standard errors. The answer may have moved so far when it was too late to measure again.


class _Unavailable(Exception):
    """The covariance cannot be given, for the reason in the message."""


@dataclass(frozen=True, eq=False)
class Statistics:
    """The fields of `FitResult` that have these names, and sentences for its message."""

    covariance: Floats
    at_bound: Bools
    undetermined: Bools
    freedom: int | None
    remarks: list[str]


@quietly
def statistics(driver: SpaceDriver, numbers: Floats, residuals: Floats | None, absolute: bool) -> Statistics:
    """Work out the statistics of the answer `numbers` from the search's latest Jacobian.

    With `absolute`, the residuals' variance is taken to be 1.
    """
    space, size = driver.space, len(numbers)
    point = space.to_cube(numbers[None])[0]
    held, undetermined = np.zeros((2, size), bool)
    held[space.free] = on_bound(point, space.axes)[: len(space.free)]
    at_bound = held & space.continuous & ~space.unresolved(numbers) & ~space.out_of_reach(numbers)
    covariance, freedom, remarks = np.full((size, size), np.nan), None, []
    if at_bound.any():
        remarks.append(f"At a bound, and so without a standard error: {space.named(at_bound)}.")
    try:
        if (space.unresolved(numbers) | space.out_of_reach(numbers)).any():
            raise _Unavailable("the fit has not converged")
        if (free := space.continuous & ~at_bound).any():
            measurement = _measurement(driver, point, residuals)
            assert residuals is not None
            found, places = _estimate(driver, measurement, residuals, absolute), space.free[measurement.free]
            undetermined[places], freedom = found.undetermined, found.freedom
            slopes = space.slopes_at(numbers)[places]
            in_cube = found.unscaled * (1.0 if absolute else found.variance)
            covariance[np.ix_(places, places)] = in_cube * slopes * slopes[:, None]
            covariance[~free | undetermined] = covariance[:, ~free | undetermined] = np.nan
            covariance[undetermined, undetermined] = np.inf
    except _Unavailable as reason:
        remarks.append(f"There are no standard errors: {reason}.")
    if undetermined.any():
        remarks.append(f"The data do not determine {space.named(undetermined)}.")
    each = [at.start for at in space.places]  # A permutation has many numbers, and is one variable.
    return Statistics(covariance[np.ix_(each, each)], at_bound[each], undetermined[each], freedom, remarks)


def _measurement(driver: SpaceDriver, point: Floats, residuals: Floats | None) -> Measurement:
    state, solver = driver.state, driver.state.solvers[FiniteDifferences.name]
    assert isinstance(solver, FiniteDifferences)
    if driver.ledger.best is None or driver.ledger.best.score == FAILED:
        raise _Unavailable("one residual that is NaN fails a whole evaluation, so leave out any missing data")
    if state.config.noisy and (state.noisy or residuals is None):
        raise _Unavailable("differences cannot measure the Jacobian of a noisy model")
    if not state.config.shares_turns:
        raise _Unavailable("the population alone measures no Jacobian")
    if any(driver.ledger.columns.paired) or (state.polytope is not None and len(state.polytope.planes)):
        raise _Unavailable("equalities tie the parameters together")
    if state.axes.floats > MOST_AXES:
        raise _Unavailable(f"the Jacobian is measured for at most {MOST_AXES} variables")
    measurement = solver.measurement
    if (
        residuals is None
        or measurement is None
        or not (measurement.rounds and measurement.holds_at(state.axes.snap(point), residuals, _NEAR))
    ):
        raise _Unavailable(
            "the Jacobian is measured once a feasible fit has settled, which needs more evaluations"
        )
    return measurement


def _estimate(driver: SpaceDriver, measurement: Measurement, residuals: Floats, absolute: bool) -> Estimate:
    constrained = driver.is_restricted or len(driver.ledger.columns.paired) > 0
    if constrained and measurement.is_blocked:
        raise _Unavailable("a constraint is active")
    found = measurement.estimate(residuals, driver.state.loss)
    unsure = found is None or measurement.is_turned or (constrained and measurement.step is not None)
    if unsure and measurement.is_unfinished:
        raise _Unavailable("measuring the Jacobian needs more evaluations")
    if found is None:
        cause = "near the answer, the residuals fail or are too rough to measure their Jacobian"
        raise _Unavailable(cause + (", or a known constraint is in the way" if driver.is_restricted else ""))
    if np.isnan(found.length if absolute else found.variance) and not found.undetermined.all():
        few = "lie within f_scale" if driver.state.loss.is_robust else "are left over"
        raise _Unavailable(f"too few residuals {few} to estimate their variance")
    offset = np.fmin(found.length, found.offset) if absolute else found.offset
    if offset > CONVERGED and np.abs(found.step).max() > UNRESOLVED:
        raise _Unavailable("the fit has not converged" + ", or a constraint holds it back" * constrained)
    return found
