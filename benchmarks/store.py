"""Results on disk: `<directory>/<suite>/<optimizer>.csv`, one row for each run and budget.

Each run's rows are appended in one write, so invocations can share a directory, and an interrupted
one loses only the runs in progress. If two of them make the same run, the later row counts.
"""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

HEADER = "function,dimension,instance,budget,value,violation,curve\n"


class Key(NamedTuple):
    function: str
    dimension: int
    instance: int
    budget: int


class Outcome(NamedTuple):
    """`value` is the error where the optimum is known. `curve` is that value as the run went on."""

    value: float
    violation: float = 0.0
    curve: tuple[float, ...] = ()


@dataclass(frozen=True)
class Store:
    directory: Path

    def read(self, suite: str, optimizer: str) -> dict[Key, Outcome]:
        path = self._path(suite, optimizer)
        lines = path.read_text().splitlines(keepends=True) if path.exists() else []
        return dict(_parse(line) for line in lines if line != HEADER and line.endswith("\n"))

    def append(self, suite: str, optimizer: str, rows: dict[Key, Outcome]) -> None:
        path = self._path(suite, optimizer)
        path.parent.mkdir(parents=True, exist_ok=True)
        text = "".join(_format(key, outcome) for key, outcome in rows.items())
        with path.open("ab", buffering=0) as file:
            file.write((text if file.tell() else HEADER + text).encode())

    def drop(self, suite: str, optimizer: str) -> None:
        self._path(suite, optimizer).unlink(missing_ok=True)

    def _path(self, suite: str, optimizer: str) -> Path:
        return self.directory / suite / (re.sub(r"[^\w.=+]+", "-", optimizer) + ".csv")


def _format(key: Key, outcome: Outcome) -> str:
    violation = f"{outcome.violation:.9g}" if outcome.violation else ""
    curve = " ".join(f"{value:.3g}" for value in outcome.curve)
    return ",".join([*map(str, key), f"{outcome.value:.9g}", violation, curve]) + "\n"


def _parse(line: str) -> tuple[Key, Outcome]:
    function, dimension, instance, budget, value, violation, curve = line.split(",")
    return (
        Key(function, int(dimension), int(instance), int(budget)),
        Outcome(float(value), float(violation or 0), tuple(map(float, curve.split()))),
    )
