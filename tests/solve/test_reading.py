import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from olshade_plugins import (
    Categorical,
    Float,
    Integer,
    Outcome,
    Permutation,
    Settings,
    least_squares,
    minimize,
    pareto_search,
    read_checkpoint,
)

FIXTURES = Path(__file__).parents[1] / "fixtures"
BOX = [(-5, 5)] * 2
MIXED = {
    "rate": Float(1e-3, 1, log=True),
    "gap": Float(0, 1, step=0.25),
    "open": (0, np.inf),
    "holes": Integer(0, 8, step=2),
    "kind": Categorical([None, "a", 1, 1.0, True, (1, "b")]),
    "order": Permutation(3),
}
START = {"rate": 0.1, "gap": 0.5, "open": 3, "holes": 2, "kind": (1, "b"), "order": [2, 0, 1]}
TIMES = np.arange(6)


def simulate(x):
    if x["holes"] == 8:
        raise RuntimeError("not eight")
    return Outcome(
        x["rate"] - x["open"], x["gap"] - 0.6, extras={"mass": x["gap"], "log": f"{x['holes']}.txt"}
    )


def noisy(x):
    return Outcome(x @ x + np.sin(1e6 * x[0]), x[1] - 3)


CALLS = {
    "mixed": lambda **file: minimize(
        simulate, MIXED, 30, x0=START, catch=RuntimeError, maximize=True, **file
    ),
    "front": lambda **file: pareto_search(lambda x: (x[0], x @ x), BOX, 30, maximize=[True, False], **file),
    "fit": lambda **file: least_squares(
        lambda p: p[0] * TIMES + p[1] - np.sin(TIMES), BOX, 60, absolute_sigma=True, **file
    ),
    "noisy": lambda **file: minimize(
        noisy, BOX, 60, settings=Settings(noisy=True), known_constraints=lambda x: x[0] - 4, **file
    ),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_checkpoint_gives_what_its_call_gave(name, tmp_path):
    result = CALLS[name](seed=1, checkpoint=(path := tmp_path / "search.npz"))
    before, read = path.read_bytes(), read_checkpoint(path)
    assert repr(read) == repr(result) and read.summary() == result.summary() and path.read_bytes() == before
    pd.testing.assert_frame_equal(pd.DataFrame(read.evaluations), pd.DataFrame(result.evaluations))


def test_it_can_be_read_while_the_call_runs(tmp_path):
    path, read = tmp_path / "search.npz", []
    minimize(lambda x: read.append(read_checkpoint(path)) or 1.0, BOX, 1, checkpoint=path)
    assert read == [None]
    minimize(lambda x: read.append(read_checkpoint(path)) or 0.0, BOX, 2, checkpoint=path)
    assert read[1].fun == 1.0 and "had not ended" in read[1].message


def test_a_choice_that_is_no_literal_comes_back_as_text(tmp_path):
    bounds = [Categorical([np.sin]), Categorical([range(3)]), Categorical([(len, 1)])]
    minimize(lambda x: 0, bounds, 1, checkpoint=tmp_path / "search.npz")
    assert read_checkpoint(tmp_path / "search.npz").x.tolist() == ["sin", "range(0, 3)", repr((len, 1))]


@pytest.mark.filterwarnings("ignore:This checkpoint is from a release that stored no choices")
@pytest.mark.parametrize("path", sorted(FIXTURES.glob("*.npz")), ids=lambda path: path.stem)
def test_the_checkpoints_of_earlier_releases_can_be_read(path):
    result = read_checkpoint(path)
    assert result.nfev >= 30 and np.isfinite(result.fun).all() and result.message in result.summary()


def test_a_missing_or_damaged_file_is_named(tmp_path):
    with pytest.raises(FileNotFoundError):
        read_checkpoint(tmp_path / "search.npz")
    with pytest.raises(ValueError, match=r"search\.npz is truncated, damaged or no checkpoint"):
        read_checkpoint(shutil.copy(__file__, tmp_path / "search.npz"))
