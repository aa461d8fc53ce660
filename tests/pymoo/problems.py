"""Small problems that remember what they were asked."""

import numpy as np
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.core.variable import Binary, Choice, Integer, Real


class Bowl(Problem):
    """A sphere with its minimum at 1."""

    def __init__(self, n_var=3, xl=-5.0, xu=5.0, **kwargs):
        super().__init__(n_var=n_var, xl=xl, xu=xu, **kwargs)
        self.batches = []

    @property
    def sizes(self):
        return [len(batch) for batch in self.batches]

    @property
    def seen(self):
        return np.concatenate(self.batches)

    def _evaluate(self, x, out, *args, **kwargs):
        self.batches.append(x.copy())
        out.update(self.outputs(x))

    def outputs(self, x):
        return {"F": ((x - 1.0) ** 2).sum(axis=1)}


def bowl_with(outputs, **kwargs):
    """A bowl whose outputs are overridden by those that `outputs` gives for a batch."""
    problem = Bowl(**kwargs)
    problem.outputs = lambda x: Bowl.outputs(problem, x) | outputs(x)
    return problem


class ElementwiseBowl(ElementwiseProblem):
    def __init__(self, **kwargs):
        super().__init__(n_var=3, xl=-5.0, xu=5.0, **kwargs)

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = ((x - 1.0) ** 2).sum()


class Mixed(ElementwiseProblem):
    """Its minimum is at rate 0.3, depth 7, bias True and kind "b"."""

    def __init__(self, **replaced):
        variables = {
            "rate": Real(bounds=(0, 1)),
            "depth": Integer(bounds=(1, 9)),
            "bias": Binary(),
            "kind": Choice(options=["a", "b", None]),
        }
        super().__init__(vars=variables | replaced)
        self.seen = []

    def _evaluate(self, x, out, *args, **kwargs):
        self.seen.append(dict(x))
        out["F"] = (x["rate"] - 0.3) ** 2 + abs(x["depth"] - 7) + (not x["bias"]) + (x["kind"] != "b")
