"""Trade a two-bar truss's volume against its stress, with pymoo."""

import numpy as np
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from olshade_plugins import OLSHADECS

result = minimize(get_problem("truss2d"), OLSHADECS(), ("n_eval", 1000), seed=1)
print(f"The front has {len(result.F)} designs. From the lightest to the strongest:")
for row in np.linspace(0, len(result.F) - 1, 6, dtype=int):
    (volume, stress), (first, second, height) = result.F[row], result.X[row]
    print(
        f"volume {volume:.4f}, stress {stress:6.0f}: bars {first:.5f} and {second:.5f}, height {height:.2f}"
    )
