"""`param_distributions` as the optimizer's variables, and its points as parameters."""

from collections.abc import Hashable, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from ..space.encoding import Space
from ..space.variables import Categorical, Variable
from .distributions import Parameter, identity, parameter_of


class ParameterSpace:
    """The first variable chooses one of the dicts. Those that name a parameter alike share its variable.

    Args:
        param_distributions: A dict, or a list of dicts.
        n_iter: How many candidates are wanted.
        rng: For distributions that are known only by their draws.
        rare_values: Whether discrete distributions keep values of which a draw has next to no chance.
    """

    def __init__(
        self, param_distributions: Any, n_iter: int, rng: np.random.RandomState, *, rare_values: bool = False
    ) -> None:
        is_single = isinstance(param_distributions, Mapping)
        dicts = [param_distributions] if is_single else list(param_distributions)
        if not dicts or not all(isinstance(one, Mapping) for one in dicts):
            raise TypeError(
                f"param_distributions is {param_distributions!r:.200}: it must be a dict or a list of dicts."
            )
        # Beside a distribution, scikit-learn takes anything that it can index, such as a string.
        indexes = any(hasattr(given, "rvs") for one in dicts for given in one.values())
        self.variables: list[Variable] = [Categorical(range(len(dicts)))]
        self._branches: list[dict[str, tuple[int, Parameter]]] = []
        places: dict[tuple[str, Variable], int] = {}
        made: dict[int, Parameter] = {}  # Dicts that share a distribution share its draws.
        for one in dicts:
            branch = {}
            for name, given in sorted(one.items()):
                if id(given) not in made:
                    is_indexed = indexes and isinstance(given, str | Mapping)
                    entry = [given[index] for index in range(len(given))] if is_indexed else given
                    made[id(given)] = parameter_of(name, entry, n_iter, rng, rare_values)
                parameter = made[id(given)]
                place = places.setdefault((name, parameter.variable), len(self.variables))
                if place == len(self.variables):
                    self.variables.append(parameter.variable)
                branch[name] = place, parameter
            self._branches.append(branch)
        self._box = Space(self.variables)

    def parameters(self, x: Sequence[Any]) -> dict[str, Any]:
        """Give the arguments of `set_params` at a point."""
        return {name: one.value(x[place]) for name, (place, one) in self._branches[int(x[0])].items()}

    def key(self, x: Sequence[Any]) -> Hashable:
        """Give what is equal for two points if their parameters are, whichever dicts they come from."""
        return identity(self.parameters(x))

    def random_points(self, count: int, rng: np.random.RandomState) -> list[list[Any]]:
        """Draw points evenly from the cube."""
        numbers = self._box.to_numbers(rng.random_sample((count, self._box.axes.dimension)))
        return [x.tolist() for x in self._box.x_of(numbers)]

    def distinct_points(self, count: int) -> list[list[Any]]:
        """List `count` points whose parameters differ, or all that there are."""
        found: dict[Hashable, list[Any]] = {}
        (unused,) = self._box.x_of(self._box.low[None])
        for index, branch in enumerate(self._branches):
            levels = {0: [index]} | {place: one.levels(count) for place, one in branch.values()}
            for combination in product(*levels.values()):
                chosen = dict(zip(levels, combination, strict=True))
                x = [chosen.get(place, kept) for place, kept in enumerate(unused.tolist())]
                found.setdefault(self.key(x), x)
                if len(found) == count:
                    return list(found.values())
        return list(found.values())
