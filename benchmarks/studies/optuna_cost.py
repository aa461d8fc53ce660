"""What the sampler costs per trial, and to rebuild from a storage: `python -m benchmarks optuna-cost`.

Times are CPU time outside the objective, at ten floats. The samplers take turns in short blocks of trials,
so that a change in the machine's load meets them all.
"""

import argparse
import tempfile
from collections.abc import Sequence
from pathlib import Path
from time import process_time
from typing import Any

import numpy as np
import optuna
from optuna.distributions import FloatDistribution
from optuna.samplers import BaseSampler, RandomSampler
from optuna.storages import BaseStorage, JournalStorage, RDBStorage
from optuna.storages.journal import JournalFileBackend

from benchmarks.suites import bbob
from olshade_plugins import OLSHADESampler

FUNCTIONS = {"Rastrigin": "15", "Rosenbrock": "8"}
SPACE = {f"x{index}": FloatDistribution(-5, 5) for index in range(10)}
SHORT_STUDY, BLOCKS = 2000, 20


class IdleSampler(BaseSampler):
    """It chooses nothing, so its trials show what Optuna itself costs."""

    def infer_relative_search_space(self, study: Any, trial: Any) -> dict[str, Any]:
        return SPACE

    def sample_relative(self, study: Any, trial: Any, search_space: dict[str, Any]) -> dict[str, Any]:
        return dict.fromkeys(search_space, 0.0)

    def sample_independent(self, study: Any, trial: Any, param_name: str, param_distribution: Any) -> float:
        return 0.0


def timed_blocks(studies: Sequence[optuna.Study], function: str, trials: int) -> np.ndarray:
    """Run the studies. Give each a row of the microseconds per trial in each block."""
    problem, block = bbob.plain(function, len(SPACE), 1), max(1, trials // BLOCKS)
    seconds = np.zeros((len(studies), BLOCKS))
    for column, row in np.ndindex(BLOCKS, len(studies)):
        for _ in range(block):
            began = process_time()
            trial = studies[row].ask()
            point = [trial.suggest_float(name, entry.low, entry.high) for name, entry in SPACE.items()]
            asked = process_time()
            value = float(problem.evaluate([point])[0])
            evaluated = process_time()
            studies[row].tell(trial, value)
            seconds[row, column] += process_time() - evaluated + asked - began
    return 1e6 * seconds / block


def trial_times(function: str, trials: int, seed: int) -> np.ndarray:
    """Give the microseconds of a whole trial with our sampler, with `RandomSampler` and with an idle one."""
    samplers = OLSHADESampler(seed=seed), RandomSampler(seed), IdleSampler()
    return timed_blocks([optuna.create_study(sampler=each) for each in samplers], function, trials).mean(1)


def open_storage(kind: str, folder: Path) -> BaseStorage:
    if kind == "journal":
        return JournalStorage(JournalFileBackend(str(folder / "journal.log")))
    return RDBStorage(f"sqlite:///{folder / 'study.db'}")


def rebuild_times(source: optuna.Study, kind: str) -> tuple[float, float]:
    """Give the seconds that Optuna takes to load a copy of `source`, and a new sampler to catch up."""
    with tempfile.TemporaryDirectory() as folder:
        copy = optuna.create_study(storage=open_storage(kind, Path(folder)), study_name="copy")
        copy.add_trials(source.get_trials(deepcopy=False))
        began = process_time()
        storage = open_storage(kind, Path(folder))
        study = optuna.load_study(study_name="copy", storage=storage, sampler=OLSHADESampler(seed=1))
        study.get_trials(deepcopy=False)
        loaded = process_time()
        study.ask(SPACE)
        return loaded - began, process_time() - loaded


def main(argv: Sequence[str]) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks optuna-cost", description=__doc__)
    parser.add_argument("--trials", type=int, default=20_000, help="of the long study, which is rebuilt")
    parser.add_argument("--seeds", type=int, default=5, help="of the short studies")
    parser.add_argument("--storages", nargs="*", default=["journal", "sqlite"], choices=["journal", "sqlite"])
    flags = parser.parse_args(argv)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    trials = min(SHORT_STUDY, flags.trials)
    print(f"| {trials:,} trials | Ours, µs | RandomSampler | Optuna alone | Ratio | Least | Most |")
    print("| --- " * 7 + "|")
    for name, function in FUNCTIONS.items():
        times = np.array([trial_times(function, trials, seed) for seed in range(flags.seeds)])
        ratios = np.quantile(times[:, 0] / times[:, 1], [0.5, 0, 1])
        cells = [f"{time:.0f}" for time in np.median(times, axis=0)] + [f"{ratio:.2f}" for ratio in ratios]
        print("|", " | ".join([name, *cells]), "|", flush=True)

    study = optuna.create_study(sampler=OLSHADESampler(seed=1))
    blocks = timed_blocks([study], FUNCTIONS["Rastrigin"], flags.trials)[0]
    print(f"\nOne study of {len(study.get_trials(deepcopy=False)):,} trials, in {BLOCKS} blocks:")
    print(f"{blocks[1]:.0f} µs for a trial of the second, and {blocks[-1]:.0f} of the last", flush=True)
    for kind in flags.storages:
        load, rebuild = rebuild_times(study, kind)
        print(f"{kind}: load {load:.2f} s, rebuild {rebuild:.2f} s, {rebuild / load:.2f} times")
