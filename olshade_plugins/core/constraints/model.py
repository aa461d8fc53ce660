"""A local model of every constraint, on one set of points."""

from dataclasses import dataclass

import numpy as np

from ..models.regression import Regression
from ..types import Bools, Floats, Ints
from .smoothing import smooth_columns

STRAIGHTNESS = 100.0  # A constraint, unlike an objective, does not level out where it matters.


@dataclass(frozen=True, eq=False)
class ConstraintModel:
    """Walls round the regression's first point. Each is scaled to a slope of 1 there, so units drop out."""

    regression: Regression
    weights: Floats
    normals: Floats
    depths: Floats
    """How far the first point is beyond each wall. Inside, it is negative."""
    origins: Ints
    slopes: Floats
    """With `origins`: each wall's column, and that column's slope. It is 0 for a flag."""

    def depths_at(self, steps: Floats) -> Floats:
        """Predict how far beyond each wall a step leads, or each of several."""
        return self.depths + self.regression.change(steps, self.weights)

    def only(self, walls: Bools) -> "ConstraintModel":
        """Keep the marked walls."""
        rest = self.normals, self.depths, self.origins, self.slopes
        return ConstraintModel(self.regression, self.weights[:, walls], *(each[walls] for each in rest))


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
    depths = smooth[0] / sizes / slopes
    model = ConstraintModel(
        regression,
        weights / slopes,
        gradients / slopes[:, None],
        depths,
        origins,
        sizes * slopes * ~flags[origins],
    )
    return model.only(np.isfinite(depths) & np.isfinite(slopes))
