"""A local polynomial regression. One factorisation serves any number of outputs."""

import math

import numpy as np

from ..types import Floats

# Prior variances of the model's terms, against 1 for a quadratic term.
_LINEAR = 100.0
_ROUND = 2.0
_SEPARABLE = 200.0
_CUBIC = 0.12
_QUARTIC = 0.005
_NOISE, _NOISE_AT_CENTRE = 0.001, 0.15
_JITTER = 1e-11
_NEAR = 1.5  # Lengths are measured against that of the point at this many times the dimension.


class Regression:
    """A Bayesian regression round 0, on `offsets` sorted by length.

    The offsets are in the coordinates that `metric` maps to the cube. It is solved through its kernel, so
    it needs no more points than it has. With few of them it prefers a bowl that is round, or aligned with
    the cube's axes. Cubic and quartic terms, and noise that grows with distance, take up what a quadratic
    cannot explain. `straightness` multiplies the slopes' prior variance, for outputs far from a minimum.
    """

    def __init__(self, offsets: Floats, metric: Floats, straightness: float = 1.0) -> None:
        count, dimension = offsets.shape
        reference = offsets[min(count - 1, int(_NEAR * dimension))]
        self._unit = math.sqrt(reference @ reference) or 1.0
        self._linear = _LINEAR * straightness
        self.offsets = offsets = offsets / self._unit
        products = offsets @ offsets.T.copy()
        self._squares = squares = products.diagonal().copy()
        self._directions = metric / np.sqrt((metric * metric).sum(axis=1))[:, None]
        self._along_axes = (offsets @ self._directions.T) ** 2
        self._separable = _SEPARABLE * (squares.sum() / self._along_axes.sum()) ** 2

        self.kernel = self._polynomial(products)
        terms = np.empty((count, dimension + 2))
        terms[:, 0], terms[:, 1] = math.sqrt(self._linear), math.sqrt(_ROUND) * squares
        terms[:, 2:] = math.sqrt(self._separable) * self._along_axes
        self.kernel += np.matmul(terms, terms.T.copy(), out=products)
        self.kernel.flat[:: count + 1] += (
            _NOISE * (squares**3 + _NOISE_AT_CENTRE) + _JITTER * self.kernel.diagonal()
        )

    def weights(self, outputs: Floats) -> Floats:
        """Fit one output, or a column for each of several.

        Raises:
            numpy.linalg.LinAlgError: The points determine nothing.
        """
        return np.linalg.solve(self.kernel, outputs)

    def gradient(self, weights: Floats) -> Floats:
        """Give a fit's gradient at 0, or a row for each of several."""
        return self._linear / self._unit * weights.T @ self.offsets

    def hessian(self, weights: Floats) -> Floats:
        """Give one fit's Hessian at 0."""
        hessian = (self.offsets.T * weights) @ self.offsets
        hessian += (self._directions.T * (self._separable * weights @ self._along_axes)) @ self._directions
        hessian.flat[:: len(hessian) + 1] += _ROUND * weights @ self._squares
        return 2.0 / self._unit**2 * hessian

    def change(self, steps: Floats, weights: Floats) -> Floats:
        """Predict how the fits change from 0 to a step, or to each of several."""
        steps = steps / self._unit
        kernel = self._polynomial(steps @ self.offsets.T)
        kernel += _ROUND * (steps * steps).sum(axis=-1)[..., None] * self._squares
        kernel += self._separable * (steps @ self._directions.T) ** 2 @ self._along_axes.T
        return kernel @ weights

    def _polynomial(self, products: Floats) -> Floats:
        kernel = _QUARTIC * products
        for coefficient in (_CUBIC, 1.0, self._linear):
            kernel += coefficient
            kernel *= products
        return kernel
