"""The time that `minimize` takes for each evaluation, against that of an earlier commit.

The earlier package is read from this repository's history, and loaded under another name. The two take turns
on each problem, so that a change in the machine's load meets both. The problems are BBOB's, with no target to
stop at, and the time is CPU time outside the objective.
"""

import importlib.util
import io
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from time import process_time
from types import ModuleType
from unittest.mock import patch

import numpy as np

import olshade_plugins
from benchmarks.report.markdown import cell_name, table, verdict
from benchmarks.suites import bbob
from benchmarks.timing.clock import TimedObjective, scaled

RELEASE, GOAL = "61d5d78", 1.05
FUNCTIONS = ("3", "8", "10", "15", "21")  # One of each of BBOB's groups.
CELLS = ((5, 200), (10, 1000), (20, 2000), (10, 10_000), (10, 50_000))
_WARM_UP = 300
_ALIAS = "olshade_released"


@contextmanager
def released(archive: bytes) -> Iterator[ModuleType]:
    """Import the package from a ZIP archive of its folder."""
    with tempfile.TemporaryDirectory() as folder:
        zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
        spec = importlib.util.spec_from_file_location(_ALIAS, Path(folder) / "__init__.py")
        package = sys.modules[_ALIAS] = importlib.util.module_from_spec(spec)
        try:
            with patch.dict(sys.modules, nevergrad=None):  # It would take over our names in that registry.
                spec.loader.exec_module(package)
            yield package
        finally:
            for name in [name for name in sys.modules if name.partition(".")[0] == _ALIAS]:
                del sys.modules[name]


def microseconds(package: ModuleType, function: str, dimension: int, budget: int, seed: int) -> float:
    problem = replace(bbob.plain(function, dimension, 1), optimum=None)
    objective, start = TimedObjective(problem, budget), process_time()
    package.minimize(objective.batch, problem.bounds, budget, seed=seed, vectorized=True)
    objective.total = process_time() - start
    return 1e6 * objective.overhead


def compare(packages: list[ModuleType], dimension: int, budget: int, repeats: int) -> dict[str, str]:
    times = np.zeros((len(FUNCTIONS), len(packages)))
    for seed, row, column in np.ndindex(repeats, *times.shape):
        times[row, column] += microseconds(packages[column], FUNCTIONS[row], dimension, budget, seed)
    (now, before), ratios = times.mean(axis=0) / repeats, times[:, 0] / times[:, 1]
    return (
        {"Problem": cell_name(dimension, budget), "Now, µs": f"{now:.1f}", f"{RELEASE}, µs": f"{before:.1f}"}
        | {"Ratio": f"{now / before:.2f}", "By function": f"{ratios.min():.2f} to {ratios.max():.2f}"}
        | {"Met": verdict(now <= GOAL * before)}
    )


def tables(repeats: int, scale: float) -> Iterator[str]:
    command = ["git", "archive", "--format=zip", f"{RELEASE}:olshade_plugins"]
    try:
        archive = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        yield f"Not run: it needs Git, and a clone whose history has {RELEASE}."
        return
    with released(archive.stdout) as earlier:
        packages = [olshade_plugins, earlier]
        compare(packages, 10, scaled(_WARM_UP, scale), 1)
        rows = [compare(packages, dimension, scaled(budget, scale), repeats) for dimension, budget in CELLS]
    note = f"Met: at most {GOAL:g} times the time of {RELEASE}, over BBOB's f{', f'.join(FUNCTIONS)}."
    yield table("CPU time outside the objective, for each evaluation of minimize", rows, note)
