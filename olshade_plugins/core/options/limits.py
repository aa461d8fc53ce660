"""Stated limits. Past one comes a refusal, before anything large is allocated."""

VARIABLES = 10_000
BUDGET = 10**15
"""Evaluations. Tickets number them in floats, which count exactly up to about 9e15."""
CATEGORIES = 100_000
"""Choices of one categorical variable."""
PERMUTATION_ITEMS = 1000
POPULATION_CELLS = 20_000_000
"""Members times variables, also of one `ask`. With its archive and trials, such a run takes about 2 GB."""
OBJECTIVES = 10
RESIDUALS, RESIDUAL_CELLS = 10_000_000, 50_000_000
"""Residuals of one evaluation, and those times the variables, of which each takes about 100 bytes."""
FRONT = 1000
"""Points of a front. Past it, the most crowded leave."""
FRONT_POPULATION = 1000
"""Members of a population with several objectives, where each is compared with every other."""
REMEMBERED_POINTS = 250_000
"""Points remembered so as not to propose them again. The memory is emptied when full."""
RESOLUTION = 1e-13
"""Points in the cube, and values relative to their size, that differ by less count as converged."""


def check_variables(count: int) -> None:
    """Refuse a space with too many variables."""
    if count > VARIABLES:
        raise ValueError(f"The space has more variables than the limit of {VARIABLES:,}.")


def check_objectives(count: int) -> None:
    """Refuse too many objectives."""
    if count > OBJECTIVES:
        raise ValueError(f"There are {count:,} objectives, which is more than the limit of {OBJECTIVES}.")


def check_residuals(count: int, dimension: int) -> None:
    """Refuse too many residuals. A million are allowed with any number of variables."""
    if count > (most := max(1_000_000, min(RESIDUALS, RESIDUAL_CELLS // dimension))):
        raise ValueError(
            f"There are {count:,} residuals, which is more than the limit of {most:,} for {dimension:,} "
            "variables. Average neighbouring ones, or give minimize their sum of squares."
        )


def check_categories(name: str, count: int) -> None:
    """Refuse a categorical variable with too many choices."""
    if count > CATEGORIES:
        raise ValueError(f"{name} has more choices than the limit of {CATEGORIES:,}.")


def check_cells(what: str, rows: int, dimension: int, advice: str) -> None:
    """Refuse an array of points that would take too much memory."""
    if rows * dimension > POPULATION_CELLS:
        raise ValueError(
            f"{what} of {rows:,} points with {dimension:,} variables is past the limit of "
            f"{POPULATION_CELLS:,} numbers. {advice}"
        )
