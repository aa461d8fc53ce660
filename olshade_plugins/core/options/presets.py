"""The two presets. A preset and the user's settings resolve to a `Config`: there is one code path."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from ..primes import least_prime
from . import limits
from .checks import one_of, whole_number
from .settings import Settings, given

DEFAULT_BUDGET_PER_VARIABLE = 1000  # For the adapters that must stop by themselves.

_MODELS = ("bayes", "trust_region", "cma", "repair", "quasi_newton", "gauss_newton")
_OFF_IN_PLAIN_EVOLUTION = ("bayes", "trust_region", "cma", "coordinate_search")
_SHARED_SIZE = 0.8  # Beside other solvers, a population has only a part of the budget.
_LEAST_SIZE, _LEAST_GENERATIONS = 8, 8
_SIZE_PER_VARIABLE, _MOST_FIRST_SIZE, _MOST_DOUBLINGS = 2, 60, 20  # Without a budget.
_MOST_NUMBERS = 5_000_000  # In a population whose size we choose. Absorbing it makes several copies.
_RELEASE_LEVELS = {5: 15, 10: 25, 15: 40, 20: 50}  # What the authors' release uses, by dimension.


@dataclass(frozen=True)
class Config:
    """Every setting with its value, as `Settings` describes them. The defaults are `auto`."""

    population_size: int = 0  # 0 follows the budget: see `population_size`.
    size_factor: float = 0.2  # How steeply it does. No setting changes this.
    final_population_size: int = 4
    archive_rate: float = 2.6
    memory_size: int = 6
    initial_scale_factor: float = 0.5
    initial_crossover_rate: float = 0.5
    memory_weights: str = "rank"
    best1_share: float = 0.25
    best2_share: float = 0.5
    mutations: tuple[int, ...] = (1, 2, 3, 4)
    centre_pull: bool = False
    relative_gains: bool = False
    binomial_share: float = 0.4
    crossover: str = "text"
    start: str = "orthogonal"
    array_levels: int = 0
    init_share: float = 0.0
    neighbourhood_size: int = 10
    neighbourhood_scale_factor: float = 0.6
    greedy_from: float = 0.6
    sample_share: float = 0.15
    beaten_share: float = 0.25
    restarts: bool = True
    avoid_repeats: bool = True
    relax_constraints: bool = True
    bayes: bool = True
    trust_region: bool = True
    cma: bool = True
    coordinate_search: bool = True
    deep_run: bool = True
    repair: bool = True
    noisy: bool = False
    quasi_newton: bool = True
    gauss_newton: bool = True  # Only `Settings.model` changes this.

    @cached_property
    def shares_turns(self) -> bool:
        """Whether anything but the bare population may propose."""
        return any(
            (self.bayes, self.trust_region, self.cma, self.coordinate_search, self.quasi_newton, self.noisy)
        )


def check_options(preset: str, settings: Settings | None) -> None:
    """Refuse an unknown preset, or settings of the wrong type."""
    one_of("preset", preset, ("auto", "paper"))
    if settings is not None and not isinstance(settings, Settings):
        raise TypeError(f"settings is {settings!r}: it must be a Settings or None.")


def check_budget(budget: int | None, preset: str) -> int | None:
    """Return the budget as an int, or None if there is none and the preset needs none."""
    if budget is not None:
        return whole_number("budget", budget, 1, limits.BUDGET)
    if preset == "paper":
        raise ValueError(
            'preset="paper" schedules its phases by the budget. '
            'Pass budget=<number of trials>, or use preset="auto".'
        )
    return None


def resolve(preset: str, settings: Settings | None, dimension: int) -> Config:
    """Lay the user's settings over a preset."""
    check_options(preset, settings)
    config = overlay(Config(), settings, dimension)
    if preset == "paper":
        config = overlay(_paper(dimension, config.population_size or 6 * dimension**2), settings, dimension)
    largest = max(config.population_size, config.final_population_size)
    advice = 'Use preset="auto", or a smaller Settings.population_size.'
    limits.check_cells("A population", largest, dimension, advice)
    return config


def overlay(base: Config, settings: Settings | None, dimension: int) -> Config:
    """Replace the fields of `base` that the user has given."""
    chosen = given(settings or Settings())
    if "population_per_variable" in chosen:
        chosen["population_size"] = max(4, round(chosen.pop("population_per_variable") * dimension))
    if "model" in chosen:
        models = dict.fromkeys(_MODELS, model := chosen.pop("model"))
        chosen = models | chosen if model else chosen | models
    if all(chosen.get(name) is False for name in _OFF_IN_PLAIN_EVOLUTION):
        chosen.setdefault("quasi_newton", False)
    return replace(base, **chosen)


def population_size(config: Config, dimension: int, budget: int | None, doublings: int) -> int:
    """Size a run's first population: by its budget, or without one by doubling at each restart."""
    if config.population_size:  # `resolve` has refused one that is too large.
        return max(config.final_population_size, config.population_size)
    if budget is None:
        size = max(_LEAST_SIZE, min(_SIZE_PER_VARIABLE * dimension, _MOST_FIRST_SIZE))
        size *= 2 ** min(doublings, _MOST_DOUBLINGS)
    else:
        size = round(
            config.size_factor
            * (_SHARED_SIZE if config.shares_turns else 1.0)
            * math.sqrt(dimension * budget)
        )
        size = max(_LEAST_SIZE, min(size, budget // _LEAST_GENERATIONS))
    return max(config.final_population_size, min(size, _MOST_NUMBERS // dimension))


def _paper(dimension: int, size: int) -> Config:
    levels = _RELEASE_LEVELS.get(dimension, 0)
    return Config(
        population_size=size,
        memory_size=20 * dimension,
        initial_scale_factor=0.6,
        initial_crossover_rate=0.2,
        centre_pull=True,
        relative_gains=True,
        crossover="release",
        array_levels=levels if levels**2 >= size else least_prime(math.sqrt(min(size, 1e10))),
        init_share=0.2,
        restarts=False,
        avoid_repeats=False,
        relax_constraints=False,
        bayes=False,
        trust_region=False,
        cma=False,
        coordinate_search=False,
        quasi_newton=False,
        deep_run=False,
        repair=False,
    )
