"""What the sampler costs per trial, and to rebuild from a storage: `python -m benchmarks optuna-cost`."""

import argparse
import tempfile
from collections.abc import Sequence
from pathlib import Path
from time import process_time

import optuna
from optuna.storages import BaseStorage, JournalStorage, RDBStorage
from optuna.storages.journal import JournalFileBackend

from olshade_plugins import OLSHADESampler


def objective(trial: optuna.Trial) -> float:
    """Rosenbrock's function of ten floats."""
    x = [trial.suggest_float(f"x{index}", -5, 5) for index in range(10)]
    return sum(100 * (x[i + 1] - x[i] ** 2) ** 2 + (1 - x[i]) ** 2 for i in range(9))


def timed_blocks(study: optuna.Study, trials: int, block: int) -> list[float]:
    """Give the microseconds per trial in each block of trials."""
    times = []
    for _ in range(trials // block):
        began = process_time()
        study.optimize(objective, block)
        times.append(1e6 * (process_time() - began) / block)
    return times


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
        study.ask().suggest_float("x0", -5, 5)
        return loaded - began, process_time() - loaded


def main(argv: Sequence[str]) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks optuna-cost", description=__doc__)
    parser.add_argument("--trials", type=int, default=20_000)
    parser.add_argument("--storages", nargs="*", default=["journal", "sqlite"], choices=["journal", "sqlite"])
    flags = parser.parse_args(argv)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    block = max(1, flags.trials // 20)
    chance = timed_blocks(optuna.create_study(sampler=optuna.samplers.RandomSampler(1)), 2 * block, block)
    study = optuna.create_study(sampler=OLSHADESampler(seed=1))
    ours = timed_blocks(study, flags.trials, block)
    first, second, last, base = ours[0], ours[1], ours[-1], sum(chance) / 2
    print(f"CPU µs per trial in memory, in blocks of {block:,}. RandomSampler: {base:.0f}")
    print(f"First block: {first:.0f}, {first / base:.2f} times RandomSampler (goal: 2)")
    print(f"All blocks: {sum(ours) / len(ours):.0f}, {sum(ours) / len(ours) / base:.2f} times (goal: 2)")
    print(f"Last block: {last:.0f}, {last / second:.2f} times the second (goal: 1.3)", flush=True)
    for kind in flags.storages:
        load, rebuild = rebuild_times(study, kind)
        print(f"{kind}: load {load:.2f} s, rebuild {rebuild:.2f} s, {rebuild / load:.2f} times (goal: 2)")
