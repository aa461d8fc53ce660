"""Ours and the peers on bits, labels, permutations, and integers under constraints."""

import math
from collections.abc import Callable
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import numpy as np
from numpy.random import Generator

import olshade_plugins as olshade
from benchmarks.objective import Finished, Objective
from benchmarks.optimizers import Optimizer, Unavailable, ours
from benchmarks.optimizers.vector_hosts import as_inequalities
from benchmarks.outputs import Recorder, once_per_point

# The first and last temperatures, as shares of the median change that a move makes. Each pair was the best of
# six on the tuning families.
LABEL_TEMPERATURES, PERMUTATION_TEMPERATURES = (1.0, 0.03), (0.03, 0.01)
CALIBRATION_MOVES = 30
GA_POPULATION = 20  # pymoo's own example of a tour has 20. Its default of 100 is too many for these budgets.


def direct(objective: Objective, seed: int, **options: Any) -> None:
    problem = objective.problem
    if problem.permutation:
        bounds = [olshade.Permutation(problem.levels)]
        olshade.minimize(lambda x: objective(x[0]), bounds, objective.budget, seed=seed, **options)
    else:
        ours.direct(objective, seed, **options)


def by_keys(key: Callable[[int], Any], objective: Objective, seed: int) -> None:
    """Sort the items by a variable each, as one must in a host that has no permutations."""
    size = objective.problem.levels
    bounds = [key(size)] * size
    olshade.minimize(lambda x: objective(np.argsort(x, kind="stable")), bounds, objective.budget, seed=seed)


def _float_key(size: int) -> Any:
    return olshade.Float(0, 1)


def _label_key(size: int) -> Any:
    return olshade.Categorical(range(size))


def under_constraints(recorder: Recorder, seed: int) -> None:
    problem, evaluate = recorder.problem, once_per_point(recorder)
    options: dict[str, Any] = {}
    if problem.inequalities:
        options["constraints"] = lambda x: evaluate(x).inequalities
    if problem.equalities:
        options["equalities"] = lambda x: evaluate(x).equalities
    bounds = ours.bounds_of(problem)
    olshade.minimize(lambda x: evaluate(x).objectives[0], bounds, recorder.budget, seed=seed, **options)


def random_point(problem: Any, rng: Generator) -> np.ndarray:
    size = len(problem.variables)
    return rng.permutation(size) if problem.permutation else rng.integers(problem.levels, size=size)


def _neighbour(point: np.ndarray, problem: Any, rng: Generator, changes: int = 1) -> np.ndarray:
    """Change some labels. In a permutation, swap two items, reverse a stretch or move one item."""
    moved = point.copy()
    places = rng.permutation(len(point))
    if not problem.permutation:
        places = places[:changes]
        moved[places] = (point[places] + rng.integers(1, problem.levels, changes)) % problem.levels
        return moved
    stretch, kind = moved[places[:2].min() : places[:2].max() + 1], rng.integers(3)
    if kind == 0:
        stretch[[0, -1]] = stretch[[-1, 0]]
    else:
        stretch[:] = stretch[::-1] if kind == 1 else np.roll(stretch, 1 if places[0] < places[1] else -1)
    return moved


def one_plus_one(objective: Objective, seed: int) -> None:
    """Accept ties. Each label changes with probability 1/D, and an unchanged point is drawn again."""
    problem, rng = objective.problem, np.random.default_rng(seed)
    point = random_point(problem, rng)
    value = objective(point)
    while True:
        if changes := rng.binomial(len(point), 1 / len(point)):
            trial = _neighbour(point, problem, rng, changes)
            if (found := objective(trial)) <= value:
                point, value = trial, found


def annealing(objective: Objective, seed: int) -> None:
    """Climb for a few moves to learn their scale, and then cool geometrically over the budget."""
    problem, rng = objective.problem, np.random.default_rng(seed)
    point = random_point(problem, rng)
    value, changes, scale = objective(point), [], 0.0
    first, last = PERMUTATION_TEMPERATURES if problem.permutation else LABEL_TEMPERATURES
    while True:
        trial = _neighbour(point, problem, rng)
        found = objective(trial)
        if not scale and found != value:
            changes.append(abs(found - value))
            scale = float(np.median(changes)) if len(changes) == CALIBRATION_MOVES else 0.0
        temperature = scale * first * (last / first) ** (objective.spent / objective.budget)
        if found <= value + temperature * rng.exponential():
            point, value = trial, found


def gomea(objective: Objective, seed: int) -> None:
    """A learned linkage tree, and the library's default of interleaved populations that need no size."""
    library, problem = import_module("gomea"), objective.problem

    class Fitness(library.fitness.BBOFitnessFunctionDiscrete):  # type: ignore[name-defined]
        def objective_function(self, objective_index: int, variables: Any) -> float:
            try:
                return -objective(np.array(variables))
            except Finished:  # An exception cannot pass through the library's C++.
                return -math.inf

    fitness = Fitness(len(problem.variables), alphabet_size=problem.levels)
    tree = library.linkage.LinkageTree()  # The library keeps no reference to it.
    options = {"max_number_of_evaluations": objective.budget, "random_seed": seed}
    library.DiscreteGOMEA(fitness=fitness, linkage_model=tree, **options).run()


