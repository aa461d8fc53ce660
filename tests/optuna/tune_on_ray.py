"""Run Ray Tune with ASHA on a local Ray. `test_neighbours.py` sets its environment, and reads the study."""

import os
import sys
from pathlib import Path

import optuna
import ray
from ray import tune
from ray.tune.schedulers import ASHAScheduler
from ray.tune.search.optuna import OptunaSearch

from olshade_plugins import OLSHADESampler


def train(config):
    for epoch in range(1, 5):
        tune.report({"loss": (config["x"] - 1) ** 2 + config["count"] + 10 / epoch})


def main(folder):
    if (
        not (Path.home() / "ray_bootstrap_config.yaml").exists()
        or os.environ["RAY_USAGE_STATS_ENABLED"] != "0"
    ):
        raise SystemExit("Run this through test_neighbours.py, which keeps Ray on this machine.")
    ray.init(address="local", num_cpus=2, include_dashboard=False, object_store_memory=100 * 2**20)
    storage = optuna.storages.RDBStorage(f"sqlite:///{folder}/study.db")
    search = OptunaSearch(sampler=OLSHADESampler(seed=1), storage=storage, study_name="tune")
    tune.Tuner(
        train,
        param_space={"x": tune.uniform(-5, 5), "count": tune.randint(0, 5), "kind": tune.choice(["a", "b"])},
        tune_config=tune.TuneConfig(
            metric="loss",
            mode="min",
            search_alg=search,
            scheduler=ASHAScheduler(max_t=4, reduction_factor=2),
            num_samples=16,
            max_concurrent_trials=2,
            reuse_actors=True,
        ),
        run_config=tune.RunConfig(storage_path=str(folder), verbose=0),
    ).fit()
    ray.shutdown()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
