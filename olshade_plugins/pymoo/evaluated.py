"""Reading what evaluated individuals hold."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.core.population import Population

from ..coercion import as_constraints, as_values, as_vectors
from ..core.batch import widen
from ..core.types import Floats
from ..outcomes import Outcomes, both_sides


def outcomes_of(individuals: Population, problem: Any) -> Outcomes:
    """Give `F`, a column for each of `G` and two for each of `H`, and pymoo's `CV` as the violation."""
    read = as_values if problem.n_obj == 1 else as_vectors
    values = read("The told individuals' F", [each.F for each in individuals], len(individuals))
    if not problem.has_constraints():
        return Outcomes(values)
    config, blocks = individuals[0].config, []
    if problem.n_ieq_constr:
        allowed = config["cv_ieq"].get("eps") or 0.0
        blocks.append(_table([each.G for each in individuals], lambda rows: rows - allowed))
    if problem.n_eq_constr:
        within = config["cv_eq"].get("eps") or 0.0
        blocks.append(
            _table([each.H for each in individuals], lambda rows: both_sides(rows, -within, within))
        )
    for block in blocks:  # pymoo's sum skips a masked constraint, and would call its individual feasible.
        for index in np.flatnonzero(np.isnan(block).any(axis=1)):
            individuals[index].CV = np.array([np.nan])
    violations = as_values("The told individuals' CV", [each.CV for each in individuals], len(individuals))
    return Outcomes(values, blocks, violations)


def _table(rows: list[Any], columns_of: Callable[[Floats], Floats]) -> Floats:
    name, sizes = "The told individuals' G and H", {0 if row is None else np.size(row) for row in rows}
    if 0 in sizes:  # pymoo would call such an individual feasible.
        raise ValueError("A told individual lacks its G or H: evaluate the constraints too.")
    if len(sizes) == 1:
        return columns_of(as_constraints(name, rows, len(rows)))
    uneven = [columns_of(as_constraints(name, row, 1)) for row in rows]
    width = max(row.shape[1] for row in uneven)
    return np.concatenate([widen(row, width) for row in uneven])
