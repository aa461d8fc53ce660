"""Design the lightest coil spring that meets four constraints, with pymoo."""

from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from olshade_plugins import OLSHADECS


class Spring(Problem):
    def __init__(self):
        super().__init__(n_var=3, n_ieq_constr=4, xl=[0.05, 0.25, 2.0], xu=[2.0, 1.3, 15.0])

    def _evaluate(self, x, out, *args, **kwargs):
        wire, coil, turns = x.T
        deflection = 1 - coil**3 * turns / (71785 * wire**4)
        shear = (4 * coil**2 - wire * coil) / (12566 * wire**3 * (coil - wire)) + 1 / (5108 * wire**2) - 1
        surge = 1 - 140.45 * wire / (coil**2 * turns)
        diameter = (wire + coil) / 1.5 - 1
        out["F"] = (turns + 2) * coil * wire**2
        out["G"] = [deflection, shear, surge, diameter]


for algorithm in (OLSHADECS(pop_size=40), DE(pop_size=40)):
    result = minimize(Spring(), algorithm, ("n_eval", 1000), seed=1)
    wire, coil, turns = result.X
    name = type(algorithm).__name__
    print(f"{name:>9}: weight {result.F[0]:.6f} with wire {wire:.4f}, coil {coil:.4f} and {turns:.2f} turns")
