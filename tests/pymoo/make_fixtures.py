"""Store algorithms in mid-run, with a generation that is out. Run it when a release adds a format."""

import pickle
from pathlib import Path

from pymoo.problems import get_problem

from olshade_plugins import OLSHADECS, Settings


def store(name, problem):
    start = [problem.xl + 0.25 * (problem.xu - problem.xl)]
    algorithm = OLSHADECS(settings=Settings(memory_size=5), sampling=start)
    algorithm.setup(problem, termination=("n_eval", 400), seed=1)
    while algorithm.evaluator.n_eval < 30:
        algorithm.next()
    outstanding = algorithm.ask()
    path = Path(__file__).parent / "fixtures" / f"{name}-{algorithm.__getstate__()['format']}.pickle"
    path.write_bytes(pickle.dumps((algorithm, outstanding), protocol=4))


if __name__ == "__main__":
    store("algorithm", get_problem("g4"))
    store("front", get_problem("bnh"))
