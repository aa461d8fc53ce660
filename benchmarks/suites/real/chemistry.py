"""The equilibrium of ten compounds of hydrogen, nitrogen and oxygen (White, Johnson and Dantzig, 1958)."""

import numpy as np

from benchmarks.suites.real.task import SMOOTH, written

_ENERGIES = -np.array([6.089, 17.164, 34.054, 5.914, 24.721, 14.986, 24.1, 10.708, 26.662, 22.179])
_ATOMS = np.array(
    [[1, 2, 2, 0, 0, 1, 0, 0, 0, 1], [0, 0, 0, 1, 2, 1, 1, 0, 0, 0], [0, 0, 1, 0, 0, 0, 1, 1, 2, 1]], float
)
_SUPPLY = np.array([2.0, 1.0, 1.0])


def equilibrium(x: np.ndarray) -> float:
    """The free energy, from the logarithms of the amounts, with a quadratic penalty on the mass balance."""
    moles = np.exp(x)
    imbalance = _ATOMS @ moles - _SUPPLY
    return moles @ (_ENERGIES + x - np.log(moles.sum())) + 500 * imbalance @ imbalance


TASKS = {"equilibrium": written(SMOOTH, equilibrium, [(-10, 1)] * 10)}
