import numpy as np
import pytest

from olshade_plugins import Float, Linear
from olshade_plugins.core import State
from olshade_plugins.known import KnownConstraints
from olshade_plugins.space.encoding import Space
from tests.known.running import bowl, run

WHOLE = Linear([1] * 6, 1, 1)


def at_most(count):
    return lambda x: np.count_nonzero(x) - count


def gate(*known):
    made = KnownConstraints(space := Space([(0, 1)] * 6), known)
    made.prepare(State.start(space.axes, seed=1), np.empty((0, 6)))
    return made


def test_the_smallest_shares_go_and_the_others_make_up_for_them_equally():
    moved = gate(WHOLE, at_most(2)).moved_inside(np.array([[0.1, 0.4, 0.05, 0.3, 0.15, 1e-16]]))
    assert moved[0] == pytest.approx([0, 0.55, 0, 0.45, 0, 0], abs=1e-12)


def test_only_a_count_is_kept_from_the_solvers_models():
    assert gate(WHOLE, lambda x: [x @ x - 0.9, at_most(3)(x)]).counts.tolist() == [False, True]
    assert not gate(WHOLE, lambda x: float(x[0] > 0.5)).counts.any()


@pytest.mark.parametrize("start", [None, [1, 0, 0, 0, 0, 0]])
def test_the_best_pair_is_found_though_more_ingredients_would_be_better(start):
    ideal = np.array([0.05, 0.1, 0.0, 0.3, 0.05, 0.5])
    result, seen = run(lambda x: bowl(x + 1 - ideal), [(0, 1)] * 6, [WHOLE, at_most(2)], 120, x0=start)
    assert np.count_nonzero(seen, axis=1).max() == 2 and seen.sum(axis=1) == pytest.approx(1, abs=1e-13)
    assert result.x == pytest.approx([0, 0, 0, 0.4, 0, 0.6], abs=0.03)


@pytest.mark.parametrize(
    ("variable", "known"),
    [
        (Float(0, 1, step=0.01), [WHOLE, at_most(3)]),
        ((0, 1), [WHOLE, lambda x: float(at_most(3)(x) > 0)]),
        ((0, 0.4), [WHOLE, Linear(range(6), upper=2.5), lambda x: [at_most(3)(x), x @ x - 0.35]]),
        ((0, 1), [WHOLE, at_most(3), lambda x: np.where(x > 0, 0.2 - x, 0)]),
        ((-1, 2), [at_most(3)]),
    ],
    ids=["steps", "yes or no", "other limits", "a least share", "either sign"],
)
def test_many_choices_of_ingredients_are_tried(variable, known):
    seen = run(bowl, [variable] * 6, known, 20)[1]
    assert all(np.max(check(x)) <= 0 for x in seen for check in known if callable(check))
    assert len(np.unique(seen, axis=0)) == 20 and len(np.unique(seen != 0, axis=0)) >= 4


def test_a_point_is_completed_round_the_numbers_that_are_held():
    known, held = gate(WHOLE, lambda x: 0.3 - x[1]), np.arange(6) == 0
    completed = known.completed(np.array([0.25, 0, 0.5, 0.5, 0.5, 0.5]), held)
    assert completed[0] == 0.25 and completed[1] >= 0.3 and completed.sum() == pytest.approx(1, abs=1e-14)
    assert known.completed(np.array([0.8, 0, 0, 0, 0, 0.2]), held) is None
    assert gate(WHOLE).completed(np.full(6, 0.6), np.arange(6) < 2) is None
