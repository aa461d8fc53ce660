"""Write every kind of stored file in the present format: `python tests/make_fixtures.py`.

Those of released formats must never be written again.
"""

import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import scipy.optimize

from olshade_plugins import (
    OLSHADE,
    Categorical,
    Float,
    Integer,
    Linear,
    Permutation,
    Settings,
    least_squares,
    minimize,
    pareto_search,
    scipy_method,
)
from olshade_plugins.core.plain import FORMAT

FOLDER = Path(__file__).parent / "fixtures"
BOUNDS = [(-5, 5), Float(0.01, 10, log=True), Integer(0, 9), Categorical([0, 1, 2])]
OPTIONS = {"budget": 400, "seed": 1, "settings": Settings(memory_size=5)}


def objective(x):
    return float(sum(abs(x - 1)))


def pair(x):
    return [objective(x), objective(x + 2)]


def constrained(f, budget, **options):
    options |= {"constraints": lambda x: x[0] - 0.5, "equalities": lambda x: x[0] + x[1] - 2}
    return minimize(f, BOUNDS, budget, seed=1, x0=[0.4, 1.6, 1, 1], sigma0=0.1, **options)


def linear(f, budget, **options):
    constraints = [
        scipy.optimize.LinearConstraint([1, 1, 1], 2, 2),
        scipy.optimize.NonlinearConstraint(lambda x: x @ x, 0, 4, keep_feasible=True),
    ]
    arguments = {"bounds": [(-5, 5)] * 3, "constraints": constraints}
    options |= {"budget": budget, "seed": 1}
    return scipy.optimize.minimize(f, [2, 0, 0], method=scipy_method, options=options, **arguments)


def front(f, budget, **options):
    return pareto_search(lambda x: [f(x), objective(x + 2)], BOUNDS, budget, seed=1, **options)


def named(f, budget, **options):
    space = {"order": Permutation(5), "gap": Float(0, 2, step=0.1), "size": Categorical([1, 2], ordered=True)}
    options |= {"seed": 1, "maximize": True, "patience": 500}
    return minimize(lambda x: -f(np.r_[x["order"].cumsum(), x["gap"], x["size"]]), space, budget, **options)


def fit(f, budget, **options):
    options |= {"seed": 1, "x0": [0.5, 0.5], "known_constraints": [Linear([[1, 1]], 0, 3)]}
    return least_squares(lambda x: [f(x), *(x - 1.2)], [(-5, 5)] * 2, budget, **options)


CALLS = {constrained: 2, linear: 2, front: 2, named: 3, fit: 3}  # The first format of each.
SPENT = 60


def driven(optimizer, f, count):
    """Tell `count` more results, each with a constraint and an equality that it meets."""
    for _ in range(count):
        (candidate,) = optimizer.ask()
        optimizer.tell(candidate, f(candidate.x), candidate.x[0] - 5, equalities=0.25)
    return optimizer


def main():
    optimizer = OLSHADE(BOUNDS, **OPTIONS)
    for _ in range(200):
        (candidate,) = optimizer.ask()
        optimizer.tell(candidate, objective(candidate.x))
    (FOLDER / f"optimizer-{optimizer.__getstate__()['format']}.pickle").write_bytes(
        pickle.dumps((optimizer, optimizer.ask(2), optimizer.best), 4)
    )

    checkpoint = FOLDER / f"checkpoint-{FORMAT}.npz"
    checkpoint.unlink(missing_ok=True)
    minimize(objective, BOUNDS, **OPTIONS, checkpoint=checkpoint, callback=lambda result: result.nfev == 200)

    for call in CALLS:
        (checkpoint := FOLDER / f"{call.__name__}-{FORMAT}.npz").unlink(missing_ok=True)
        call(objective, SPENT, checkpoint=checkpoint)

    options = {"seed": 1, "equality_tolerance": 0.5}
    several = driven(OLSHADE(BOUNDS, objectives=2, **options), pair, SPENT)
    noisy = driven(OLSHADE(BOUNDS, settings=Settings(noisy=True), **options), objective, SPENT)
    (FOLDER / f"front-and-noise-{noisy.__getstate__()['format']}.pickle").write_bytes(
        pickle.dumps((several, several.front, noisy, noisy.best), 4)
    )

    for host in ("optuna", "nevergrad", "pymoo"):
        subprocess.run([sys.executable, FOLDER.parent / host / "make_fixtures.py"], check=True)


if __name__ == "__main__":
    main()
