import numpy as np

from olshade_plugins.core import Axes
from olshade_plugins.core.cube import conditions


def test_rules_find_which_category_switches_a_variable_off():
    axes = Axes.of(3, levels=[2, 4, 0], categorical=[True, False, False])
    told = np.array([[0.25, 0.125, np.nan], [0.25, 0.375, np.nan], [0.75, 0.625, 0.4], [0.75, 0.875, 0.9]])
    rules = conditions.find_rules(told, axes)
    blanked = conditions.blank_unused(np.array([[0.25, 0.875, 0.1], [0.75, 0.125, 0.1]]), rules)
    assert np.isnan(blanked[:, 2]).tolist() == [True, False]
