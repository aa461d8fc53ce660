import numpy as np
import pytest

from olshade_plugins.core.models import warping


def test_each_kind_of_constraint_column_keeps_its_sign_and_loses_its_unit():
    plain = np.array([-3.0, -1.0, 2.0, 5.0])
    absent, never = np.append(-np.inf, plain[1:]), plain - 9
    kinds = [plain, 1e200 * plain, np.maximum(plain, 0), plain > 0, absent, never]
    columns = warping.of_constraints(np.column_stack(kinds))
    assert np.sign(columns).tolist() == [5 * [sign] for sign in (-1, -1, 1, 1)]
    assert columns[:, 0] == pytest.approx(columns[:, 1])
