"""Trade a portfolio's risk against its return, with Nevergrad."""

import nevergrad as ng
import numpy as np

import olshade_plugins.nevergrad  # noqa: F401 (registers "OLSHADE-CS")

RETURNS, SPREADS = np.array([0.02, 0.05, 0.07, 0.11]), np.array([0.03, 0.10, 0.15, 0.28])
COVARIANCE = np.outer(SPREADS, SPREADS) * (0.2 + 0.8 * np.eye(4))


def risk_and_loss(amounts):
    shares = amounts / amounts.sum()
    return [np.sqrt(shares @ COVARIANCE @ shares), -RETURNS @ shares]


space = ng.p.Array(shape=(4,), lower=0.001, upper=1)
space.random_state.seed(1)
optimizer = ng.optimizers.registry["OLSHADE-CS"](space, budget=400)
optimizer.minimize(risk_and_loss)
for candidate in optimizer.pareto_front(size=6):
    risk, loss = candidate.losses
    print(
        f"risk {risk:5.1%}, return {-loss:5.1%}: shares {(candidate.value / candidate.value.sum()).round(2)}"
    )
