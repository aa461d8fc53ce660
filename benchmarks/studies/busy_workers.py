"""How busy workers stay when evaluation times vary tenfold: `python -m benchmarks busy-workers`."""

import argparse
import multiprocessing
import time
from collections.abc import Sequence

import numpy as np

from olshade_plugins import minimize

SHORTEST = 0.03
_slept = multiprocessing.Value("d", 0.0)  # Forked workers share it.


def simulation(x: np.ndarray) -> float:
    """Rosenbrock's function, after a wait of one to ten times `SHORTEST` that the search cannot steer."""
    wait = SHORTEST * 10 ** np.random.default_rng(x.view(np.uint64)).random()
    time.sleep(wait)
    with _slept.get_lock():
        _slept.value += wait
    return float(np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2))


def main(argv: Sequence[str]) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks busy-workers", description=__doc__)
    parser.add_argument("--workers", type=int, default=8)
    parser.add_argument("--budget", type=int, default=1000)
    flags = parser.parse_args(argv)
    multiprocessing.set_start_method("fork", force=True)
    began = time.monotonic()
    minimize(simulation, [(-5, 5)] * 10, flags.budget, seed=101, workers=flags.workers)
    share = _slept.value / (flags.workers * (time.monotonic() - began))
    print(f"{flags.workers} workers were busy for {share:.1%} of the whole call (goal: 90%)")
