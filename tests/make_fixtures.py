"""Write the stored files of the present formats. Those of released formats must never be written again."""

import pickle
from pathlib import Path

from olshade_plugins import OLSHADE, Categorical, Float, Integer, Settings, minimize
from olshade_plugins.solve.checkpoint import FORMAT

FOLDER = Path(__file__).parent / "fixtures"
BOUNDS = [(-5, 5), Float(0.01, 10, log=True), Integer(0, 9), Categorical([0, 1, 2])]
OPTIONS = {"budget": 400, "seed": 1, "settings": Settings(memory_size=5)}


def objective(x):
    return float(sum(abs(x - 1)))


def main():
    optimizer = OLSHADE(BOUNDS, **OPTIONS)
    for _ in range(200):
        (candidate,) = optimizer.ask()
        optimizer.tell(candidate, objective(candidate.x))
    (FOLDER / f"optimizer-{optimizer.__getstate__()['format']}.pickle").write_bytes(
        pickle.dumps((optimizer, optimizer.ask(2), optimizer.best), 4)
    )

    checkpoint = FOLDER / f"checkpoint-{FORMAT}.npz"
    checkpoint.unlink(missing_ok=True)
    minimize(objective, BOUNDS, **OPTIONS, checkpoint=checkpoint, callback=lambda result: result.nfev == 200)


if __name__ == "__main__":
    main()
