"""The covariance of fitted parameters from a Jacobian by differences, with a test of its accuracy."""

from dataclasses import dataclass

import numpy as np

from ..types import Bools, Floats
from .losses import Loss

_AGREEMENT = 0.03  # Between the standard errors from central and from one-sided differences.
_RESOLVED = 3.0  # A singular value counts if it is this many times its error.
LEAST_ERROR = 1e-10  # Of a column of length 1.
_WEAK = 100.0  # A singular value that is fewer times its error may spoil the agreement.
_EXACT = 1e-4  # With larger errors, a singular value that does not count may only be unmeasured.


@dataclass(frozen=True, eq=False)
class Estimate:
    """What a linear model of the residuals says of the parameters."""

    unscaled: Floats
    """The covariance for a variance of 1. It leaves out the combinations that do not change the residuals."""
    undetermined: Bools
    """The parameters that take part in those."""
    variance: float
    """Of one residual. It is NaN if there are no more residuals than determined parameters."""
    freedom: int
    """How many more residuals there are than those."""
    step: Floats
    """To the linear model's minimum."""
    length: float
    """That step's root mean square, in standard errors for a variance of 1."""

    @property
    def offset(self) -> float:
        """The same, in standard errors."""
        return float(self.length / np.sqrt(self.variance))


def estimate(
    residuals: Floats, jacobian: Floats, errors: Floats, loss: Loss, least_error: float = LEAST_ERROR
) -> Estimate | None:
    """Estimate the covariance, or give None if the Jacobian is too inexact for that.

    `jacobian` has a row for each parameter, and `errors` says how far one-sided differences are from it. For
    a robust loss this is Huber's estimate (Robust Statistics, 1981, section 7.6).
    """
    sizes = np.sqrt((jacobian * jacobian).sum(axis=1))
    sizes[sizes == 0.0] = 1.0
    jacobian, errors = jacobian / sizes[:, None], errors / sizes[:, None]
    if not (np.isfinite(jacobian).all() and np.isfinite(errors).all()):
        return None
    singular, directions, blur = _blurred(jacobian, errors, least_error)
    resolved = singular > _RESOLVED * blur
    if (blur[~resolved] > _EXACT).any():
        return None
    basis = directions[resolved]
    root = basis.T / singular[resolved]
    spreads = np.linalg.norm(root, axis=1)
    hidden = np.linalg.norm(directions[~resolved].T / (_RESOLVED * blur[~resolved]), axis=1)
    undetermined = hidden > spreads
    for side in (errors, -errors) if len(basis) else ():
        values, within = _singular(basis @ (jacobian + side))
        ratios = np.linalg.norm(basis.T @ within.T / values, axis=1) / spreads
        if not (np.abs(ratios - 1.0) <= _AGREEMENT)[~undetermined].all():
            return None

    count, rank = len(residuals), len(basis)
    forces, curvatures = loss.weights(residuals) * residuals, loss.curvatures(residuals)
    stiffness, along = curvatures.mean(), root.T @ (jacobian @ forces)
    variance = np.nan
    if count > rank and stiffness > 0.0:
        correction = 1.0 + rank / count * curvatures.var() / stiffness**2
        variance = max(forces @ forces - along @ along, 0.0) / (count - rank) * correction**2 / stiffness
    root /= sizes[:, None]
    length = np.sqrt(along @ along / max(rank, 1) / stiffness)
    step = -root @ along / stiffness
    return Estimate(root @ root.T / stiffness, undetermined, variance, count - rank, step, float(length))


def weak_directions(jacobian: Floats, errors: Floats, least_error: float) -> tuple[Floats, Floats, Floats]:
    """Find the combinations of parameters whose effects all but cancel, within the Jacobian's errors.

    Returns:
        A row for each. Then rows that give a move's length along each. Then how unsure each one's slope is.
    """
    sizes = np.linalg.norm(jacobian, axis=1)
    used = sizes > 0.0
    if used.sum() < 2:
        return np.empty((0, len(sizes))), np.empty((0, len(sizes))), np.empty(0)
    scales = sizes[used, None]
    singular, directions, blur = _blurred(jacobian[used] / scales, errors[used] / scales, least_error)
    weak = (singular < _WEAK * blur) & (np.arange(len(singular)) < jacobian.shape[1])
    moves, duals = np.zeros((2, int(weak.sum()), len(sizes)))
    moves[:, used], duals[:, used] = directions[weak] / sizes[used], directions[weak] * sizes[used]
    units = np.abs(moves).max(axis=1)
    return moves / units[:, None], duals * units[:, None], blur[weak] / units


def _blurred(jacobian: Floats, errors: Floats, least_error: float) -> tuple[Floats, Floats, Floats]:
    """Give the singular values, their left vectors as rows, and their errors."""
    singular, directions = _singular(jacobian)
    return singular, directions, np.maximum(np.linalg.norm(directions @ errors, axis=1), least_error)


def _singular(rows: Floats) -> tuple[Floats, Floats]:
    """Give a singular value for each row, and its left vector as a row."""
    _, values, directions = np.linalg.svd(np.linalg.qr(rows.T, mode="r"))
    return np.append(values, np.zeros(len(rows) - len(values))), directions
