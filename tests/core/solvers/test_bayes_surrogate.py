"""Which results Bayesian optimization models, and how it ranks them."""

import numpy as np
import pytest

from olshade_plugins.core.solvers.bayes import surrogate as surrogates
from tests.core.turns import knowing

LINE = np.linspace(0, 1, 9)[:, None]


def fitted(points, values, constraints=None, **options):
    context, surrogate = knowing(points, values, constraints, **options), surrogates.Surrogate()
    surrogates.refit(surrogate, context.archive, context.axes)
    return surrogate


def test_of_a_cluster_it_keeps_the_first_few_and_the_best():
    points = np.vstack([0.5 + 1e-4 * LINE, [[0.1]]])
    assert fitted(points, [5, 6, 7, 8, 9, 1, 2, 3, 4, 9]).numbers.tolist() == [0, 1, 2, 5, 9]


def test_of_many_results_it_keeps_the_best_and_the_latest():
    kept = fitted(np.random.default_rng(0).random((150, 5)), np.arange(150.0)).numbers
    assert kept[:80].tolist() == list(range(80)) and kept[80:].tolist() == list(range(110, 150))


def test_feasible_results_lead_by_their_value_and_the_others_by_their_violation():
    surrogate = fitted(LINE, LINE, 0.3 - LINE)
    assert (8 * surrogate.leaders[:, 0]).tolist() == [3, 4, 5, 6, 7, 8, 2, 1, 0]
    assert surrogate.record == surrogate.means[0] and fitted(LINE, LINE, 2 - LINE).record is None


def test_on_a_plateau_nothing_leads():
    assert not len(fitted(LINE, np.ones(9)).leaders)


def test_the_front_is_what_no_feasible_result_dominates():
    surrogate = fitted(LINE, np.hstack([LINE, (LINE - 0.5) ** 2]), 0.1 - LINE, objectives=2)
    assert sorted(8 * surrogate.best(1)[:, 0]) == [1, 2, 3, 4]


def test_objectives_are_scaled_from_their_best_to_a_poor_value_and_a_failure_is_the_worst():
    values = np.vstack([np.arange(11.0)[:, None] * [1, 100] + 5, [np.inf, np.inf]])
    assert surrogates._normalized(values)[[0, 9, 11], 1] == pytest.approx([0, 1, 10 / 9])
