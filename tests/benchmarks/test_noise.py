"""The benchmarks under noise."""

import numpy as np
import pytest

from benchmarks.suites import noise


@pytest.mark.parametrize("name", noise.NOISES)
def test_the_rivals_run_and_are_reported(name, run):
    line = f"noise-{name} --functions 1 --budgets 40 --instances 1 --optimizers auto CMA-ES LRA-CMA-ES"
    assert run(line).out.count(" | 1 | 1 | ") == 3


def test_the_luckiest_value_shows_as_a_bias(run):
    printed = run("noise-bias --tuning --budgets 150 --instances 2 --optimizers auto").out
    assert "| auto | multiplicative | 2 | -" in printed


def test_an_honest_claim_has_no_bias():
    meter = noise.ClaimMeter(noise.additive("1", 2, 1), 1)
    meter.claim = np.zeros(2), meter.problem.truth([np.zeros(2)])[0]
    assert meter.outcome(1).value == pytest.approx(0, abs=0.1)


def test_the_multiplicative_noise_has_its_stated_size():
    problem, points = noise.multiplicative("1", 2, 1), np.zeros((4000, 2))
    assert np.log(problem.evaluate(points) - problem.optimum).std() == pytest.approx(0.3, rel=0.05)
