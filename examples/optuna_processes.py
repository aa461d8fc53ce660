"""Share one Optuna study among several processes. For several machines, use a database's URL as storage."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import optuna
from optuna.storages.journal import JournalFileBackend, JournalStorage

from olshade_plugins import OLSHADESampler

WORKERS, TRIALS_EACH = 3, 50

optuna.logging.set_verbosity(optuna.logging.WARNING)


def objective(trial: optuna.Trial) -> float:
    x, y = trial.suggest_float("x", -5, 5), trial.suggest_float("y", -5, 5)
    return (x + 2 * y - 7) ** 2 + (2 * x + y - 5) ** 2


def open_study(journal: Path) -> optuna.Study:
    # Every worker takes the same arguments. The budget is the whole study's.
    sampler = OLSHADESampler(budget=WORKERS * TRIALS_EACH, seed=1)
    storage = JournalStorage(JournalFileBackend(str(journal)))
    return optuna.create_study(study_name="shared", storage=storage, sampler=sampler, load_if_exists=True)


def work(journal: Path) -> None:
    open_study(journal).optimize(objective, n_trials=TRIALS_EACH)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(WORKERS) as pool:
        journal = Path(folder) / "study.journal"
        study = open_study(journal)
        list(pool.map(work, [journal] * WORKERS))
        print(f"Best of {len(study.trials)} trials: {study.best_value:.3g} at {study.best_params}")
