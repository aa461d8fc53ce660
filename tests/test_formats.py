import pickle
import shutil

import pytest

from olshade_plugins import OLSHADE, minimize

from .make_fixtures import BOUNDS, FOLDER, OPTIONS, objective


def test_a_stored_optimizer_of_format_1_goes_on():
    optimizer, awaited, best = pickle.loads((FOLDER / "optimizer-1.pickle").read_bytes())
    assert (optimizer.best.nfev, optimizer.best.fun) == (200, best.fun) == (200, objective(best.x))
    for _ in range(100):
        optimizer.tell(awaited, [objective(candidate.x) for candidate in awaited])
        awaited = optimizer.ask(2)
    assert optimizer.best.nfev == 400 and optimizer.best.fun < best.fun


def test_a_stored_checkpoint_of_format_1_resumes(tmp_path):
    path, seen = shutil.copy(FOLDER / "checkpoint-1.npz", tmp_path), []
    result = minimize(lambda x: seen.append(x) or objective(x), BOUNDS, **OPTIONS, checkpoint=path)
    assert (len(seen), result.nfev) == (200, 400) and result.fun < 0.01


def test_an_optimizer_of_a_newer_format_is_refused():
    with pytest.raises(ValueError, match=r"format 3.*Upgrade"):
        OLSHADE.__new__(OLSHADE).__setstate__(OLSHADE(BOUNDS).__getstate__() | {"format": 3})
