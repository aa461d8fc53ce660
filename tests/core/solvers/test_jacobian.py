"""When the Jacobian of a fit is measured, and that it is the right one."""

import numpy as np
import pytest

from olshade_plugins.core.solvers.jacobian import FiniteDifferences
from tests.core.turns import ask, knowing, record

MATRIX = np.random.default_rng(0).normal(size=(5, 2))
REST = np.linalg.svd(MATRIX)[0][:, -1]  # No parameter can explain it.


def settled(told, point=(0.4, 0.6), **options):
    context = knowing([point], [REST @ REST], **options)
    context.residuals, context.told, context.asked = REST, told, told
    return context


@pytest.mark.parametrize(
    ("told", "budget", "due"),
    [(30, 1000, False), (70, 1000, True), (2, 9, False), (5, 9, True), (8, 9, False)],
)
def test_it_waits_the_longer_the_more_budget_is_left_and_needs_room_for_a_round(told, budget, due):
    assert FiniteDifferences().status(settled(told, budget=budget)).applies == due


def test_there_is_nothing_to_measure_in_a_corner():
    assert not FiniteDifferences().status(settled(70, (0.0, 1.0), budget=1000)).applies


def test_it_measures_the_slopes_and_then_rests():
    solver, context = FiniteDifferences(), settled(70, budget=1000)
    while solver.status(context).applies:
        points, tickets = ask(solver, context)
        assert not solver.status(context).applies  # Its round is under way.
        residuals = REST + (points - [0.4, 0.6]) @ MATRIX.T
        news = record(context, points, (residuals**2).sum(axis=1), tickets=tickets)
        news.residuals = list(residuals)
        solver.learn(context, news, np.ones(len(points), bool))
    assert solver.is_done(context) and context.told < 80
    assert solver.measurement.jacobian == pytest.approx(MATRIX.T, abs=1e-6)
