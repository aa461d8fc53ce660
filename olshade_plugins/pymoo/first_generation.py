"""Making the first generation from `sampling`, and reading from it what kind of variables X holds."""

import copy
from typing import Any

import numpy as np
from pymoo.core.initialization import Initialization
from pymoo.core.population import Population

from . import kinds, options
from .exchange import Exchange

_ENOUGH_DRAWS = 40  # To tell permutations from chance, however short they are.


def draw(algorithm: Any, count: int) -> tuple[Population, str | None]:
    """Give the repaired individuals of an algorithm's `sampling`, and the kind that they show."""
    problem, sampling, drawn = algorithm.problem, algorithm.sampling, callable(algorithm.sampling)
    given = {"algorithm": algorithm, "random_state": algorithm.random_state}
    if drawn:
        individuals = sampling(problem, count, **given)
    else:
        individuals = (
            copy.deepcopy(sampling) if isinstance(sampling, Population) else options.as_population(sampling)
        )
    if not len(individuals):
        raise ValueError(f"sampling gave no point, when it was asked for {count}.")
    rows = _rows(individuals)
    is_open = kinds.is_open(problem, sampling)
    if is_open and drawn and len(rows) < _ENOUGH_DRAWS and kinds.are_whole(rows):
        more = sampling(problem, _ENOUGH_DRAWS, **given | {"random_state": np.random.default_rng(0)})
        rows = _rows([*individuals, *more])
    individuals = Initialization(individuals, repair=algorithm.repair).do(problem, count, **given)
    if not is_open:
        return individuals, kinds.declared(problem, sampling)
    return individuals, _kind_in(algorithm, rows, _rows(individuals), drawn)


def _kind_in(algorithm: Any, rows: np.ndarray, repaired: np.ndarray, drawn: bool) -> str | None:
    """Give the kind, and warn where the sampling keeps to something that the search will not."""
    problem = algorithm.problem
    kind, doubt = kinds.permutations_in(problem, rows, drawn)
    kind = kind or kinds.permutations_in(problem, repaired, drawn)[0]
    if not kind:
        kind, other_doubt = kinds.whole_numbers_in(problem, rows, drawn)
        doubt = doubt or other_doubt
    if not (doubt or problem.has_constraints() or algorithm.known_constraints):
        doubt = kinds.doubt_of_subsets(rows)
    if doubt and not algorithm.repair:  # A repair is the user's own way to keep X as it should be.
        options.warn(doubt, 2)
    return kind


def place(individuals: Population, exchange: Exchange, evaluator: Any) -> np.ndarray:
    """Check the individuals, and move those inside the known constraints that are due. Say which are."""
    encoding = exchange.encoding
    numbers = encoding.encode(individuals)
    encoding.check_bounds("x0 or sampling" if encoding.is_permutation else "sampling", numbers)
    wanted, skips = set(evaluator.evaluate_values_of), evaluator.skip_already_evaluated
    due = np.array([not (skips and wanted <= each.evaluated) for each in individuals])
    if (known := exchange.driver.known) and due.any():
        numbers[due] = known.moved_inside(numbers[due])
    for each, x in zip(individuals[due], encoding.decode(numbers[due]), strict=True):
        each.X, each.CV = x, None
        each.set("phase", "init")
    return due


def _rows(individuals: Any) -> np.ndarray:
    """Stack the individuals' X in their own type. If they are uneven, the encoding will say so."""
    even = len({np.shape(each.X) for each in individuals}) == 1
    return np.array([each.X for each in individuals] if even else [])
