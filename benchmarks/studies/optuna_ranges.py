"""The sampler against TPE where a range depends on other parameters: `python -m benchmarks optuna-ranges`.

Each objective gives its error above the optimum. The table has the median error over the seeds, and the
least number of distinct points in a study.
"""

import argparse
import math
from collections.abc import Callable, Sequence
from statistics import median

import optuna
from optuna import Trial

from olshade_plugins import OLSHADESampler


def shared_integers(trial: Trial) -> float:
    """Four counts share 60. The best gives all of it to the second and the third."""
    left, counts = 60, []
    for index in range(4):
        counts.append(trial.suggest_int(f"count{index}", 0, left))
        left -= counts[-1]
    return 200 - (counts[0] + 4 * min(counts[1], 20) + 3 * counts[2] + 2 * counts[3])


def mixture(trial: Trial) -> float:
    """Five shares sum to 1. The error is the Hellinger distance to a recipe, squared."""
    left, shares = 1.0, []
    for index in range(4):
        shares.append(trial.suggest_float(f"share{index}", 0.0, left))
        left = max(0.0, left - shares[-1])
    recipe = 0.15, 0.4, 0.1, 0.3, 0.05
    return sum((a**0.5 - b**0.5) ** 2 for a, b in zip([*shares, left], recipe, strict=True)) / 2


def ordered_floats(trial: Trial) -> float:
    """Five knots ascend. Two of their targets are out of order, so those knots meet."""
    knot, error = 0.0, -2.0
    for index, target in enumerate((1.0, 4.0, 2.0, 6.5, 9.0)):
        knot = trial.suggest_float(f"knot{index}", knot, 10.0)
        error += (knot - target) ** 2
    return error


def ordered_integers(trial: Trial) -> float:
    """Four milestones ascend by at least 5 epochs."""
    epoch, error = 0, 0
    for index, target in enumerate((20, 45, 50, 85)):
        epoch = trial.suggest_int(f"milestone{index}", epoch + 5, 85 + 5 * index)
        error += abs(epoch - target)
    return error


def log_ranges(trial: Trial) -> float:
    """The final rate is at most the first, and the second layer is no wider than the first."""
    first = trial.suggest_float("first_rate", 1e-5, 1.0, log=True)
    final = trial.suggest_float("final_rate", 1e-6, first, log=True)
    wide = trial.suggest_int("width0", 8, 512, log=True)
    narrow = trial.suggest_int("width1", 4, wide, log=True)
    ratios = first / 3e-3, final / 2e-4, wide / 96, narrow / 96
    return sum(math.log(ratio) ** 2 for ratio in ratios)


def range_by_choice(trial: Trial) -> float:
    """Each optimizer has its own range for the rate."""
    choices = {"sgd": (1e-3, 1.0, 0.1, 0.3), "adam": (1e-5, 1e-2, 3e-4, 0.0), "lion": (1e-6, 1e-3, 1e-4, 0.6)}
    low, high, best, floor = choices[trial.suggest_categorical("optimizer", list(choices))]
    rate, decay = trial.suggest_float("rate", low, high, log=True), trial.suggest_float("decay", 0.0, 1.0)
    return floor + math.log10(rate / best) ** 2 + (decay - 0.2) ** 2


def rippled(trial: Trial) -> float:
    """A stop comes after its start, and there are many local minima."""
    start = trial.suggest_float("start", 0.0, 8.0)
    offsets = start - 2.3, trial.suggest_float("stop", start, 10.0) - 6.1
    return sum(offset**2 + 3 - 3 * math.cos(2 * math.pi * offset) for offset in offsets)


def growing_range(trial: Trial) -> float:
    """No dependence: the range grows with the trial's number."""
    size = trial.suggest_float("size", 0.0, 2.0 + trial.number / 10)
    return (size - 4) ** 2 + (trial.suggest_float("other", -5.0, 5.0) - 1) ** 2


def alternating_range(trial: Trial) -> float:
    """No dependence: the range goes round with the trial's number."""
    size = trial.suggest_float("size", 0.0, 5.0 + 2 * (trial.number % 3))
    return (size - 4) ** 2 + (trial.suggest_float("other", -5.0, 5.0) - 1) ** 2


OBJECTIVES: dict[str, Callable[[Trial], float]] = {
    objective.__name__: objective
    for objective in (
        *(shared_integers, mixture, ordered_floats, ordered_integers, log_ranges, range_by_choice, rippled),
        *(growing_range, alternating_range),
    )
}
SAMPLERS = {"ours": OLSHADESampler, "TPE": optuna.samplers.TPESampler}


def run(objective: Callable[[Trial], float], sampler: str, seed: int, trials: int) -> tuple[float, int]:
    """Give a study's least error, and its number of distinct points."""
    study = optuna.create_study(sampler=SAMPLERS[sampler](seed=seed))
    study.optimize(objective, trials)
    points = {frozenset(trial.params.items()) for trial in study.get_trials(deepcopy=False)}
    return max(0.0, study.best_value), len(points)


def main(argv: Sequence[str]) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks optuna-ranges", description=__doc__)
    parser.add_argument("--trials", type=int, default=150)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--objectives", nargs="+", default=list(OBJECTIVES), choices=OBJECTIVES)
    parser.add_argument("--samplers", nargs="+", default=list(SAMPLERS), choices=SAMPLERS)
    flags = parser.parse_args(argv)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    print("| Objective |", *(f"{sampler}: error | distinct |" for sampler in flags.samplers))
    print("| --- |" + " --- | --- |" * len(flags.samplers))
    for name in flags.objectives:
        cells = []
        for sampler in flags.samplers:
            runs = [run(OBJECTIVES[name], sampler, seed, flags.trials) for seed in range(flags.seeds)]
            errors, distinct = zip(*runs, strict=True)
            cells.append(f"{median(errors):.2g} | {min(distinct)} |")
        print(f"| {name} |", *cells, flush=True)
