"""From pairs of runs to a verdict.

A run's regret is its value above the least that is known for the problem: beforehand, or from either run of
the pair, so that neither side is favoured. It counts between a typical value's regret and the track's number
of decades below that. The score is 100 (theirs - ours) / (theirs + ours), a bounded function of the
difference in log regret. The plain difference is ruled by the few pairs that end in different basins. The
score is a mean over the last 40% of the way to each checkpoint. Under noise it is that of the answer's true
value.

The families and sizes are fixed, so a standard error speaks of other problems from the same families.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.compare.sides import Run
from benchmarks.compare.track import MARKS, Case, Track
from benchmarks.objective import SOLVED

# Haybittle and Peto's rule: the two-sided level of the t-test at each early look, and at the end.
EARLY_LEVEL, LAST_LEVEL = 0.002, 0.035
EARLY_LOOKS = (1 / 4, 1 / 2, 3 / 4)
FEWEST_PROBLEMS = 24  # For an early look, and for the verdict "same".
SAME_WITHIN = 3  # Points of the share won.


class Estimate(NamedTuple):
    mean: float
    error: float
    problems: int

    def margin(self, level: float) -> float:
        return self.error * stats.t.isf(level / 2, self.problems - 1)


def paired(track: Track, cases: Sequence[Case], ours: Sequence[Run], theirs: Sequence[Run]) -> pd.DataFrame:
    """A row for each checkpoint of each problem that both sides ran."""
    rows = []
    for problem, (case, mine, other) in enumerate(zip(cases, ours, theirs, strict=True)):
        if "error" in mine or "error" in other:
            continue
        values = np.maximum([mine["values"], other["values"]], track.solved).reshape(2, -1, len(MARKS))
        gains = scores(values, mine["least"], mine["typical"], track.decades).mean(axis=1)
        for label, gain, ends in zip(case.size.labels, gains, values[:, :, -1].T, strict=True):
            rows.append(
                {
                    "track": track.name,
                    "problem": problem,
                    "checkpoint": label,
                    "family": case.family,
                    "kind": track.kind and track.kind(case.family),
                    "gain": gain,
                    "won": won(*ends),
                    "covered": 100 * mine.get("covered", np.nan),
                    "identical": mine["digest"] == other["digest"] and mine["values"] == other["values"],
                    "our_seconds": mine["seconds"],
                    "their_seconds": other["seconds"],
                }
            )
    return pd.DataFrame(rows)


def scores(values: np.ndarray, least: float, typical: float, decades: float) -> np.ndarray:
    least = min(least, values.min())
    ours, theirs = ((values - least) / max(typical - least, SOLVED)).clip(10.0**-decades, 1)
    return 100 * (theirs - ours) / (theirs + ours)


def won(mine: float, other: float) -> float:
    """100, 0, or 50 for values that agree to eight digits."""
    if mine == other or abs(mine - other) <= SOLVED * max(1, min(abs(mine), abs(other))):
        return 50.0
    return 100.0 * (mine < other)


def estimate(pairs: pd.DataFrame, column: str) -> Estimate:
    """Each problem counts once, however many checkpoints it has."""
    means = pairs.groupby("problem")[column].mean().dropna()
    return Estimate(means.mean(), means.sem(), len(means))


def verdict(gain: Estimate, share: Estimate, level: float) -> str:
    if gain.problems > 1 and abs(gain.mean) > gain.margin(level):
        return "better" if gain.mean > 0 else "worse"
    if share.problems >= FEWEST_PROBLEMS and abs(share.mean - 50) + share.margin(level) <= SAME_WITHIN:
        return "same"
    return "undecided"


def looks(problems: int, early: bool) -> list[tuple[int, float]]:
    """After how many problems to test, and at what level."""
    counts = [round(share * problems) for share in EARLY_LOOKS if early]
    return [*((count, EARLY_LEVEL) for count in counts if count >= FEWEST_PROBLEMS), (problems, LAST_LEVEL)]
