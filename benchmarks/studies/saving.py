"""The share of a cheap run's time that its checkpoint takes: `python -m benchmarks saving`."""

import argparse
import tempfile
from collections.abc import Sequence
from time import perf_counter
from typing import Any
from unittest.mock import patch

from benchmarks.report.markdown import table
from benchmarks.timing.evaluations import rastrigin
from olshade_plugins import minimize
from olshade_plugins.solve.autosave import Autosave


def measure(budget: int, vectorized: bool) -> dict[str, Any]:
    spent, save = [], Autosave.save

    def timed(*arguments: Any) -> None:
        began = perf_counter()
        save(*arguments)
        spent.append(perf_counter() - began)

    function = rastrigin if vectorized else lambda x: rastrigin(x[None])[0]
    with tempfile.TemporaryDirectory() as folder, patch.object(Autosave, "save", timed):
        began = perf_counter()
        minimize(
            function, [(-5, 5)] * 10, budget, seed=1, vectorized=vectorized, checkpoint=f"{folder}/a.npz"
        )
        seconds = perf_counter() - began
    shares = {"Seconds": seconds, "Writes": len(spent), "Saving, %": 100 * sum(spent) / seconds}
    return {"Evaluations": budget, "Vectorized": str(vectorized)} | shares


def main(argv: Sequence[str]) -> None:
    argparse.ArgumentParser("python -m benchmarks saving", description=__doc__).parse_args(argv)
    print(table("Checkpoints of 10 variables", [measure(20_000, False), measure(200_000, True)]))
