"""Small real data sets that ship inside scikit-learn and statsmodels, whose pages credit their makers."""

from functools import cache
from importlib import import_module
from typing import NamedTuple

import numpy as np
from sklearn import datasets, preprocessing
from sklearn.model_selection import train_test_split

HELD_OUT_ROWS = 400
SCALERS = {
    "standard": preprocessing.StandardScaler,
    "minmax": preprocessing.MinMaxScaler,
    "robust": preprocessing.RobustScaler,
}


class Split(NamedTuple):
    """Targets are integers for classification, and standardised floats for regression."""

    train: np.ndarray
    test: np.ndarray
    train_target: np.ndarray
    test_target: np.ndarray


@cache
def split(data: str, training_rows: int, scaler: str = "standard") -> Split:
    """Every run of a task has the same rows, so any two runs can be compared."""
    features, target = load(data)
    is_continuous = target.dtype.kind == "f"
    train, test, train_target, test_target = train_test_split(
        features,
        preprocessing.scale(target) if is_continuous else target,
        train_size=training_rows,
        test_size=min(HELD_OUT_ROWS, len(target) - training_rows),
        stratify=None if is_continuous else target,
        random_state=0,
    )
    scale = SCALERS[scaler]().fit(train).transform
    return Split(scale(train), scale(test), train_target, test_target)


@cache
def load(data: str) -> tuple[np.ndarray, np.ndarray]:
    if data == "parity":  # Whether a digit is odd.
        features, digits = load("digits")
        return features, digits % 2
    if data not in _SURVEYS:
        return getattr(datasets, f"load_{data}")(return_X_y=True)
    module, target_of, left_out = _SURVEYS[data]
    table = import_module(f"statsmodels.datasets.{module}").load_pandas().data
    return table.drop(columns=left_out).to_numpy(float), target_of(table).to_numpy()


# The module of statsmodels, the target, and the columns that are no features.
_SURVEYS = {
    "vote": ("anes96", lambda table: table.vote.astype(int), ["vote", "PID"]),
    "party": ("anes96", lambda table: table.PID.astype(int), ["vote", "PID"]),
    "affairs": ("fair", lambda table: (table.affairs > 0).astype(int), ["affairs"]),
    "travel": ("modechoice", lambda table: table.choice.astype(int), ["choice", "individual"]),
    "visits": ("randhie", lambda table: np.log1p(table.mdvis), ["mdvis"]),
    "schools": ("star98", lambda table: table.NABOVE / (table.NABOVE + table.NBELOW), ["NABOVE", "NBELOW"]),
}
