"""Having individuals evaluated, and reading what they then hold."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from pymoo.core.population import Population

from ..core.batch import widen
from ..core.types import Floats
from ..results.coercion import as_constraints, as_values, as_vectors
from ..results.outcomes import Outcomes, both_sides


@contextmanager
def lent_copies(individuals: Population) -> Iterator[None]:
    """Let the problem have copies of dictionaries, as pymoo lets it have one of arrays."""
    lent = [(each, each.X) for each in individuals if isinstance(each.X, dict)]
    copies = [{name: v.copy() if isinstance(v, np.ndarray) else v for name, v in x.items()} for _, x in lent]
    for (individual, _), x in zip(lent, copies, strict=True):
        individual.X = x
    try:
        yield
    finally:
        for (individual, own), x in zip(lent, copies, strict=True):
            if individual.X is x:  # Or else the problem has given it another on purpose, as out["X"].
                individual.X = own


def outcomes_of(individuals: Population, problem: Any) -> Outcomes:
    """Give `F`, a column for each of `G` and two for each of `H`, and as the violation `CV` past `cv_eps`."""
    read = as_values if problem.n_obj == 1 else as_vectors
    values = read("The told individuals' F", [each.F for each in individuals], len(individuals))
    # pymoo's CV counts what an individual holds, whether the problem declares it or not.
    inequalities, equalities = [each.G for each in individuals], [each.H for each in individuals]
    counts = _count(inequalities, problem.n_ieq_constr), _count(equalities, problem.n_eq_constr)
    if not any(counts):
        return Outcomes(values)
    config, blocks = individuals[0].config, []
    with np.errstate(over="ignore", invalid="ignore"):
        if counts[0]:
            allowed = _allowance(config, "cv_ieq", sum(counts))
            blocks.append(_table(inequalities, lambda rows: rows - allowed))
        if counts[1]:
            within = _allowance(config, "cv_eq", sum(counts))
            blocks.append(_table(equalities, lambda rows: both_sides(rows, -within, within)))
        for block in blocks:  # pymoo's sum skips a masked constraint, and would call its individual feasible.
            for index in np.flatnonzero(np.isnan(block).any(axis=1)):
                individuals[index].CV = np.array([np.nan])
        sums = as_values("The told individuals' CV", [each.CV for each in individuals], len(individuals))
    return Outcomes(values, blocks, np.maximum(sums - [feasible_up_to(each) for each in individuals], 0.0))


def set_constraints(individual: Any, columns: Floats) -> None:
    """Give an individual the `G` and `H` that would make these columns, if it has as many."""
    inequalities, equalities = (_count([row], 0) for row in (individual.G, individual.H))
    if len(columns) == inequalities + 2 * equalities > 0:
        allowed = _allowance(individual.config, "cv_ieq", inequalities + equalities)
        individual.G = columns[:inequalities] + allowed
        individual.H = columns[inequalities::2] / 2 - columns[inequalities + 1 :: 2] / 2


def feasible_up_to(individual: Any) -> float:
    """Give the largest `CV` that pymoo calls feasible."""
    return individual.config.get("cv_eps") or 0.0


def _count(rows: list[Any], declared: int) -> int:
    return declared or max(0 if row is None else np.size(row) for row in rows)


def _allowance(config: dict[str, Any], kind: str, count: int) -> Any:
    """Give how far each of `count` constraints may be broken, with `CV` still within `cv_eps`."""
    eps, scale, power = (config[kind].get(name) for name in ("eps", "scale", "pow"))
    share = ((config.get("cv_eps") or 0.0) / count) ** (1.0 / (power or 1.0))
    return (0.0 if eps is None else eps) + (share * (1.0 if scale is None else scale) if share else 0.0)


def _table(rows: list[Any], columns_of: Callable[[Floats], Floats]) -> Floats:
    name, sizes = "The told individuals' G and H", {0 if row is None else np.size(row) for row in rows}
    if 0 in sizes:  # pymoo would call such an individual feasible.
        raise ValueError("A told individual lacks its G or H: evaluate the constraints too.")
    if len(sizes) == 1:
        return columns_of(as_constraints(name, rows, len(rows)))
    uneven = [columns_of(as_constraints(name, row, 1)) for row in rows]
    width = max(row.shape[1] for row in uneven)
    return np.concatenate([widen(row, width) for row in uneven])
