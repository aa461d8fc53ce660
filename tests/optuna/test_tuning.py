import numpy as np
import optuna

from olshade_plugins import OLSHADESampler


def error_of(trial):
    return sum((trial.suggest_float(f"x{axis}", 0, 1) - 0.7) ** 2 for axis in range(4))


def training(trial):
    """Report a percentage, at steps that differ between trials, and return a share."""
    accuracy = 1 - error_of(trial)
    for step in range(trial.number % 3, 9, 3):
        trial.report(100 * accuracy, step)
        if trial.should_prune():
            raise optuna.TrialPruned
    return accuracy


def strict_study(seed):
    pruner = optuna.pruners.ThresholdPruner(lower=98)
    return optuna.create_study(sampler=OLSHADESampler(seed=seed), pruner=pruner, direction="maximize")


def test_pruned_trials_lead_to_where_a_strict_pruner_lets_trials_complete():
    studies = [strict_study(seed) for seed in range(3)]
    for study in studies:
        study.optimize(training, 40)
    # The pruner passes one uniform point in 500, so chance would complete 0.24 of these trials.
    assert sum(trial.state.name == "COMPLETE" for study in studies for trial in study.trials) >= 8


def test_trials_pruned_without_a_report_do_not_keep_a_bowl_from_being_solved():
    def objective(trial):
        error = error_of(trial)
        if trial.number % 4 == 1:
            raise optuna.TrialPruned
        return error

    study = optuna.create_study(sampler=OLSHADESampler(seed=1))
    study.optimize(objective, 150)
    assert study.best_value < 1e-12


def test_a_study_with_pruned_and_running_trials_resumes_alike():
    def points(resumed):
        study = strict_study(1)
        for _ in range(6):
            trials = []
            for _ in range(4):
                study.sampler = OLSHADESampler(seed=1) if resumed else study.sampler
                trials.append(study.ask())
                error_of(trials[-1])
            for trial in trials[1:]:
                try:
                    study.tell(trial, training(trial))
                except optuna.TrialPruned:
                    study.tell(trial, state=optuna.trial.TrialState.PRUNED)
        return [trial.params for trial in study.trials]

    assert points(resumed=True) == points(resumed=False)


def test_trials_that_run_side_by_side_are_no_near_twins():
    def objective(trial):
        return error_of(trial) + trial.suggest_int("layers", 1, 4) / 10

    study = optuna.create_study(sampler=OLSHADESampler(seed=1))
    study.optimize(objective, 12)
    trials = [study.ask() for _ in range(8)]
    for trial in trials:
        objective(trial)
    points = np.array([list(trial.params.values()) for trial in trials]) / [1, 1, 1, 1, 4]
    distances = np.linalg.norm(points[:, None] - points, axis=2) + np.diag(np.full(8, np.inf))
    assert np.median(distances.min(axis=1)) > 0.2
