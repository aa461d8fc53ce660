"""The sum of squares, and the robust losses that replace it. Their names and forms are SciPy's."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..types import Floats

_Form = Callable[[Floats], Floats]

# For a squared residual z: rho(z), rho'(z), and rho'(z) + 2 z rho''(z).
_FORMS: dict[str, tuple[_Form, _Form, _Form]] = {
    "linear": (lambda z: z, np.ones_like, np.ones_like),
    "soft_l1": (lambda z: 2 * z / (np.sqrt(1 + z) + 1), lambda z: (1 + z) ** -0.5, lambda z: (1 + z) ** -1.5),
    "huber": (
        lambda z: np.where(z <= 1, z, 2 * np.sqrt(z) - 1),
        lambda z: np.maximum(z, 1.0) ** -0.5,
        lambda z: 1.0 * (z <= 1),
    ),
    "cauchy": (np.log1p, lambda z: 1 / (1 + z), lambda z: (1 - z) / (1 + z) ** 2),
    "arctan": (np.arctan, lambda z: 1 / (1 + z * z), lambda z: (4 / (1 + z * z) - 3) / (1 + z * z)),
}
LOSSES = tuple(_FORMS)


@dataclass(frozen=True)
class Loss:
    """A residual r costs `scale**2 * rho((r / scale)**2)`."""

    name: str = "linear"
    scale: float = 1.0

    @property
    def is_robust(self) -> bool:
        """Whether it is other than the sum of squares."""
        return self.name != "linear"

    def total(self, residuals: Floats) -> float:
        """Sum the residuals' costs."""
        if not self.is_robust:
            return float(residuals @ residuals)
        return self.scale**2 * float(self._form(0, residuals).sum())

    def weights(self, residuals: Floats) -> Floats:
        """Give the weights with which a sum of squares has the same gradient."""
        return self._form(1, residuals)

    def curvatures(self, residuals: Floats) -> Floats:
        """Give half of each cost's second derivative."""
        return self._form(2, residuals)

    def _form(self, which: int, residuals: Floats) -> Floats:
        return _FORMS[self.name][which]((residuals / self.scale) ** 2)
