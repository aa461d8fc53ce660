"""What a scientist reports of a fit: the parameters' covariance, or why it cannot be given."""

from dataclasses import dataclass

import numpy as np

from ..core.numerics.covariance import estimate
from ..core.numerics.quiet import quietly
from ..core.ordering import FAILED
from ..core.solvers.jacobian import MOST_AXES, ON_BOUND, FiniteDifferences, Measurement
from ..core.types import Bools, Floats
from .space_driver import SpaceDriver

_CONVERGED = 0.2  # The most that a linear model may move the answer: a root mean square, in standard errors.
_UNRESOLVED = 1e-11  # A move of the cube that is too short to be made, as on exact data.
_MOST_NAMED = 10


class _Unavailable(Exception):
    """The covariance cannot be given, for the reason in the message."""


@dataclass(frozen=True, eq=False)
class Statistics:
    """The fields of `FitResult` that have these names, and sentences for its message."""

    covariance: Floats
    at_bound: Bools
    undetermined: Bools
    remarks: list[str]


@quietly
def statistics(driver: SpaceDriver, numbers: Floats, residuals: Floats | None) -> Statistics:
    """Work out the statistics of the answer `numbers` from the search's latest Jacobian."""
    space, size = driver.space, len(numbers)
    point, variable = space.to_cube(numbers[None])[0], space.low < space.high
    continuous = variable & (space.steps == 0.0)
    at_bound, undetermined = np.zeros((2, size), bool)
    at_bound[space.free] = (np.minimum(point, 1.0 - point) <= ON_BOUND)[: len(space.free)]
    at_bound &= continuous
    covariance, remarks = np.full((size, size), np.nan), []
    if at_bound.any():
        remarks.append(f"At a bound, and so without a standard error: {_named(driver, at_bound)}.")
    try:
        if (free := continuous & ~at_bound).any():
            measurement = _measurement(driver, point, residuals)
            assert residuals is not None
            places = space.free[measurement.free]
            in_cube, undetermined[places] = _covariance(driver, measurement, residuals)
            slopes = space.slopes_at(numbers)[places]
            covariance[np.ix_(places, places)] = in_cube * slopes * slopes[:, None]
            covariance[~free | undetermined] = covariance[:, ~free | undetermined] = np.nan
            covariance[undetermined, undetermined] = np.inf
    except _Unavailable as reason:
        remarks.append(f"There are no standard errors: {reason}.")
    if undetermined.any():
        remarks.append(f"The data do not determine {_named(driver, undetermined)}.")
    return Statistics(covariance, at_bound, undetermined, remarks)


def _measurement(driver: SpaceDriver, point: Floats, residuals: Floats | None) -> Measurement:
    state, solver = driver.state, driver.state.solvers[FiniteDifferences.name]
    assert isinstance(solver, FiniteDifferences)
    if driver.best is None or driver.best.score == FAILED:
        raise _Unavailable("one residual that is NaN fails a whole evaluation, so leave out any missing data")
    if state.config.noisy and (state.noisy or residuals is None):
        raise _Unavailable("differences cannot measure the Jacobian of a noisy model")
    if not state.config.shares_turns:
        raise _Unavailable("the population alone measures no Jacobian")
    if any(driver.columns.paired) or (state.polytope is not None and len(state.polytope.planes)):
        raise _Unavailable("equalities tie the parameters together")
    if state.axes.dimension - len(state.axes.discrete) > MOST_AXES:
        raise _Unavailable(f"the Jacobian is measured for at most {MOST_AXES} variables")
    measurement = solver.measurement
    if (
        residuals is None
        or measurement is None
        or not (measurement.rounds and measurement.holds_at(state.axes.snap(point), residuals))
    ):
        raise _Unavailable(
            "the Jacobian is measured once a feasible fit has settled, which needs more evaluations"
        )
    return measurement


def _covariance(driver: SpaceDriver, measurement: Measurement, residuals: Floats) -> tuple[Floats, Bools]:
    found = None
    if np.isfinite(measurement.roughness).all():
        found = estimate(residuals, measurement.jacobian, measurement.errors, driver.state.loss)
    if found is None and measurement.trying.any():
        raise _Unavailable("measuring the Jacobian needs more evaluations")
    if found is None:
        cause = "near the answer, the residuals fail or are too rough to measure their Jacobian"
        raise _Unavailable(cause + (", or a known constraint is in the way" if driver.known else ""))
    if np.isnan(found.variance) and not found.undetermined.all():
        few = "lie within f_scale" if driver.state.loss.is_robust else "are left over"
        raise _Unavailable(f"too few residuals {few} to estimate their variance")
    if found.offset > _CONVERGED and np.abs(found.step).max() > _UNRESOLVED:
        raise _Unavailable("the fit has not converged, or a constraint holds it back")
    return found.covariance, found.undetermined


def _named(driver: SpaceDriver, chosen: Bools) -> str:
    names = [
        driver.space.names[index] if driver.space.names else f"x[{index}]" for index in np.flatnonzero(chosen)
    ]
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more
