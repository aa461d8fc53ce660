"""Work on a stored study in a process of its own: `worker.py ADDRESS STUDY OBJECTIVE TRIALS`."""

import sys

import optuna
import studies

if __name__ == "__main__":
    address, name, objective, trials = sys.argv[1:]
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = studies.new_study(storage=studies.connect(address), study_name=name, load_if_exists=True)
    study.optimize(getattr(studies, objective), int(trials))
