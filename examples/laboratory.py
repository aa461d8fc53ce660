"""A campaign whose only state is a spreadsheet. It needs pandas.

`python laboratory.py runs.csv` adds four experiments to that file. Do them, type each yield under `value`,
and run it again. Without a file it plays eight rounds, each in a new process, on a made-up reaction.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from olshade_plugins import OLSHADE, Categorical, Float, Integer

FACTORS = {
    "temperature": Float(20, 120, step=0.5),
    "minutes": Integer(5, 90),
    "catalyst": Float(0.5, 5, step=0.1),
    "solvent": Categorical(["water", "ethanol", "toluene"]),
}


def optimizer_of(path: Path) -> OLSHADE:
    return OLSHADE(FACTORS, maximize=True, seed=1, evaluated=pd.read_csv(path) if path.exists() else None)


def plan_a_round(path: Path) -> None:
    optimizer = optimizer_of(path)
    optimizer.ask(4)
    pd.DataFrame(optimizer.table).to_csv(path, index=False)


def fill_in(path: Path) -> None:
    """Stand in for the laboratory."""
    sheet = pd.read_csv(path)
    rate = 0.01 * sheet["catalyst"] * np.exp((sheet["temperature"] - 70) / 25) * sheet["minutes"]
    solubility = sheet["solvent"].map({"water": 0.6, "ethanol": 1.0, "toluene": 0.8})
    measured = 100 * solubility * (np.exp(-0.1 * rate) - np.exp(-rate))
    sheet["value"] = sheet["value"].fillna(measured.round(1))
    sheet.to_csv(path, index=False)


if __name__ == "__main__":
    if sys.argv[1:]:
        plan_a_round(Path(sys.argv[1]))
    else:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "runs.csv")
            for _ in range(8):
                subprocess.run([sys.executable, __file__, path], check=True)
                fill_in(path)
            print(optimizer_of(path).best.summary())
