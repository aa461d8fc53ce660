import pickle
import shutil

import numpy as np
import pytest

from olshade_plugins import OLSHADE, Settings, minimize

from .make_fixtures import BOUNDS, CALLS, FOLDER, OPTIONS, SPENT, driven, objective, pair

VERSIONS = (1, 2, 3, 4)


@pytest.mark.parametrize("version", VERSIONS)
def test_a_stored_optimizer_goes_on(version):
    optimizer, awaited, best = pickle.loads((FOLDER / f"optimizer-{version}.pickle").read_bytes())
    assert (optimizer.best.nfev, optimizer.best.fun) == (200, best.fun) == (200, objective(best.x))
    assert len(best.evaluations.get("value", ())) == (200 if version > 2 else 0)
    assert "failures=0" in repr(best)
    # Only luck would soon beat so good a best, so we look at what the solvers are given to go on from.
    state = optimizer._driver.state
    values = [objective(x) for x in optimizer._driver.space.decode(state.archive.points)]
    assert len(values) > 100 and state.archive.values[:, 0] == pytest.approx(values)
    assert min(values) == pytest.approx(best.fun) and state.incumbent.score == state.best_score
    for _ in range(20):
        optimizer.tell(awaited, [objective(candidate.x) for candidate in awaited])
        awaited = optimizer.ask(2)
    assert optimizer.best.nfev == 240 and optimizer.best.fun <= best.fun


@pytest.mark.parametrize("version", VERSIONS)
def test_a_stored_checkpoint_resumes(version, tmp_path):
    path, seen = shutil.copy(FOLDER / f"checkpoint-{version}.npz", tmp_path), []
    result = minimize(lambda x: seen.append(x) or objective(x), BOUNDS, **OPTIONS, checkpoint=path)
    assert (len(seen), result.nfev) == (200, 400) and result.fun < 0.01


@pytest.mark.parametrize(
    ("call", "version"),
    [(call, version) for call, first in CALLS.items() for version in VERSIONS[first - 1 :]],
)
def test_a_stored_checkpoint_of_each_kind_of_problem_resumes(call, version, tmp_path):
    path, seen = shutil.copy(FOLDER / f"{call.__name__}-{version}.npz", tmp_path), []
    result = call(lambda x: seen.append(x) or objective(x), SPENT + 20, checkpoint=path)
    assert (len(seen), result.nfev) == (20, SPENT + 20)
    if call.__name__ != "linear":  # SciPy's result has no table.
        assert result.evaluations["number"].tolist() == list(range(0 if version > 2 else SPENT, SPENT + 20))


@pytest.mark.parametrize("version", VERSIONS[1:])
def test_a_stored_front_and_a_stored_noisy_answer_are_whole_and_go_on(version):
    several, front, noisy, best = pickle.loads((FOLDER / f"front-and-noise-{version}.pickle").read_bytes())
    assert len(front.fun) > 1 and np.array_equal(several.front.fun, front.fun)
    # A pooled answer is computed from the stored results, and another processor rounds differently.
    assert (noisy.best.fun, noisy.best.standard_error) == pytest.approx(
        (best.fun, best.standard_error), rel=1e-9
    )
    assert driven(several, pair, 20).front.nfev == driven(noisy, objective, 20).best.nfev == SPENT + 20


def test_an_optimizer_of_a_newer_format_is_refused():
    with pytest.raises(ValueError, match=r"format 99.*Upgrade"):
        OLSHADE.__new__(OLSHADE).__setstate__(OLSHADE(BOUNDS).__getstate__() | {"format": 99})


@pytest.mark.parametrize(
    ("variant", "released"),  # What commits b3e31a6 and 61d5d78 both give.
    [
        ("OLSHADE-CS", [0.30997648, 0.31952044, 0.31916133, 0.30461201, 0.30728945]),
        ("L-SHADE", [0.31047399, 0.31049642, 0.31041779, 0.31026834, 0.3098337]),
    ],
)
def test_the_paper_preset_ends_at_the_same_point_as_in_earlier_releases(variant, released):
    options = {"seed": 1, "preset": "paper", "settings": Settings.variant(variant), "vectorized": True}
    result = minimize(lambda x: (x**2 - 3 * np.cos(3 * x - 1)).sum(axis=1), [(-5, 7)] * 5, 3000, **options)
    assert result.x == pytest.approx(released, abs=1e-8)
