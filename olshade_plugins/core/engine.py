"""The generator: OLSHADE-CS, phase by phase."""

from collections.abc import Generator

from .absorbing import absorb
from .batch import Batch, Results
from .evolution.run import ARRAY, CONSERVATIVE, GREEDY, NEIGHBOURHOOD
from .proposing import neighbourhood_batch, solver_batch
from .state import State


def search(state: State) -> Generator[Batch, Results | None, None]:
    """Yield batches of candidates without end, and take whatever results have arrived in between.

    Send all of a batch's results, some, None, late ones, or points that were never proposed. The
    generator holds nothing itself: a new one over the same state, or a copy of it, goes on alike.

    >>> state = State.start(3, budget=300, seed=1)
    >>> engine = search(state)
    >>> batch = next(engine)
    >>> while state.told < 300:
    ...     values = ((batch.points - 0.2) ** 2).sum(axis=1)
    ...     batch = engine.send(Results(batch.points, values, batch.tickets))
    >>> state.best_point.round(3).tolist()
    [0.2, 0.2, 0.2]

    Args:
        state: The search to go on with. It is updated in place.

    Raises:
        ValueError: The results' shapes are wrong. The state is unchanged: start a new generator over it.
    """
    while True:  # Each pass is one run. Absorbing moves it on, and replaces it when it is spent.
        # Init: evaluate an orthogonal array, then improve its rows within their neighbourhoods.
        while state.run.stage == ARRAY:
            absorb(state, (yield solver_batch(state)))
        while state.run.stage == NEIGHBOURHOOD:
            absorb(state, (yield neighbourhood_batch(state)))

        # Conservative: a trial must beat its parent and a share of a random sample.
        while state.run.stage == CONSERVATIVE:
            absorb(state, (yield solver_batch(state)))

        # Greedy: beating the parent is enough.
        while state.run.stage == GREEDY:
            absorb(state, (yield solver_batch(state)))
