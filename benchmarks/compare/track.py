"""What a track is: an endless list of problems of one kind, and how to run and score one of them."""

import time
import zlib
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count
from typing import Any, NamedTuple

import numpy as np

import olshade_plugins as olshade
from benchmarks.optimizers import Optimizer
from benchmarks.problem import random_points
from benchmarks.runner import solve
from benchmarks.suites.real import BestValueMeter

FIRST_INSTANCE = {"tuning": 1, "reporting": 10_001}
# A run is read at these shares of each checkpoint.
MARKS = (0.6, 0.7, 0.8, 0.9, 1.0)
_SCALE_SAMPLE = 200


class Size(NamedTuple):
    """The last checkpoint is the budget. The dimension is 0 where each problem has its own."""

    checkpoints: tuple[int, ...]
    dimension: int = 0
    per_variable: bool = False

    @property
    def labels(self) -> list[str]:
        where = f"D = {self.dimension:,}, " if self.dimension else ""
        return [f"{where}{one:,}{' D' * self.per_variable}" for one in self.checkpoints]


class Case(NamedTuple):
    family: str
    instance: int
    size: Size

    def __str__(self) -> str:
        return f"{self.family} {self.instance} ({'; '.join(self.size.labels)})"


class Claim(NamedTuple):
    """An answer, with the value and the standard error that the optimizer reports for it."""

    point: Any
    value: float = np.nan
    error: float = np.nan


class Peer(NamedTuple):
    """It runs the track's first `problems`, except those whose budget is above `longest`."""

    optimizer: Optimizer
    problems: int
    longest: float = np.inf


def sampled_scale(problem: Any) -> tuple[float, float]:
    values = problem.evaluate(random_points(problem.variables, _SCALE_SAMPLE))
    return np.min(values), np.median(values)


@dataclass(frozen=True)
class Track:
    """`ours(meter, seed, settings=...)` runs the package on `build(family, dimension, instance)`.

    A comparison takes the first `problems`. `scale(problem)` gives the least value known beforehand and a
    typical one, and regret counts over `decades` below that. Values below `solved` tie. `kind(family)` groups
    the families in the details, and `check(family)` raises `Unavailable` if they cannot be built here.

    Raise `version` after changing a problem, a meter or a way to run, since kept runs are then out of date.
    """

    name: str
    summary: str
    tuning: Sequence[str]
    reporting: Sequence[str]
    build: Callable[[str, int, int], Any]
    sizes: Sequence[Size]
    ours: Callable[..., Any]
    peers: Sequence[Peer]
    problems: int
    decades: float
    scale: Callable[[Any], tuple[float, float]] = sampled_scale
    meter: Callable[..., Any] = BestValueMeter
    solved: float = -np.inf
    settings: Mapping[str, Any] = field(default_factory=dict)
    kind: Callable[[str], str] | None = None
    check: Callable[[str], None] | None = None
    by_default: bool = True
    version: int = 1

    def cases(self, part: str) -> Iterator[Case]:
        """Families and sizes take turns, so that any beginning of the list is a balanced sample."""
        drawn: Counter[str] = Counter()
        for turn in count():
            for place, family in enumerate(getattr(self, part)):
                size = self.sizes[(turn + place) % len(self.sizes)]
                yield Case(family, FIRST_INSTANCE[part] + drawn[family], size)
                drawn[family] += 1

    def run(self, case: Case, peer: Peer | None, chosen: Mapping[str, Any], reseed: int) -> dict[str, Any]:
        """Run a peer, or else the package with the `chosen` settings. Give what is kept of the run."""
        problem = self.build(case.family, case.size.dimension, case.instance)
        least, typical = self.scale(problem)
        unit = len(problem.variables) if case.size.per_variable else 1
        marks = [round(share * unit * one) for one in case.size.checkpoints for share in MARKS]
        optimizer = peer.optimizer if peer else Optimizer("ours", self.ours, ours=True)
        if optimizer.ours:
            settings = olshade.Settings(**{**({} if peer else self.settings), **chosen})
            optimizer = replace(optimizer, solve=partial(optimizer.solve, settings=settings))

        digest, door = Digest(), "evaluate" if hasattr(problem, "evaluate") else "curve"
        meter = self.meter(replace(problem, **{door: digest.of(getattr(problem, door))}), marks[-1], marks)
        began = time.process_time()
        answer = solve(optimizer, meter, zlib.crc32(f"{case} {reseed}".encode()) >> 1)
        kept = {"seconds": round(time.process_time() - began, 4), "digest": digest.value}

        if problem.truth is None:
            values = [np.inf if one.violation else one.value for one in map(meter.outcome, marks)]
        else:
            claim = answer if isinstance(answer, Claim) else Claim(answer)
            values = [problem.truth([claim.point])[0]] * len(marks)
            if claim.error != 0 and np.isfinite(claim.value):
                kept["covered"] = bool(abs(claim.value - values[-1]) <= 2 * claim.error)
        if self.meter is BestValueMeter and problem.optimum is not None:
            values = np.subtract(values, problem.optimum)
        return kept | {"values": list(map(float, values)), "least": float(least), "typical": float(typical)}


class Digest:
    """A checksum of all that a function has returned. Two runs that share it were the same run."""

    value = 0

    def of(self, function: Callable[[Any], Any]) -> Callable[[Any], Any]:
        def watched(points: Any) -> Any:
            given = function(points)
            numbers = np.hstack(given) if isinstance(given, tuple) else np.asarray(given, dtype=float)
            self.value = zlib.crc32(numbers.tobytes(), self.value)
            return given

        return watched
