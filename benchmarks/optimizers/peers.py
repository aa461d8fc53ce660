"""The peers, each from its own package with its own defaults.

The departures from those defaults all help the peer. SciPy's DE and dual annealing are not allowed to
stop early. lq-CMA-ES and pymoo's CMA-ES restart with a doubled population. BIPOP-CMA-ES works in the unit
cube, since pycma asks for variables of one scale. Optuna's CMA-ES uses its margin correction when there
are integers, except beside conditional variables, where that crashes.
"""

from functools import partial
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import minionpy
import numpy as np

from benchmarks.objective import Objective
from benchmarks.optimizers import Optimizer, Unavailable
from benchmarks.optimizers.hosts import run_nevergrad, run_optuna, run_pymoo

RESTARTS = 20
_BELOW_ANY_VALUE = 1e99


def minion(algorithm: str, objective: Objective, seed: int) -> None:
    minimizer = minionpy.Minimizer(
        lambda points: objective.batch(points).tolist(),
        objective.problem.bounds,
        algo=algorithm,
        maxevals=objective.budget,
        seed=seed,
    )
    try:
        minimizer.optimize()
    except RuntimeError:
        # The C++ side turns every exception into this one, `Finished` too.
        if not objective.finished:
            raise
    finally:
        # It refers to itself through C++, where the garbage collector cannot follow.
        del minimizer.optimizer


def scipy_de(objective: Objective, seed: int, vectorized: bool = False) -> None:
    from scipy.optimize import differential_evolution

    differential_evolution(
        (lambda columns: objective.batch(columns.T)) if vectorized else objective,
        objective.problem.bounds,
        maxiter=objective.budget,
        tol=0,
        polish=False,
        seed=seed,
        vectorized=vectorized,
        updating="deferred" if vectorized else "immediate",
    )


def lq_cma_es(objective: Objective, seed: int) -> None:
    """Start each restart anywhere in the middle 80% of the box, with a step of a fifth of its width."""
    import cma

    lower, upper = objective.problem.corners
    width = upper - lower
    rng = np.random.default_rng(seed)
    cma.fmin_lq_surr2(
        objective,
        lambda: lower + width * rng.uniform(0.1, 0.9, len(width)),
        0.2 * width.mean(),
        # pycma reseeds at every restart unless the seed is NaN; the runner has seeded NumPy.
        {"bounds": [lower, upper], "seed": np.nan, "verbose": -9},
        restarts=RESTARTS,
    )


def bipop_cma_es(objective: Objective, seed: int) -> None:
    """It starts and restarts as lq-CMA-ES does."""
    import cma

    lower, upper = objective.problem.corners
    rng = np.random.default_rng(seed)
    cma.fmin2(
        None,
        lambda: rng.uniform(0.1, 0.9, len(lower)),
        0.2,
        {"bounds": [0, 1], "seed": np.nan, "verbose": -9},
        parallel_objective=lambda units: objective.batch(lower + (upper - lower) * np.array(units)).tolist(),
        restarts=RESTARTS,
        bipop=True,
    )


def large_cma_es(low_rank: bool, objective: Objective, seed: int) -> None:
    """CMA-ES with a diagonal covariance, or VkD-CMA, which adds a part of low rank. Starts are as above."""
    import cma
    from cma.restricted_gaussian_sampler import GaussVkDSampler

    lower, upper = objective.problem.corners
    rng = np.random.default_rng(seed)
    options = {"bounds": [0, 1], "seed": np.nan, "verbose": -9}
    options = GaussVkDSampler.extend_cma_options(options) if low_rank else options | {"CMA_diagonal": True}
    while True:
        search = cma.CMAEvolutionStrategy(rng.uniform(0.1, 0.9, len(lower)), 0.2, options)
        while not search.stop():
            units = search.ask()
            search.tell(units, objective.batch(lower + (upper - lower) * np.array(units)).tolist())


