"""Tools that stand on Optuna, each run for real if it is installed."""

import io
import json
import runpy
from pathlib import Path
from wsgiref.util import setup_testing_defaults

import optuna
import pytest

from olshade_plugins import OLSHADESampler
from tests.optuna.studies import is_proposed, mixed, new_study, start_script

pytestmark = pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")

REGISTRY = Path(__file__).parents[2] / "optunahub" / "package"
PLOTS = ["optimization_history", "parallel_coordinate", "slice", "edf", "timeline", "param_importances"]


@pytest.fixture(scope="module")
def study():
    study = new_study()
    study.optimize(mixed, 25)
    return study


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_optuna_search_cv_tunes_an_estimator():
    integration = pytest.importorskip("optuna_integration")
    from sklearn.datasets import load_iris
    from sklearn.svm import SVC

    space = {"C": optuna.distributions.FloatDistribution(1e-3, 1e3, log=True)}
    search = integration.OptunaSearchCV(
        SVC(), space, cv=3, n_trials=12, study=new_study(direction="maximize")
    )
    search.fit(*load_iris(return_X_y=True))
    assert search.best_score_ > 0.9 and all(map(is_proposed, search.trials_[1:]))


@pytest.mark.parametrize("name", PLOTS)
def test_optunas_plots_draw_our_study(study, name):
    pytest.importorskip("plotly")
    pytest.importorskip("sklearn")
    assert getattr(optuna.visualization, f"plot_{name}")(study).data


def test_the_trials_dataframe_has_the_record(study):
    pytest.importorskip("pandas")
    assert study.trials_dataframe()["system_attrs_olshade"][0]["phase"] == "init"


def test_the_dashboard_serves_our_study(study):
    dashboard = pytest.importorskip("optuna_dashboard")
    request = {"PATH_INFO": f"/api/studies/{study._study_id}", "wsgi.errors": io.StringIO()}
    setup_testing_defaults(request)
    served = json.loads(b"".join(dashboard.wsgi(study._storage)(request, lambda *_: None)))
    assert len(served["trials"]) == 25
    assert served["best_trials"][0]["number"] == study.best_trial.number


def test_the_optunahub_package_loads_and_its_example_runs(monkeypatch):
    monkeypatch.setenv("OPTUNAHUB_NO_ANALYTICS", "1")
    hub = pytest.importorskip("optunahub.hub")
    module = hub.load_local_module("samplers/olshade_cs", registry_root=str(REGISTRY))
    assert module.OLSHADESampler is OLSHADESampler
    # The published example fetches the listing from GitHub. Give it the local one.
    monkeypatch.setattr("optunahub.load_module", lambda package: module)
    assert runpy.run_path(str(REGISTRY / "samplers/olshade_cs/example.py"))["study"].best_value < 1.0


def test_ray_tune_searches_with_the_sampler(tmp_path):
    pytest.importorskip("ray.tune")
    # Ray asks cloud metadata addresses who the provider is, even with its usage statistics off, unless
    # this file says so. With clusters off, it takes the loopback address and does not look for a route out.
    (tmp_path / "ray_bootstrap_config.yaml").write_text("provider: {type: local}\n")
    local = {"HOME": str(tmp_path), "RAY_USAGE_STATS_ENABLED": "0", "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
    assert start_script("tune_on_ray.py", tmp_path, **local).wait() == 0
    trials = optuna.load_study(study_name="tune", storage=f"sqlite:///{tmp_path}/study.db").trials
    assert len(trials) == 16 and all(map(is_proposed, trials[1:]))
    # `SchedulerStops` relies on this: a trial that ASHA stopped is complete, with the value that it had then.
    epochs = [1 + len(trial.intermediate_values) for trial in trials]  # Ray does not report the last.
    assert min(epochs) < max(epochs) == 4
    for trial, epoch in zip(trials, epochs, strict=True):
        assert trial.state.name == "COMPLETE"
        assert trial.value == pytest.approx((trial.params["x"] - 1) ** 2 + trial.params["count"] + 10 / epoch)
