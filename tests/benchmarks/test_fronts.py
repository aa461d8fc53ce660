"""The benchmarks of several objectives."""

import numpy as np
import pytest
from scipy.optimize import minimize

from benchmarks.outputs import outputs
from benchmarks.problem import box
from benchmarks.suites import fronts


@pytest.mark.parametrize(
    "line",
    [
        "bbob-biobj --functions 2 --dimensions 5",
        "zdt-dtlz --functions dtlz5-5",
        "constrained-fronts --functions bnh",
    ],
)
def test_every_peer_runs_and_is_reported(line, run):
    printed = run(f"{line} --tuning --budgets 24 --instances 1 --optimizers peers").out
    assert printed.count(" | 1 | 1 | ") == 5


def test_only_feasible_points_have_volume_and_distance_parts_runs_without_any():
    def evaluate(points):
        return outputs(np.array(points)[:, :2], np.array(points)[:, 2:])

    problem = fronts.FrontProblem(box([0] * 3, [9] * 3), evaluate, nadir=2.0, reference=1.0, known_volume=0.5)
    meter = fronts.FrontMeter(problem, 3)
    meter.batch([[0, 0, 1], [4, 1, 0], [1, 1, 0]])
    assert [meter.outcome(spent)[:2] for spent in (1, 2, 3)] == [(np.inf, 1), (1, 0), (-0.5, 0)]


def test_the_front_of_two_spheres_has_five_sixths_of_the_box():
    assert fronts.biobj("1", 5, 1).known_volume == pytest.approx(5 / 6, abs=1e-4)


def test_reporting_and_tuning_each_keep_to_five_instances_of_coco():
    ideals = {instance: tuple(fronts.biobj("1", 5, instance).ideal) for instance in (1, 6, 101, 106)}
    assert ideals[1] == ideals[6] != ideals[101] == ideals[106]


def test_a_shifted_optimum_is_on_the_front_and_off_the_bounds_and_the_centre():
    problem = fronts.shifted("dtlz2-3", 0, 1)
    found = minimize(lambda x: np.linalg.norm(problem.evaluate([[0.3, 0.6, *x]]).objectives), [0.5] * 8)
    assert found.fun == pytest.approx(1)
    assert (abs(abs(found.x - 0.5) - 0.225) < 0.126).all()
