"""An experiment's stored results as one data frame."""

import pandas as pd

from benchmarks.experiment import Cell, Experiment
from benchmarks.store import Key, Outcome, Store


def load(experiment: Experiment, store: Store, instances: int | None = None) -> pd.DataFrame:
    """One row for each run and budget, on the first `instances` instances or on all that are stored.

    An instance counts only once every function has run on it: a part would bias the means.
    """
    suite = experiment.suite
    wanted = experiment.cells
    rows = [
        (optimizer.name, optimizer.ours, *key, *outcome)
        for optimizer in experiment.plan
        for key, outcome in store.read(suite.name, optimizer.name).items()
        if key.function in suite.functions
        and Cell(key.dimension, key.budget) in wanted
        and (instances is None or key.instance < experiment.first_instance + instances)
    ]
    frame = pd.DataFrame(rows, columns=["optimizer", "ours", *Key._fields, *Outcome._fields])
    functions_run = frame.groupby(["optimizer", "dimension", "budget", "instance"]).function.transform("size")
    return frame[functions_run == len(suite.functions)]
