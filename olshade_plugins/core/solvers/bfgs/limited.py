"""Limited-memory BFGS (Liu and Nocedal, 1989), whose time and memory are linear in the variables.

Its first estimate of the inverse Hessian is a diagonal, updated as by Gilbert and Lemaréchal (1989).
"""

from dataclasses import dataclass

import numpy as np

from ...types import Floats

_PAIRS = 30
_LEAST_COSINE = 1e-10


@dataclass(eq=False)
class Memory:
    """The latest steps, oldest first, and how each changed the gradient."""

    diagonal: Floats
    steps: Floats
    changes: Floats

    @classmethod
    def empty(cls, diagonal: Floats) -> "Memory":
        """Start from a diagonal alone."""
        return cls(diagonal, *np.empty((2, 0, len(diagonal))))

    def updated(self, step: Floats, change: Floats) -> "Memory":
        """Take in one more pair, if it shows upward curvature."""
        bend = step @ change
        if not bend > _LEAST_COSINE * np.linalg.norm(step) * np.linalg.norm(change):
            return self
        curvatures = (change**2 @ self.diagonal) / (bend * self.diagonal)
        pull = curvatures * step
        diagonal = 1.0 / np.maximum(
            curvatures - pull**2 / (pull @ step) + change**2 / bend, 1e-3 * curvatures
        )
        return Memory(
            diagonal, np.vstack([self.steps, step])[-_PAIRS:], np.vstack([self.changes, change])[-_PAIRS:]
        )

    def step(self, gradient: Floats, down: Floats, up: Floats) -> Floats:
        """Give the quasi-Newton step in the variables that no bound holds, by the two-loop recursion."""
        free = ~(((down >= 0.0) & (gradient > 0.0)) | ((up <= 0.0) & (gradient < 0.0)))
        steps, changes, step = self.steps * free, self.changes * free, -gradient * free
        bends = np.einsum("ij,ij->i", steps, changes)
        pairs, shares = np.flatnonzero(bends > 0.0), np.zeros(len(bends))
        for pair in pairs[::-1]:
            shares[pair] = steps[pair] @ step / bends[pair]
            step -= shares[pair] * changes[pair]
        step *= self.diagonal
        for pair in pairs:
            step += (shares[pair] - changes[pair] @ step / bends[pair]) * steps[pair]
        # The bounds may cut off all that made it a way down.
        return step if gradient @ np.clip(step, down, up) < 0.0 else -self.diagonal * gradient
