"""Recover the four rates of a predator-prey model from noisy counts."""

import numpy as np
from scipy.integrate import odeint

from olshade_plugins import Float, minimize

TIMES = np.linspace(0, 10, 40)
TRUE_RATES = np.array([1.1, 0.4, 0.1, 0.5])


def simulate(rates: np.ndarray) -> np.ndarray:
    """Give the logarithms of the numbers of prey and predators (Lotka and Volterra)."""
    birth, predation, conversion, death = rates

    def change(logs: np.ndarray, time: float) -> list[float]:
        prey, predators = np.exp(logs)
        return [birth - predation * predators, conversion * prey - death]

    return odeint(change, np.log([10.0, 5.0]), TIMES)


observed = simulate(TRUE_RATES) + np.random.default_rng(0).normal(0, 0.05, (len(TIMES), 2))
result = minimize(
    lambda rates: np.mean((simulate(rates) - observed) ** 2),
    [Float(0.02, 3, log=True)] * 4,
    budget=600,
    seed=1,
)
print("true rates  ", TRUE_RATES)
print("fitted rates", result.x.round(2), f"with a mean squared error of {result.fun:.4f}")
