"""A whole fit of a model to data in one call."""

from typing import Any

from ..results.residuals import as_loss
from ..results.result import FitResult
from ..space.encoding import Bounds
from .call import Call
from .evaluation import Function
from .single import minimize

_OPTIONS = minimize.__kwdefaults__ or {}


def least_squares(
    residuals: Function,
    bounds: Bounds,
    budget: int | None = None,
    *,
    loss: str = "linear",
    f_scale: float = 1.0,
    **options: Any,
) -> FitResult:
    """Minimise a sum of squares without derivatives, and search the bounds for the best of its minima.

    >>> import numpy as np
    >>> times, counts = np.arange(5), np.array([101, 60, 37, 22, 14])
    >>> fit = least_squares(lambda p: p[0] * np.exp(-p[1] * times) - counts, [(0, 500), (0, 5)], 100, seed=1)
    >>> fit.x.round(2).tolist(), fit.x_errors.round(3).tolist()
    ([100.7, 0.5], [0.603, 0.006])

    Args:
        residuals: Takes a point and returns an array of the model's differences from the data, always of
            the same size, or an `Outcome` of those and its constraints. If any is NaN, infinite or masked,
            the evaluation has failed.
        bounds: As for `minimize`.
        budget: As for `minimize`. The evaluations for the Jacobian are part of the budget.
        loss: "linear" sums the squares. "soft_l1", "huber", "cauchy" and "arctan" give outliers less weight,
            as in SciPy's `least_squares`.
        f_scale: For those, the size from which a residual counts as an outlier.
        **options: Any other argument of `minimize`, such as `x0`, `seed` or `workers`, but for `maximize`.
            `target` is a sum of squares, and `evaluated` may be (points, residuals). Without `sigma0`, each
            variable of `x0` is taken to be off by a share of its own size.

    Returns:
        The best fit, with its residuals and the parameters' covariance. `fun` is the sum of squares, or of
        the losses, which is twice SciPy's `cost`.

    Raises:
        TypeError, ValueError: As for `minimize`, or the number of residuals changes or is past the limit.
    """
    for name in options:
        if name not in _OPTIONS or name == "maximize":
            raise TypeError(f"least_squares() got an unexpected keyword argument {name!r}")
    return Call(residuals, bounds, budget, loss=as_loss(loss, f_scale), **options).run()
