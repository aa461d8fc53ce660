"""The weights of a small neural network, with the weight decay of Krogh and Hertz (1991)."""

import numpy as np

from benchmarks.suites.real.task import SMOOTH, written

_INPUTS = np.linspace(-2, 2, 30)
_TARGETS = np.sin(2.5 * _INPUTS + 0.6) * np.exp(-0.3 * _INPUTS) + np.random.default_rng(3).normal(0, 0.05, 30)


def network(x: np.ndarray) -> float:
    errors = x[8:12] @ np.tanh(x[:4, None] * _INPUTS + x[4:8, None]) + x[12] - _TARGETS
    return errors @ errors + 0.003 * x @ x


TASKS = {"network": written(SMOOTH, network, [(-5, 5)] * 13)}