def nevergrad(name: str, objective: Objective, seed: int) -> None:
    """A permutation is the order of an array's entries, as in Nevergrad's own tours."""
    import nevergrad as ng

    problem, size = objective.problem, len(objective.problem.variables)
    space = ng.p.Array(shape=(size,))
    if not problem.permutation:
        space = ng.p.TransitionChoice(range(problem.levels), repetitions=size).indices
    space.random_state.seed(seed)
    optimizer = ng.optimizers.registry[name](space, budget=objective.budget)
    for _ in range(objective.budget):
        candidate = optimizer.ask()
        point = np.argsort(candidate.value) if problem.permutation else candidate.value
        optimizer.tell(candidate, objective(point))


def pymoo_ga(objective: Objective, seed: int) -> None:
    """The operators of pymoo's own examples for permutations, bits and integers."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover import ox, pntx, sbx
    from pymoo.operators.mutation import bitflip, inversion, pm
    from pymoo.operators.repair.rounding import RoundingRepair
    from pymoo.operators.sampling import rnd

    class Metered(Problem):
        def _evaluate(self, points: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
            out["F"] = objective.batch(points)

    problem = objective.problem
    if problem.permutation:
        parts = rnd.PermutationRandomSampling(), ox.OrderCrossover(), inversion.InversionMutation()
    elif problem.levels == 2:
        parts = rnd.BinaryRandomSampling(), pntx.TwoPointCrossover(), bitflip.BitflipMutation()
    else:
        rounded = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
        parts = rnd.IntegerRandomSampling(), sbx.SBX(**rounded), pm.PM(**rounded)
    operators = dict(zip(("sampling", "crossover", "mutation"), parts, strict=True))
    algorithm = GA(pop_size=GA_POPULATION, eliminate_duplicates=True, **operators)
    host = Metered(len(problem.variables), xl=0, xu=problem.levels - 1, vtype=int)
    algorithm.setup(host, termination=("n_eval", objective.budget), seed=seed).run()


def nomad(recorder: Recorder, seed: int) -> None:
    """NOMAD's defaults with the progressive barrier, from random starts until the budget is spent."""
    library, problem, rng = import_module("PyNomad"), recorder.problem, np.random.default_rng(seed)
    whole = np.array([variable.integer for variable in problem.variables])
    ended = False

    def blackbox(point: Any) -> int:
        nonlocal ended
        try:
            given = recorder([point.get_coord(index) for index in range(point.size())])
        except Finished:  # An exception cannot pass through the library's C++.
            ended = True
            return 0
        ended = ended or recorder.spent >= recorder.budget
        numbers = [*given.objectives.tolist(), *as_inequalities(given, recorder.equality_tolerance)]
        point.setBBO(" ".join(map(repr, numbers)).encode())
        return int(np.isfinite(numbers).all())

    def is_over(block: Any) -> bool:
        return ended

    library.setCustomMegaIterEndCallback(is_over)
    lower, upper = problem.corners
    while not ended:
        start = np.where(whole, rng.uniform(lower, upper).round(), rng.uniform(lower, upper))
        parameters = [
            "BB_OUTPUT_TYPE OBJ" + " PB" * (problem.inequalities + 2 * problem.equalities),
            f"BB_INPUT_TYPE ({' '.join(np.where(whole, 'I', 'R'))})",
            f"MAX_BB_EVAL {recorder.budget - recorder.spent}",
            f"SEED {rng.integers(10_000)}",
            "DISPLAY_DEGREE 0",
        ]
        library.optimize(blackbox, start.tolist(), lower.tolist(), upper.tolist(), parameters)


def _needs(module: str, package: str) -> None:
    if find_spec(module) is None:
        raise Unavailable(f"it needs the package {package}.")


def _needing(module: str, package: str) -> Callable[[], None]:
    return partial(_needs, module, package)


AUTO = Optimizer("auto", direct, ours=True)
FLOAT_KEYS = Optimizer("auto-float-keys", partial(by_keys, _float_key), ours=True)
LABEL_KEYS = Optimizer("auto-label-keys", partial(by_keys, _label_key), ours=True)
CONSTRAINED_AUTO = Optimizer("auto", under_constraints, ours=True)
ONE_PLUS_ONE = Optimizer("one-plus-one", one_plus_one, anytime=True)
CLIMBER = Optimizer("hill-climber", one_plus_one, anytime=True)
ANNEALING = Optimizer("annealing", annealing)
GOMEA = Optimizer("GOMEA", gomea, anytime=True, check=_needing("gomea", "gomea"))
GA = Optimizer("pymoo-GA", pymoo_ga, anytime=True)
NOMAD = Optimizer("NOMAD", nomad, check=_needing("PyNomad", "PyNomadBBO"))
LENGLER, *OTHERS_OF_NEVERGRAD = (
    Optimizer(name, partial(nevergrad, name), anytime=True)
    for name in (
        "DiscreteLenglerOnePlusOne",
        "DiscreteOnePlusOne",
        "LognormalDiscreteOnePlusOne",
        "DoubleFastGADiscreteOnePlusOne",
    )
)
