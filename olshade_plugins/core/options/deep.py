"""`auto`'s deep run: after an opening, a very long study is left to one large, slow population.

The other solvers restart often and so find the widest basin again and again. A population that has the whole
budget, and evolves in separate niches at first, also finds narrow ones.
"""

from . import presets
from .presets import Config
from .settings import Settings

_OPENING_PER_VARIABLE = 10_000
_LEAST_OPENING = 25_000
_OPENINGS_IN_BUDGET = 5
_MOST_VARIABLES = 20  # It has not been measured with more.


def resolve(config: Config, settings: Settings | None, dimension: int) -> Config | None:
    """Lay the user's settings over the deep run's, or give None if a search with `config` has none."""
    if not (config.deep_run and config.restarts) or config.noisy or dimension > _MOST_VARIABLES:
        return None
    base = Config(
        size_factor=0.14,
        memory_size=30 * dimension,
        initial_scale_factor=0.7,
        initial_crossover_rate=0.2,
        memory_weights="gain",
        best1_share=0.15,
        mutations=(1, 2, 3),
        crossover="release",
        start="chained",
        init_share=0.3,
        bayes=False,
        trust_region=False,
        cma=False,
        coordinate_search=False,
        quasi_newton=False,
        repair=False,
    )
    return presets.overlay(base, settings, dimension)


def opening(dimension: int, budget: int | None, told: int) -> int | None:
    """Count the evaluations before the deep run, or give None if the budget leaves no room for one."""
    length = max(_LEAST_OPENING, _OPENING_PER_VARIABLE * dimension)
    if budget is None or budget < _OPENINGS_IN_BUDGET * length or told > budget / 2:
        return None
    return length
