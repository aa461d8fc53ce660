import json
import os
import signal
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

from olshade_plugins import Categorical, Integer, Settings, minimize

BOUNDS = [(-5, 5), (-5, 5), Integer(0, 9), Categorical([0, 1, 2])]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "search.npz"


def run(path, budget=90, fail_at=None, seen=None, **options):
    seen = [] if seen is None else seen

    def objective(x):
        if len(seen) == fail_at:
            raise KeyboardInterrupt
        seen.append(x.tolist())
        return sum((x - 1) ** 2) + np.sin(5 * x[0])

    return minimize(
        objective, **{"bounds": BOUNDS, "seed": 1} | options, budget=budget, checkpoint=path
    ), seen


@pytest.mark.parametrize("preset", ["auto", "paper"])
@pytest.mark.parametrize("fail_at", [0, 5, 67])
def test_a_rerun_goes_on_with_the_uninterrupted_runs_points(path, preset, fail_at):
    seen = []
    with pytest.raises(KeyboardInterrupt):
        run(path, fail_at=fail_at, seen=seen, preset=preset)
    resumed, _ = run(path, seen=seen, preset=preset)
    whole, expected = run(None, preset=preset)
    assert seen == expected and (resumed.fun, resumed.nfev) == (whole.fun, 90)
    assert os.listdir(path.parent) == [path.name]


def test_a_finished_run_spends_nothing_more_until_its_budget_is_raised(path):
    first, _ = run(path, 50)
    again, seen = run(path, 50)
    assert not seen and again.fun == first.fun
    longer, seen = run(path, 120)
    assert len(seen) == 70 and longer.nfev == 120


def test_points_that_were_with_the_workers_are_evaluated_after_a_resume(path):
    seen = []
    with ThreadPoolExecutor(1) as pool, pytest.raises(KeyboardInterrupt):
        run(path, fail_at=3, seen=seen, workers=pool, max_pending=4)
    run(path, seen=seen)
    assert len(seen) == 90 and seen[:5] == run(None)[1][:5]


@pytest.mark.skipif(sys.platform == "win32", reason="There is no SIGKILL.")
def test_a_killed_process_leaves_a_checkpoint_that_resumes(path):
    # Each evaluation outlasts twenty writes, as a costly one would, so that each is saved.
    code = f"""
import itertools, os, olshade_plugins, olshade_plugins.solve.autosave
olshade_plugins.solve.autosave._SHARE_OF_TIME = 1e9
count = itertools.count()
def f(x):
    return os.kill(os.getpid(), 9) if next(count) == 25 else x @ x
olshade_plugins.minimize(f, [(-1, 1)] * 2, 40, seed=1, checkpoint={str(path)!r})
"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == -signal.SIGKILL
    seen = []
    minimize(lambda x: seen.append(x) or x @ x, [(-1, 1)] * 2, 40, seed=1, checkpoint=path)
    assert len(seen) == 15


def flip_a_byte(data):
    at = data.rindex(b"problem")
    return data[:at] + b"q" + data[at + 1 :]


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[: len(data) // 2],
        lambda data: data[:-5],
        lambda data: b"",
        lambda data: b"x,y",
        flip_a_byte,
    ],
)
def test_a_damaged_checkpoint_is_refused_and_left_untouched(path, damage):
    run(path, 30)
    path.write_bytes(damaged := damage(path.read_bytes()))
    with pytest.raises(ValueError, match="truncated, damaged or no checkpoint"):
        run(path, fail_at=0)
    assert path.read_bytes() == damaged


@pytest.mark.parametrize(
    "change",
    [
        {"bounds": [(-4, 5), *BOUNDS[1:]]},
        {"bounds": [*BOUNDS[:3], Categorical([0, 2, 1])]},
        {"bounds": [*BOUNDS[:3], Categorical([0, 1, 2], ordered=True)]},
        {"bounds": [*BOUNDS[:2], Integer(0, 9, step=3), BOUNDS[3]]},
        {"maximize": True},
        {"preset": "paper"},
        {"seed": 2},
        {"settings": Settings(model=False)},
        {"constraints": lambda x: x[0]},
    ],
)
def test_another_problems_checkpoint_is_refused_and_left_untouched(path, change):
    run(path, 30)
    before = path.read_bytes()
    with pytest.raises(ValueError, match=f"another problem: it differs in {next(iter(change))}"):
        run(path, fail_at=0, **change)
    assert path.read_bytes() == before


def test_a_checkpoint_holds_no_pickle_and_a_newer_format_is_refused(path):
    run(path, 30)
    with np.load(path, allow_pickle=False) as archive:
        arrays = dict(archive)
    header = json.loads(arrays["header"].tobytes()) | {"format": 99}
    np.savez(path, **arrays | {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)})
    with pytest.raises(ValueError, match=r"format 99.*Upgrade"):
        run(path)


def test_a_checkpoint_that_holds_the_former_names_of_settings_matches_either(path):
    run(path, 10, settings=Settings(cma=False, bayes=False))
    with np.load(path) as archive:
        arrays = dict(archive)
    header = json.loads(arrays["header"].tobytes())
    header["problem"]["settings"] = {"shape": False, "screen": False}
    np.savez(path, **arrays | {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)})
    assert len(run(path, 15, settings=Settings(shape=False, bayes=False))[1]) == 5


def test_a_path_that_cannot_be_written_shows_before_any_evaluation(path):
    with pytest.raises(FileNotFoundError, match="does not exist"):
        run(path / "missing" / "search.npz", fail_at=0)


@pytest.mark.parametrize(
    "make",
    [
        np.int64,
        lambda n: "1" if n == 1 else 1,
        lambda n: (n, {"depth": {n}}),
        lambda n: np.full(2000, n),
        lambda n: SimpleNamespace(size=n),
        lambda n: partial(np.round, decimals=n),
        lambda n: lambda x: x * n,
        lambda n: [len, np.sin, np.cos][n],
    ],
)
def test_choices_of_any_type_must_have_the_same_content(path, make):
    def run_with(n):
        return minimize(lambda x: x[1], [Categorical([make(n), None]), (0, 1)], 2, checkpoint=path)

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert run_with(1).fun == run_with(1).fun
    with pytest.raises(ValueError, match="differs in bounds"):
        run_with(2)


def test_choices_that_cannot_be_compared_give_a_warning(path):
    bounds = [Categorical([threading.Lock(), None])]
    minimize(lambda x: 0, bounds, 2, checkpoint=path)
    with pytest.warns(UserWarning, match=r"bounds\[0\] only by their type"):
        minimize(lambda x: 0, bounds, 2, checkpoint=path)


@pytest.mark.skipif(sys.platform == "win32", reason="There are no such modes.")
def test_rewriting_a_checkpoint_keeps_its_permissions(path):
    run(path, 2)
    path.chmod(0o660)
    run(path, 4)
    assert path.stat().st_mode & 0o777 == 0o660
