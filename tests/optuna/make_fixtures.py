"""Write studies and a pickled sampler in the present formats: `python tests/optuna/make_fixtures.py`.

A pickled study is left out, since that format is Optuna's and changes with its releases.
"""

import pickle
from pathlib import Path

import optuna
from studies import journal, mixed, mixed_pair, new_study, stored_sampler

from olshade_plugins import OLSHADESampler
from olshade_plugins.core.plain import FORMAT

if __name__ == "__main__":
    folder = Path(__file__).parent / "fixtures"
    path = folder / f"study-{FORMAT}.journal"
    path.unlink(missing_ok=True)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    constrained = OLSHADESampler(seed=1, constraints_func=lambda trial: [trial.params["x"] - 2])
    single = optuna.create_study(study_name="fixture", sampler=constrained)
    single.enqueue_trial({"x": 1.1, "kind": "deep"})
    single.optimize(mixed, 25)
    several = new_study(study_name="front", directions=["minimize", "maximize"])
    several.optimize(mixed_pair, 25)
    for study in (single, several):
        optuna.copy_study(
            from_study_name=study.study_name, from_storage=study._storage, to_storage=journal(path)
        )
    sampler = stored_sampler()
    (folder / f"sampler-{sampler.__getstate__()['format']}.pickle").write_bytes(pickle.dumps(sampler, 4))
