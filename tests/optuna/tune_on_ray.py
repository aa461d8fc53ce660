"""Run Ray Tune on a local Ray, and write the trials' phases. `test_neighbours.py` sets its environment."""

import json
import os
import sys
from pathlib import Path

import optuna
import ray
from ray import tune
from ray.tune.search.optuna import OptunaSearch

from olshade_plugins import OLSHADESampler, Settings


def main(folder):
    if (
        not (Path.home() / "ray_bootstrap_config.yaml").exists()
        or os.environ["RAY_USAGE_STATS_ENABLED"] != "0"
    ):
        raise SystemExit("Run this through test_neighbours.py, which keeps Ray on this machine.")
    ray.init(address="local", num_cpus=2, include_dashboard=False, object_store_memory=100 * 2**20)
    storage = optuna.storages.RDBStorage(f"sqlite:///{folder}/study.db")
    sampler = OLSHADESampler(16, seed=1, settings=Settings(population_size=6))
    search = OptunaSearch(sampler=sampler, storage=storage, study_name="tune")
    tune.Tuner(
        lambda config: {"loss": (config["x"] - 1) ** 2 + config["count"]},
        param_space={"x": tune.uniform(-5, 5), "count": tune.randint(0, 5), "kind": tune.choice(["a", "b"])},
        tune_config=tune.TuneConfig(
            metric="loss",
            mode="min",
            search_alg=search,
            num_samples=16,
            max_concurrent_trials=2,
            reuse_actors=True,
        ),
        run_config=tune.RunConfig(storage_path=str(folder), verbose=0),
    ).fit()
    ray.shutdown()
    study = optuna.load_study(study_name="tune", storage=storage)
    complete = study.get_trials(states=[optuna.trial.TrialState.COMPLETE])
    (folder / "phases.json").write_text(
        json.dumps([each.system_attrs["olshade"]["phase"] for each in complete])
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
