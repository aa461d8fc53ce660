"""Equalities as their own argument."""

import pickle

import numpy as np
import pytest

from olshade_plugins import OLSHADE, minimize

BOX = [(-5, 5)] * 3


def square(x):
    return (x**2).sum(axis=-1)


@pytest.mark.parametrize("vectorized", [False, True])
def test_each_equality_is_met_within_its_own_tolerance(vectorized):
    equalities = [lambda x: x[..., 0] - 3, lambda x: x[..., 1:] + 2]
    options = {"equalities": equalities, "equality_tolerance": [0.5, 0.0001, 1], "vectorized": vectorized}
    result = minimize(square, BOX, 150, seed=1, **options)
    assert result.success
    assert result.x == pytest.approx([2.5, -2, -1], abs=1e-2)


def test_a_told_equality_counts_on_either_side_past_its_tolerance():
    optimizer = pickle.loads(pickle.dumps(OLSHADE(BOX, equality_tolerance=0.25)))
    optimizer.tell(optimizer.ask(2), [1, 2], equalities=[[-1.0], [2.0]])
    assert (optimizer.best.fun, optimizer.best.violation) == (1, 0.75)
    optimizer.tell(optimizer.ask(2), [3, 4], [0.5, -1], equalities=[0.0, 0.25])
    assert (optimizer.best.fun, optimizer.best.violation) == (4, 0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"equalities": 0.0}, "equalities is 0.0"),
        ({"equality_tolerance": -1}, "from 0"),
        ({"equality_tolerance": np.nan}, "finite"),
        ({"equalities": sum, "equality_tolerance": [1, 1]}, "1 equalities, and equality_tolerance has 2"),
    ],
)
def test_wrong_arguments_are_refused(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        minimize(square, BOX, 5, **options)


@pytest.mark.parametrize("change", [{"equalities": None}, {"equality_tolerance": 0.5}])
def test_a_checkpoint_notices_a_change(tmp_path, change):
    options = {"equalities": sum, "checkpoint": tmp_path / "run.npz"}
    minimize(square, BOX, 5, **options)
    with pytest.raises(ValueError, match=f"differs in {next(iter(change))}"):
        minimize(square, BOX, 9, **options | change)
