"""Recover the four rates of a predator-prey model from noisy counts, with no starting guess."""

import numpy as np
from scipy.integrate import odeint

from olshade_plugins import Float, least_squares

TIMES = np.linspace(0, 10, 40)
TRUE_RATES = {"birth": 1.1, "predation": 0.4, "conversion": 0.1, "death": 0.5}


def simulate(birth: float, predation: float, conversion: float, death: float) -> np.ndarray:
    """Give the logarithms of the numbers of prey and predators (Lotka and Volterra)."""

    def change(logs: np.ndarray, time: float) -> list[float]:
        prey, predators = np.exp(logs)
        return [birth - predation * predators, conversion * prey - death]

    return odeint(change, np.log([10.0, 5.0]), TIMES)


observed = simulate(**TRUE_RATES) + np.random.default_rng(0).normal(0, 0.05, (len(TIMES), 2))
fit = least_squares(
    lambda rates: simulate(**rates) - observed,
    dict.fromkeys(TRUE_RATES, Float(0.02, 3, log=True)),
    budget=300,
    seed=1,
)
for name, true in TRUE_RATES.items():
    print(f"{name:10} {fit.x[name]:.4f} +/- {fit.x_errors[name]:.4f}, truly {true}")
print(f"The residuals have a standard deviation of {fit.residuals.std():.3f}. {fit.message}")
