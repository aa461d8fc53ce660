"""Evaluate on a Dask cluster. It needs `pip install "dask[distributed]"`."""

import time

import numpy as np
from distributed import Client, LocalCluster

from olshade_plugins import minimize


def simulation(x: np.ndarray) -> float:
    time.sleep(0.01 + 0.01 * abs(x[0]))  # Some points take longer than others.
    return float(np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2))


if __name__ == "__main__":
    # For a real cluster, give Client its scheduler's address instead.
    cluster = LocalCluster(n_workers=2, threads_per_worker=2, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client:
        result = minimize(simulation, [(-2, 2)] * 3, budget=400, workers=client.get_executor())
    print(f"best {result.fun:.3g} at {result.x.round(3)} after {result.nfev} evaluations")
