"""Trade a decision tree's accuracy against its size, with Optuna, and draw the front."""

import optuna
from sklearn.datasets import load_digits
from sklearn.model_selection import train_test_split
from sklearn.tree import DecisionTreeClassifier

from olshade_plugins import OLSHADESampler, plot

train, test, train_labels, test_labels = train_test_split(*load_digits(return_X_y=True), random_state=0)


def accuracy_and_size(trial):
    tree = DecisionTreeClassifier(
        criterion=trial.suggest_categorical("criterion", ["gini", "entropy"]),
        max_depth=trial.suggest_int("max_depth", 2, 14),
        min_samples_leaf=trial.suggest_int("min_samples_leaf", 1, 100, log=True),
        ccp_alpha=trial.suggest_float("ccp_alpha", 1e-4, 0.1, log=True),
        random_state=0,
    ).fit(train, train_labels)
    return tree.score(test, test_labels), tree.get_n_leaves()


optuna.logging.set_verbosity(optuna.logging.WARNING)
study = optuna.create_study(directions=["maximize", "minimize"], sampler=OLSHADESampler(seed=1))
study.optimize(accuracy_and_size, n_trials=50)
for accuracy, leaves in sorted({tuple(trial.values) for trial in study.best_trials}):
    print(f"{accuracy:.1%} with {leaves:.0f} leaves")
plot.front(study, labels=["accuracy", "leaves"]).figure.savefig("front.png")
