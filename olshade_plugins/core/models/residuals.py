"""A local model of every residual, interpolated on one set of points."""

import numpy as np

from ..types import Floats

# Prior variances of the terms, against 1 for a quadratic term at a distance of 1.
_LINEAR = 1e5
_CUBIC = 0.01
_REMAINDER = 0.003  # Of what no term explains. It grows with the cube of the distance.
_NOISE = 1e-5
_JITTER = 1e-13

UNDETERMINED = 0.1 * _LINEAR  # A slope with more variance than this has not been measured at all.


class ResidualModel:
    """Interpolates the `changes` of the residuals, a row for each of the `offsets` from 0.

    On as many offsets as variables it is the linear model of Cartis and Roberts (2019). Further ones add the
    least curvature that explains them, as in Powell's models, and so keep it out of the slopes.

    Raises:
        numpy.linalg.LinAlgError: The offsets determine nothing.
    """

    def __init__(self, offsets: Floats, changes: Floats) -> None:
        self._offsets, self._changes = offsets, changes
        products = offsets @ offsets.T
        kernel = _kernel(products)
        kernel.flat[:: len(kernel) + 1] += (
            _REMAINDER * products.diagonal() ** 3 + _NOISE + _JITTER * kernel.diagonal()
        )
        self._inverse = np.linalg.inv(kernel)

    def at(self, step: Floats) -> tuple[Floats, Floats]:
        """Predict the residuals' change after a step, and their Jacobian there, with a row for each axis."""
        products = self._offsets @ step
        slopes = (_LINEAR + products * (2.0 + 3.0 * _CUBIC * products)) * self._offsets.T
        predicted = (np.vstack([_kernel(products), slopes]) @ self._inverse) @ self._changes
        return predicted[0], predicted[1:]

    def slope_covariance(self) -> Floats:
        """Say how ill the offsets determine the slopes at 0, in units of the residuals' curvature."""
        explained = _LINEAR**2 * self._offsets.T @ self._inverse @ self._offsets
        return _LINEAR * np.eye(len(explained)) - explained


def _kernel(products: Floats) -> Floats:
    return products * (_LINEAR + products * (1.0 + _CUBIC * products))
