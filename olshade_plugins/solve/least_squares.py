"""A whole fit of a model to data in one call."""

from __future__ import annotations  # So that `help` shows the short names of unions.

import os
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core.options.settings import Settings
from ..known import Known
from ..results.outcomes import EQUALITY_TOLERANCE
from ..results.residuals import as_loss
from ..results.result import FitResult
from ..space.bounds import Bounds
from .call import Call
from .errors import Catch
from .evaluation import Function, Functions
from .workers import Map


def least_squares(
    residuals: Function,
    bounds: Bounds,
    budget: int | None = None,
    *,
    seed: int | None = None,
    # The problem
    loss: str = "linear",
    f_scale: float = 1.0,
    absolute_sigma: bool = False,
    constraints: Functions = None,
    equalities: Functions = None,
    equality_tolerance: ArrayLike = EQUALITY_TOLERANCE,
    # What is known already
    known_constraints: Known = None,
    x0: Any = None,
    sigma0: ArrayLike | Mapping[str, float] | None = None,
    evaluated: Any = None,
    # When to stop
    target: float | None = None,
    max_time: float | None = None,
    patience: int | None = None,
    tol: float | None = None,
    callback: Callable[[FitResult], Any] | None = None,
    # How to evaluate
    catch: Catch = (),
    timeout: float | None = None,
    retries: int = 0,
    vectorized: bool = False,
    workers: int | Executor | Map = 1,
    max_pending: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = False,
    # How to search
    preset: str = "auto",
    settings: Settings | None = None,
) -> FitResult:
    """Minimise a sum of squares without derivatives, and search the bounds for the best of its minima.

    These arguments are as for `minimize`: `bounds`, `seed`, `constraints`, `equalities`, `x0`, `max_time`,
    `equality_tolerance`, `known_constraints`, `patience`, `tol`, `callback`, `catch`, `vectorized`,
    `timeout`, `retries`, `workers`, `max_pending`, `checkpoint`, `progress`, `preset` and `settings`.

    >>> import numpy as np
    >>> times, counts = np.arange(5), np.array([101, 60, 37, 22, 14])
    >>> fit = least_squares(lambda p: p[0] * np.exp(-p[1] * times) - counts, [(0, 500), (0, 5)], 100, seed=1)
    >>> fit.x.round(2).tolist(), fit.x_errors.round(3).tolist()
    ([100.7, 0.5], [0.603, 0.006])

    Args:
        residuals: Takes a point and returns an array of the model's differences from the data, always of
            the same size, or an `Outcome` of those and its constraints. If any is NaN, infinite or masked,
            the evaluation has failed. A complex one counts as two: its real and its imaginary part.
        budget: How many evaluations to spend, those for the Jacobian included. With no other rule to stop
            by either, the fit ends once five different starts have led to the same minimum, or else after
            1,000 evaluations per variable.
        loss: "linear" sums the squares. "soft_l1", "huber", "cauchy" and "arctan" give outliers less weight,
            as in SciPy's `least_squares`.
        f_scale: For those, the size from which a residual counts as an outlier.
        absolute_sigma: Whether each residual has been divided by its true standard deviation. If not, the
            covariance is scaled by the residuals' own variance. Both are as in SciPy's `curve_fit`.
        sigma0: How far `x0` may be off. By default, by a share of each variable's own size.
        evaluated: Earlier results: a fit, a table like its `evaluations`, or (points, residuals).
        target: Stop at a feasible sum of squares this small.

    Returns:
        The best fit, with its residuals and the parameters' covariance. `fun` is the sum of squares, or of
        the losses, which is twice SciPy's `cost`.

    Raises:
        TypeError, ValueError: As for `minimize`, or the number of residuals changes or is past the limit.
    """
    if not isinstance(absolute_sigma, bool | np.bool_):
        raise TypeError(
            f"absolute_sigma is {absolute_sigma!r:.200}: it must be True or False. "
            "Divide each residual by its standard deviation yourself."
        )
    arguments: dict[str, Any] = locals() | {
        "loss": as_loss(loss, f_scale),
        "absolute_sigma": bool(absolute_sigma),
    }
    del arguments["residuals"], arguments["f_scale"]
    return Call(residuals, **arguments).run()
