import numpy as np

from olshade_plugins import minimize


def run(function, bounds, known, budget=60, search=minimize, **options):
    """Give the result, and the points at which the function was called."""
    seen = []
    options = {"seed": 1, "known_constraints": known} | options
    result = search(lambda x: seen.append(x) or function(x), bounds, budget, **options)
    return result, seen if isinstance(bounds, dict) else np.array([np.hstack(x) for x in seen], float)


def bowl(x):
    return float(((np.hstack(x) - 1.0) ** 2).sum())
