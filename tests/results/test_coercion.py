from collections import deque

import numpy as np
import pytest

from olshade_plugins.results.coercion import as_constraints
from olshade_plugins.space.numbers import as_numbers

HALF_MASKED = np.ma.array([1, 2], mask=[False, True])


@pytest.mark.parametrize(
    "given",
    [
        HALF_MASKED,
        [1, np.ma.masked],
        [HALF_MASKED],
        ([deque([1.0, np.ma.array(2.0, mask=True)])],),
        np.array([1, np.ma.masked], dtype=object),
        np.ma.array([1, None], mask=[False, True]),
    ],
)
def test_a_masked_number_is_nan_however_it_is_nested(given):
    np.testing.assert_array_equal(as_numbers("given", given).ravel(), [1.0, np.nan])


@pytest.mark.parametrize(
    ("given", "count", "rows"),
    [(-1, 1, [[-1]]), ([1, -2], 1, [[1, -2]]), ([1, -2], 2, [[1], [-2]]), ([[], []], 2, [[], []])],
)
def test_constraints_become_one_row_for_each_point(given, count, rows):
    assert as_constraints("given", given, count).tolist() == rows
