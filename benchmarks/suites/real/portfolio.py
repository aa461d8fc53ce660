"""Long portfolios, on 250 heavy-tailed returns in percent, drawn from a model with three factors."""

import numpy as np

from benchmarks.suites.real.task import KINKED, SMOOTH, written


def _scenarios(assets: int) -> np.ndarray:
    rng = np.random.default_rng(assets)
    loadings = rng.normal([[0.8], [0], [0]], 0.6, (3, assets))
    own = rng.standard_t(4, (250, assets)) * rng.uniform(0.5, 3, assets)
    return rng.uniform(0.1, 1, assets) + rng.standard_t(4, (250, 3)) @ loadings + own


_RETURNS = _scenarios(12)
_TAIL = 12
_COVARIANCE = np.cov(_scenarios(16).T)
_RISK_BUDGETS = np.arange(5, 21) / np.arange(5, 21).sum()


def _weights(x: np.ndarray) -> np.ndarray:
    held = x + 1e-9
    return held / held.sum()


def shortfall(x: np.ndarray) -> float:
    """The mean loss in the worst 5% of scenarios (Rockafellar and Uryasev, 2000), less the mean return."""
    returns = np.sort(_RETURNS @ _weights(x))
    return -returns[:_TAIL].sum() / _TAIL - returns.sum() / len(returns)


def risk_budget(x: np.ndarray) -> float:
    """How far the assets' shares of the risk are from given ones (Bruder and Roncalli, 2012)."""
    weights = _weights(x)
    risks = weights * (_COVARIANCE @ weights)
    return ((100 * (risks / risks.sum() - _RISK_BUDGETS)) ** 2).sum()


TASKS = {
    "shortfall": written(KINKED, shortfall, [(0, 1)] * 12),
    "risk-budget": written(SMOOTH, risk_budget, [(0, 1)] * 16),
}
