"""The benchmarks of fits from residuals."""

import numpy as np
import pytest

from benchmarks.cli import main
from benchmarks.experiments import EXPERIMENTS
from benchmarks.store import Store
from benchmarks.studies import certified
from benchmarks.suites import nist
from benchmarks.suites.residuals import rounded, squares


@pytest.mark.parametrize("name", nist.MODELS)
def test_a_models_certified_parameters_give_its_certified_sum_of_squares(name):
    fit = nist.fit(f"{name}-1", 0, 1)
    assert squares(fit.evaluate(nist.dataset(name)["parameters"])) == pytest.approx(fit.optimum, 1e-8, 1e-19)


def test_rounding_keeps_significant_digits():
    assert rounded(np.array([123456.0, -0.00123456, 0.0]), 4) == pytest.approx([123500, -0.001235, 0])


@pytest.mark.parametrize(("name", "function"), [("nist-rounded", "Misra1a-1"), ("calibrations", "chirp")])
def test_an_experiment_stores_every_optimizer_and_reports(name, function, run, tmp_path):
    assert "| least_squares |" in run(f"{name} --functions {function} --budgets 6 --instances 1").out
    assert all(Store(tmp_path).read(name, optimizer.name) for optimizer in EXPERIMENTS[name].plan)


def test_a_missing_error_has_no_correct_digit():
    assert certified.digits(np.array([1.001, 2.0]), np.array([1.0, 2.0])) == pytest.approx(3)
    assert certified.digits(np.array([np.nan, 2.0]), np.array([1.0, 2.0])) == 0


def test_fits_have_nists_certified_digits(capsys):
    main(["certified", "--budget", "40", "--functions", "Misra1a-1", "Rat42-2"])
    printed = capsys.readouterr().out
    assert "2 of 2 fits" in printed
    assert printed.count("| 2 |  |") == 4


def test_the_timing_has_a_row_for_each_size(run):
    assert run("fit-speed --repeats 1 --scale 0.0003").out.count("\n| ") == 6
