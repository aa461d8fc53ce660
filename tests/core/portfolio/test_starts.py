"""Where the policy begins a run, and at what scale."""

import numpy as np
import pytest

from olshade_plugins.core.ordering import FAILED, score
from olshade_plugins.core.portfolio import starts
from olshade_plugins.core.portfolio.fits import Fit
from olshade_plugins.core.portfolio.memory import Account, Policy
from olshade_plugins.core.portfolio.solver import Start
from olshade_plugins.core.solvers.cma.solver import CMAES
from olshade_plugins.core.solvers.trust_region.solver import TrustRegion
from tests.core.turns import knowing

MEMBERS = np.array([[0.9, 0.9], [0.52, 0.5], [0.1, 0.9], [0.5, 0.5], [0.9, 0.1]])
VALUES = np.array([4.0, 1.0, 3.0, 0.0, 2.0])


def with_members():
    context = knowing(MEMBERS, VALUES, budget=1005)
    context.run.population.add(MEMBERS, score(VALUES), np.arange(5))
    return context


def after(runs, solver, **memory):
    return Policy(accounts={solver.name: Account(runs=runs, restarts=runs)}, **memory)


@pytest.mark.parametrize(
    ("distance", "scale"), [(0.06, 0.06), (1e-6, starts.NARROWEST), (0.4, starts.WIDEST)]
)
def test_a_run_at_the_incumbent_takes_its_scale_from_the_nearest_results(distance, scale):
    corners = np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]] * 3)
    points = np.vstack([[0, 0], 0.5 + distance * corners, [0.5, 0.5]])
    start = starts.at_incumbent(Policy(), knowing(points, -np.arange(len(points))))
    assert start.leads and start.point.tolist() == [0.5, 0.5] and start.scale == pytest.approx(scale)


@pytest.mark.parametrize(
    ("guess", "first", "point", "inherits"),
    [(0.502, True, 0.5, True), (0.502, False, 0.5, True), (0.8, True, 0.8, True), (0.8, False, 0.5, False)],
)
def test_the_users_scale_holds_near_their_start_and_the_first_run_begins_there(guess, first, point, inherits):
    policy = Policy(guess=Start(np.full(2, guess), scale=np.full(2, 1e-3)))
    start = starts.at_incumbent(policy, with_members(), first)
    assert start.point.tolist() == [point] * 2 and (start.scale == 1e-3).all() == inherits


def test_a_local_solver_explores_from_the_best_distant_members_in_order_and_then_from_anywhere():
    context, policy = with_members(), after(2, solver := TrustRegion())
    found = [starts.elsewhere(policy, context, solver, 0.5) for _ in range(4)]
    assert [start.point.tolist() for start in found[:3]] == MEMBERS[[4, 2, 0]].tolist()
    assert found[3].score == FAILED and not any(start.leads for start in found)


@pytest.mark.parametrize("guess", [None, Start(np.array([0.4, 0.6]), scale=np.full(2, 1e-4))])
def test_its_other_runs_hop_from_the_incumbent_or_the_users_start_by_their_own_scale(guess):
    context, policy = with_members(), after(1, TrustRegion, guess=guess)
    hops = [starts.elsewhere(policy, context, TrustRegion(epoch=epoch), 0.5) for epoch in range(200)]
    centre, least = (0.5, starts.NARROWEST) if guess is None else (guess.point, 1e-4)
    scales = np.array([hop.scale for hop in hops])
    assert [scales.min(), scales.max()] == pytest.approx([least, starts.WIDEST], rel=0.2)
    assert np.std((np.array([hop.point for hop in hops]) - centre) / scales) == pytest.approx(
        starts.HOP, rel=0.2
    )


@pytest.mark.parametrize("runs", [0, 1])
def test_a_global_solvers_wide_runs_plan_for_its_share_and_only_the_first_begins_at_the_incumbent(runs):
    start = starts.elsewhere(after(runs, CMAES), with_members(), CMAES(), 0.25)
    assert start.budget == 250 and (start.point.tolist() == [0.5, 0.5]) == (runs == 0)


def test_a_fit_starts_at_a_new_best_point_or_else_at_the_solvers_offer_or_the_best_distant_member():
    fit, context, offer = Fit(), with_members(), Start(np.array([0.2, 0.2]))
    assert fit.next(context, offer).point.tolist() == [0.5, 0.5]
    fit.found = context.incumbent.score
    assert fit.next(context, offer) is offer
    assert fit.next(context, None).point.tolist() == [0.9, 0.1]
