"""Write a stored study and a pickled sampler in the present formats: `python tests/optuna/make_fixtures.py`.

A pickled study is left out, since that format is Optuna's and changes with its releases.
"""

import pickle
from pathlib import Path

import optuna
from studies import journal, mixed, new_study, stored_sampler

from olshade_plugins.optuna import record

if __name__ == "__main__":
    folder = Path(__file__).parent / "fixtures"
    path = folder / f"study-{record.FORMAT}.journal"
    path.unlink(missing_ok=True)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    source = new_study(study_name="fixture")
    source.optimize(mixed, 25)
    optuna.copy_study(from_study_name="fixture", from_storage=source._storage, to_storage=journal(path))
    sampler = stored_sampler()
    (folder / f"sampler-{sampler.__getstate__()['format']}.pickle").write_bytes(pickle.dumps(sampler, 4))
