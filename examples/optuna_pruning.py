"""Tune a classifier with Optuna, and stop the trials that learn too slowly."""

import optuna
from sklearn.datasets import load_wine
from sklearn.linear_model import SGDClassifier
from sklearn.metrics import log_loss
from sklearn.model_selection import train_test_split
from sklearn.preprocessing import StandardScaler

from olshade_plugins import OLSHADESampler

train, held_out, train_labels, held_out_labels = train_test_split(*load_wine(return_X_y=True), random_state=0)
scaler = StandardScaler().fit(train)
train, held_out = scaler.transform(train), scaler.transform(held_out)


def objective(trial: optuna.Trial) -> float:
    penalty = trial.suggest_categorical("penalty", ["l2", "elasticnet"])
    model = SGDClassifier(
        loss="log_loss",
        penalty=penalty,
        alpha=trial.suggest_float("alpha", 1e-6, 1.0, log=True),
        l1_ratio=trial.suggest_float("l1_ratio", 0.0, 1.0) if penalty == "elasticnet" else 0.0,
        learning_rate="constant",
        eta0=trial.suggest_float("eta0", 1e-4, 1.0, log=True),
        random_state=0,
    )
    for epoch in range(4):
        model.partial_fit(train, train_labels, classes=[0, 1, 2])
        loss = log_loss(held_out_labels, model.predict_proba(held_out))
        trial.report(loss, epoch)
        if trial.should_prune():
            raise optuna.TrialPruned
    return loss


optuna.logging.set_verbosity(optuna.logging.WARNING)
study = optuna.create_study(sampler=OLSHADESampler(seed=1), pruner=optuna.pruners.MedianPruner())
study.optimize(objective, n_trials=30)

pruned = study.get_trials(states=[optuna.trial.TrialState.PRUNED])
print(f"{len(pruned)} of {len(study.trials)} trials were pruned.")
print(f"Best log loss {study.best_value:.4f}, with {study.best_params}")
