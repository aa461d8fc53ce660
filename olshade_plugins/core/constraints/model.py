"""A local model of every constraint, on one set of points."""

from dataclasses import dataclass

import numpy as np

from ..models.polynomial import Regression
from ..types import Bools, Floats, Ints
from .smoothing import smooth_columns

STRAIGHTNESS = 100.0  # A constraint, unlike an objective, does not level out where it matters.


@dataclass(frozen=True, eq=False)
class ConstraintModel:
    """Constraints round the regression's first point, scaled to a slope of 1 there so that units drop out."""

    regression: Regression
    weights: Floats
    normals: Floats
    violations: Floats
    """The first point's scaled violation of each. Inside, it is negative."""
    origins: Ints
    slopes: Floats
    """With `origins`: each one's column, and that column's slope. It is 0 for a flag."""

    def violations_at(self, steps: Floats) -> Floats:
        """Predict the scaled violations after a step, or after each of several."""
        return self.violations + self.regression.change(steps, self.weights)

    def only(self, kept: Bools) -> "ConstraintModel":
        """Keep the marked constraints."""
        if kept.all():
            return self
        rest = self.normals, self.violations, self.origins, self.slopes
        return ConstraintModel(self.regression, self.weights[:, kept], *(each[kept] for each in rest))


def fit_constraints(regression: Regression, columns: Floats) -> ConstraintModel:
    """Model each column that varies.

    Raises:
        numpy.linalg.LinAlgError: The points determine nothing.
    """
    smooth, origins, flags = smooth_columns(regression, columns)
    changes = smooth - smooth[0]
    sizes = np.abs(changes).max(axis=0)
    weights = regression.weights(changes / sizes)
    gradients = regression.gradient(weights)
    slopes = np.sqrt((gradients * gradients).sum(axis=1))
    violations = smooth[0] / sizes / slopes
    model = ConstraintModel(
        regression,
        weights / slopes,
        gradients / slopes[:, None],
        violations,
        origins,
        sizes * slopes * ~flags[origins],
    )
    return model.only(np.isfinite(violations) & np.isfinite(slopes))
