import json

import numpy as np

from olshade_plugins.core.batch import ABSENT
from olshade_plugins.results.outcomes import Columns
from olshade_plugins.solve.limited import Limited


def test_a_column_keeps_its_meaning_when_a_function_returns_more_or_fewer_values():
    columns = Columns()
    assert columns.arrange([np.array([[1.0]]), np.array([[5.0]])]).tolist() == [[1, 5]]
    assert columns.arrange([np.array([[1.0, 2.0]]), np.array([[5.0]])]).tolist() == [[1, 5, 2]]
    restored = Columns(json.loads(json.dumps(columns.places)))
    assert restored.arrange([np.empty((1, 0)), np.array([[5.0]])]).tolist() == [[ABSENT, 5, ABSENT]]


def test_each_finite_limit_of_a_constraint_is_a_column():
    columns, violations = Limited(abs, np.array([1.0, -np.inf]), np.array(4.0)).judge(np.array([[0.0, 6.0]]))
    assert (columns.tolist(), violations.tolist()) == ([[-4, 1, 2]], [3])