def biteopt(objective: Objective, seed: int) -> None:
    from scipy.optimize import Bounds

    with np.printoptions():  # Importing it changes them.
        from fcmaes import bitecpp

    # The C++ side swallows every exception, so it is ended by a value below `stop_fitness`.
    raised = []

    def evaluate(point: np.ndarray) -> float:
        try:
            return objective(np.array(point))
        except BaseException as error:
            raised.append(error)
            return -_BELOW_ANY_VALUE

    bitecpp.minimize(
        evaluate,
        Bounds(*objective.problem.corners),
        max_evaluations=objective.budget,
        stop_fitness=-_BELOW_ANY_VALUE / 2,
        rg=np.random.default_rng(seed),
    )
    if raised:
        raise raised[0]


def dual_annealing(objective: Objective, seed: int) -> None:
    from scipy import optimize

    optimize.dual_annealing(objective, objective.problem.bounds, maxiter=objective.budget, seed=seed)


def optuna_sampler(name: str, objective: Objective, seed: int, **options: Any) -> Any:
    import optuna

    return run_optuna(getattr(optuna.samplers, name)(seed=seed, **options), objective)


def optuna_cma_es(objective: Objective, seed: int) -> Any:
    variables = objective.problem.variables
    margin = any(variable.integer for variable in variables) and not any(v.when for v in variables)
    return optuna_sampler("CmaEsSampler", objective, seed, with_margin=margin)


def pymoo_algorithm(name: str, objective: Objective, seed: int, **options: Any) -> Any:
    module = import_module(f"pymoo.algorithms.soo.nonconvex.{name.lower()}")
    return run_pymoo(getattr(module, name)(**options), objective, seed)


def needs_old_numpy() -> None:
    if np.lib.NumpyVersion(np.__version__) >= "2.4.0":
        raise Unavailable(f"it needs NumPy below 2.4, and this is {np.__version__}. Install 'numpy<2.4'.")


def needs_torch() -> None:
    if find_spec("torch") is None:
        raise Unavailable("it needs PyTorch. Install 'torch'.")


LQ_CMA_ES = Optimizer("lq-CMA-ES", lq_cma_es, anytime=True)
BIPOP_CMA_ES = Optimizer("BIPOP-CMA-ES", bipop_cma_es, anytime=True)
DIAGONAL_CMA_ES = Optimizer("diagonal-CMA-ES", partial(large_cma_es, False), anytime=True)
VKD_CMA = Optimizer("VkD-CMA", partial(large_cma_es, True), anytime=True)
BITEOPT = Optimizer("BiteOpt", biteopt, anytime=True)
DUAL_ANNEALING = Optimizer("dual_annealing", dual_annealing, anytime=True)
NGOPT = Optimizer("NGOpt", partial(run_nevergrad, "NGOpt"), check=needs_old_numpy)
NEVERGRAD_CMA = Optimizer("nevergrad-CMA", partial(run_nevergrad, "CMA"), anytime=True)
NEVERGRAD_DE = Optimizer("nevergrad-DE", partial(run_nevergrad, "DE"), anytime=True)
TWO_POINTS_DE = Optimizer("TwoPointsDE", partial(run_nevergrad, "TwoPointsDE"), anytime=True)
TPE = Optimizer("TPE", partial(optuna_sampler, "TPESampler"), anytime=True)
OPTUNA_CMA_ES = Optimizer("optuna-CMA-ES", optuna_cma_es, anytime=True)
OPTUNA_GP = Optimizer("optuna-GP", partial(optuna_sampler, "GPSampler"), anytime=True, check=needs_torch)
RANDOM = Optimizer("random", partial(optuna_sampler, "RandomSampler"), anytime=True)
PYMOO_DE = Optimizer("pymoo-DE", partial(pymoo_algorithm, "DE"), anytime=True)
PYMOO_CMA_ES = Optimizer("pymoo-CMA-ES", partial(pymoo_algorithm, "CMAES", restarts=RESTARTS), anytime=True)
SCIPY_DE = Optimizer("scipy-DE", scipy_de, anytime=True)
SCIPY_DE_VECTORIZED = Optimizer("scipy-DE-vectorized", partial(scipy_de, vectorized=True), anytime=True)
L_SHADE, JSO, ARRDE, RCMAES, IMODE, AGSK, J2020, LSHADE_CNEPSIN = (
    Optimizer(name, partial(minion, name))
    for name in ("L-SHADE", "jSO", "ARRDE", "RCMAES", "IMODE", "AGSK", "j2020", "LSHADE-cnEpSin")
)
