"""Store an algorithm in mid-run, with a generation that is out. Run it when a release adds a format."""

import pickle
from pathlib import Path

from pymoo.problems import get_problem

from olshade_plugins import OLSHADECS, Settings

if __name__ == "__main__":
    algorithm = OLSHADECS(settings=Settings(memory_size=5))
    algorithm.setup(get_problem("g4"), termination=("n_eval", 400), seed=1)
    while algorithm.evaluator.n_eval < 60:
        algorithm.next()
    outstanding = algorithm.ask()
    path = Path(__file__).parent / "fixtures" / f"algorithm-{algorithm.__getstate__()['format']}.pickle"
    path.write_bytes(pickle.dumps((algorithm, outstanding), protocol=4))
