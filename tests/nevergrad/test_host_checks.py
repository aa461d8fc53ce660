"""Registration, and the checks that Nevergrad runs on its own optimizers."""

import importlib
import subprocess
import sys
from pathlib import Path

import nevergrad as ng
import numpy as np
import pytest

import olshade_plugins.nevergrad
from olshade_plugins import Settings
from olshade_plugins.nevergrad import OLSHADEOptimizer, ParametrizedOLSHADE

NAMES = ["OLSHADE-CS", "OLSHADE-CS-paper"]


@pytest.fixture
def checks():
    """Nevergrad's test module. It seeds NumPy globally, and its optimizers draw their seeds from there."""
    state = np.random.get_state()  # noqa: NPY002
    module = importlib.import_module("nevergrad.optimization.test_optimizerlib")
    np.random.seed(1)  # noqa: NPY002
    yield module
    np.random.set_state(state)  # noqa: NPY002


def python(code):
    root = Path(olshade_plugins.__file__).parents[1]
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=root)


@pytest.mark.parametrize("name", NAMES)
def test_nevergrads_general_check_passes(checks, name):
    checks.check_optimizer(ng.optimizers.registry[name])


@pytest.mark.parametrize("name", NAMES)
def test_nevergrads_one_variable_problems_are_solved(checks, name):
    checks.test_optimizers_minimal(name)


@pytest.mark.parametrize("name", NAMES)
def test_nevergrads_pickle_check_passes(checks, name):
    checks.test_optim_pickle(name)


@pytest.mark.parametrize("name", NAMES)
def test_nevergrads_suggestion_check_passes(checks, name):
    importlib.import_module("nevergrad.optimization.test_suggest").test_optimizers_suggest(name)


def test_nevergrads_checks_of_several_objectives_pass(checks):
    checks.test_mo_constrained("OLSHADE-CS")
    checks.test_mo_with_nan("OLSHADE-CS")


def test_importing_the_package_after_nevergrad_registers_the_names_and_draws_no_random_number():
    run = python(
        "import nevergrad as ng, numpy as np; np.random.seed(1); import olshade_plugins;"
        "assert np.random.random() == np.random.RandomState(1).random();"
        "print([name for name in ng.optimizers.registry if 'OLSHADE' in name])"
    )
    assert run.stdout == f"{NAMES}\n", run.stderr


def test_without_nevergrad_the_error_names_the_extra():
    run = python(
        "import olshade_plugins, sys; sys.modules['nevergrad'] = None; import olshade_plugins.nevergrad"
    )
    assert "needs nevergrad. Install this package with its [nevergrad] extra." in run.stderr


def test_reloading_registers_the_names_again():
    importlib.reload(olshade_plugins.nevergrad)
    assert ng.optimizers.registry["OLSHADE-CS-paper"] == ParametrizedOLSHADE(preset="paper")


def test_a_configuration_is_named_after_what_differs_from_the_default():
    optimizer = ParametrizedOLSHADE(settings=Settings(model=False))(2)
    assert isinstance(optimizer, OLSHADEOptimizer)
    assert optimizer.name == "ParametrizedOLSHADE(settings=Settings(model=False))"


def test_a_config_of_another_kind_is_refused():
    with pytest.raises(TypeError, match="config is 'paper'"):
        OLSHADEOptimizer(2, config="paper")
