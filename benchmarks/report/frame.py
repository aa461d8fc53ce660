"""An experiment's stored results as one data frame."""

from collections import Counter

import pandas as pd

from benchmarks.experiment import Cell, Experiment
from benchmarks.store import Key, Outcome, Store


def load(experiment: Experiment, store: Store, instances: int | None = None) -> pd.DataFrame:
    """One row for each run and budget, on the first `instances` instances or on all that are stored.

    An instance counts only once every planned function has run on it: a part would bias the means.
    """
    wanted = experiment.cells
    rows = []
    for optimizer in experiment.plan:
        planned = {cell: experiment.functions(optimizer, cell) for cell in wanted}
        stored = {
            key: outcome
            for key, outcome in store.read(experiment.suite.name, optimizer.name).items()
            if key.function in planned.get(Cell(key.dimension, key.budget), ())
            and (instances is None or key.instance < experiment.first_instance + instances)
        }
        counts = Counter(key[1:] for key in stored)
        rows += [
            (optimizer.name, optimizer.ours, *key, *outcome)
            for key, outcome in stored.items()
            if counts[key[1:]] == len(planned[Cell(key.dimension, key.budget)])
        ]
    return pd.DataFrame(rows, columns=["optimizer", "ours", *Key._fields, *Outcome._fields])
