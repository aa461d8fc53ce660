import optuna

import optunahub


def objective(trial: optuna.Trial) -> float:
    x = trial.suggest_float("x", -10, 10)
    y = trial.suggest_int("y", -10, 10)
    return (x - 2) ** 2 + (y + 3) ** 2


module = optunahub.load_module("samplers/olshade_cs")
study = optuna.create_study(sampler=module.OLSHADESampler(seed=1))
study.optimize(objective, n_trials=100)
print(study.best_params)
