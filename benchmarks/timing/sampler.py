"""The sampler's own time in a tuning study: beside the GP sampler's, and as a study with a pruner grows."""

from collections.abc import Iterator
from statistics import median
from time import process_time
from typing import Any

import numpy as np

from benchmarks.optimizers import Unavailable, hpo, peers
from benchmarks.optimizers.fronts import AUTO_OPTUNA
from benchmarks.report.markdown import table, verdict
from benchmarks.suites import fronts, yahpo
from benchmarks.timing.clock import microseconds, scaled

SHORT_STUDY, LONG_STUDY, BLOCKS = 100, 2000, 5
STEPS = 1000
GP_GOAL, GROWTH_GOAL = 0.05, 1.3
TRADE_OFF_TRIALS, TRADE_OFF_GOAL = 50, 0.1
HOOKS = (
    "infer_relative_search_space",
    "sample_relative",
    "sample_independent",
    "before_trial",
    "after_trial",
)


def loss(trial: Any) -> float:
    """A bowl over four floats, two integers and a category."""
    floats = sum((np.log10(trial.suggest_float(f"x{axis}", 1e-4, 1, log=True)) + 1) ** 2 for axis in range(4))
    integers = sum((trial.suggest_int(f"n{axis}", 1, 20) / 10 - 1.3) ** 2 for axis in range(2))
    return floats + integers + (trial.suggest_categorical("kind", list("abc")) != "b")


def seconds_in(sampler: Any, trials: int, steps: int = 0) -> np.ndarray:
    """The time inside the sampler for each trial. With `steps`, all report and half are pruned."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    seconds, study = np.zeros(trials), optuna.create_study(sampler=sampler)

    def clocked(hook: Any) -> Any:
        def call(study: Any, trial: Any, *arguments: Any) -> Any:
            start = process_time()
            result = hook(study, trial, *arguments)
            seconds[trial.number] += process_time() - start
            return result

        return call

    for name in HOOKS:
        setattr(sampler, name, clocked(getattr(sampler, name)))
    for number in range(trials):
        value = loss(trial := study.ask())
        # Optuna copies the trial at each report, so a thousand calls of `report` would take most of the time.
        study._storage.get_trial(trial._trial_id).intermediate_values.update(
            {step: value + 1 / (1 + step) for step in range(steps)}
        )
        pruned = steps and number % 2
        study.tell(trial, None if pruned else value, optuna.trial.TrialState.PRUNED if pruned else None)
    return seconds


def tables(repeats: int, scale: float) -> Iterator[str]:
    import optuna

    trials, seeds = scaled(SHORT_STUDY, scale), range(repeats)
    seconds_in(hpo.our_sampler(0), scaled(0, 0))
    ours = median(seconds_in(hpo.our_sampler(seed), trials).sum() for seed in seeds)
    row: dict[str, Any] = {"Ours": f"{ours:.2f}"}
    try:
        peers.needs_torch()
        seconds_in(optuna.samplers.GPSampler(seed=0), scaled(0, 0))
        theirs = median(seconds_in(optuna.samplers.GPSampler(seed=seed), trials).sum() for seed in seeds)
        row |= {"GP sampler": f"{theirs:.2f}", "Ratio": f"{ours / theirs:.3f}", "At most": f"{GP_GOAL:g}"}
        row["Met"] = verdict(ours <= GP_GOAL * theirs)
    except Unavailable as reason:
        row["GP sampler"] = f"not run: {reason}"
    yield table(f"CPU seconds inside the sampler, for {trials:,} trials", [row])

    trials, rows = scaled(LONG_STUDY, scale), []
    for steps in (0, STEPS):
        seconds = np.median([seconds_in(hpo.our_sampler(seed), trials, steps) for seed in seeds], axis=0)
        means = [1e3 * block.mean() for block in np.array_split(seconds, BLOCKS)]
        row = {"Reports": steps, **{f"Fifth {place}": mean for place, mean in enumerate(means, start=1)}}
        rows.append(row | {"Met": verdict(means[-1] <= GROWTH_GOAL * means[1])})
    note = f"Met: the last fifth costs at most {GROWTH_GOAL:g} times the second."
    yield table(f"CPU milliseconds inside the sampler for each trial, over {trials:,} trials", rows, note)


def trade_off_tables(repeats: int, scale: float) -> Iterator[str]:
    task, trials = yahpo.tasks("reporting", lcbench=1)[0], scaled(TRADE_OFF_TRIALS, scale)
    try:
        peers.needs_torch()
        yahpo.check(task)
    except Unavailable as reason:
        yield f"Not run: {reason}"
        return
    problem = fronts.accuracy_and_cost(task, 0, 1)
    ours, theirs = (microseconds(one, problem, trials, repeats) / 1e3 for one in (AUTO_OPTUNA, hpo.GP_FRONTS))
    row = {
        "Ours": ours,
        "GP sampler": theirs,
        "Ratio": f"{ours / theirs:.3f}",
        "At most": f"{TRADE_OFF_GOAL:g}",
    }
    row["Met"] = verdict(ours <= TRADE_OFF_GOAL * theirs)
    yield table(f"CPU milliseconds for each of {trials} trials of accuracy against cost, on {task}", [row])
