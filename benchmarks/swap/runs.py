"""Making the runs, and keeping them in one table for each host and side."""

import csv
import time
import warnings
from pathlib import Path
from typing import NamedTuple

from benchmarks.swap.example import Example


class Run(NamedTuple):
    """One run's score, and what it took. The times are in seconds."""

    example: str
    seed: int
    value: float
    evaluations: int
    wall: float
    processor: float


def make(example: Example, ours: bool, seed: int) -> Run:
    """Run an example once. Scoring it is not timed."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        wall, processor = time.perf_counter(), time.process_time()
        found, evaluations = example.run(ours, seed)
        wall, processor = time.perf_counter() - wall, time.process_time() - processor
    return Run(example.name, seed, example.score(found), evaluations, round(wall, 4), round(processor, 4))


def path_of(results: Path, host: str, ours: bool) -> Path:
    """Name the table of one side."""
    return results / "swap" / f"{host}-{'ours' if ours else 'own'}.csv"


def read(path: Path) -> list[Run]:
    """Give the stored runs, of which there may be none."""
    if not path.exists():
        return []
    with path.open(newline="", encoding="utf-8") as file:
        rows = list(csv.reader(file))[1:]
    kinds = Run.__annotations__.values()
    return [Run(*(kind(cell) for kind, cell in zip(kinds, row, strict=True))) for row in rows]


def complete(path: Path, example: Example, ours: bool, seeds: int, fresh: bool) -> None:
    """Make an example's missing runs, or with `fresh` all of them. Each is stored as it ends."""
    runs = [run for run in read(path) if not (fresh and run.example == example.name)]
    done = {run.seed for run in runs if run.example == example.name}
    for seed in sorted(set(range(1, seeds + 1)) - done):
        runs.append(make(example, ours, seed))
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows([Run._fields, *sorted(runs)])
