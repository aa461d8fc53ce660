"""Three things that may matter in a permutation: which items are adjacent, which come first, and where.

Each function takes an order of n items and some rearrangements of it, and lists the features that they
change: for each, the rearrangement's row, the feature's number below n², and by how much. Its time is linear
in n.
"""

from functools import partial

import numpy as np

from ...types import Floats, Ints

Changes = tuple[Ints, Ints, Floats]

_WAVES = np.arange(1, 5)[:, None]


def adjacencies(order: Ints, sources: Ints, directed: bool) -> Changes:
    """A feature is two items in a row, and the last is followed by the first."""
    size = len(order)
    previous = sources[:, np.arange(-1, size - 1)]
    gaps = (sources - previous) % size
    made = gaps != 1 if directed else (gaps != 1) & (gaps != size - 1)
    # The edge that ends at each place of `order` is broken, unless it is found again.
    broken = np.ones((len(sources), size + 1), bool)
    broken[np.arange(len(sources))[:, None], np.where(made, size, np.where(gaps == 1, sources, previous))] = 0
    made_rows, (broken_rows, ends) = np.nonzero(made)[0], np.nonzero(broken[:, :size])
    first = order[np.concatenate([previous[made], ends - 1])]
    second = order[np.concatenate([sources[made], ends])]
    if not directed:
        first, second = np.minimum(first, second), np.maximum(first, second)
    return _signed(made_rows, broken_rows, first * size + second)


def precedences(order: Ints, sources: Ints) -> Changes:
    """A feature is one item anywhere before another.

    Only the pairs with the first or the last item that moved are listed: for a swap or an insertion, all.
    """
    size, targets = len(order), sources.argsort(axis=1)
    places, rows = np.arange(size), np.arange(len(sources))[:, None]
    moved = sources != places
    first, last = moved.argmax(axis=1)[:, None], size - 1 - moved[:, ::-1].argmax(axis=1)[:, None]
    first_rows, passed = np.nonzero((targets < targets[rows, first]) & (places > first))
    last_rows, passing = np.nonzero((targets > targets[rows, last]) & (places > first) & (places < last))
    earlier = order[np.concatenate([first[first_rows, 0], passing])]
    later = order[np.concatenate([passed, last[last_rows, 0]])]
    pairs = np.minimum(earlier, later) * size + np.maximum(earlier, later)
    return np.concatenate([first_rows, last_rows]), pairs, np.where(earlier < later, 1.0, -1.0)


def positions(order: Ints, sources: Ints) -> Changes:
    """A feature is one item in one place."""
    rows, taken = np.nonzero(sources != np.arange(len(order)))
    left = sources[rows, taken]
    items = order[left] * len(order)
    return _signed(rows, rows, np.concatenate([items + taken, items + left]))


def trends(order: Ints, sources: Ints) -> Changes:
    """A feature is a slow cosine of one item's place, so that near places have like costs."""
    rows, taken = np.nonzero(sources != np.arange(len(order)))
    left, waves = sources[rows, taken], _WAVES[: len(order) - 1]
    cosines = np.cos(np.pi * waves * (np.arange(len(order)) + 0.5) / len(order)) / waves
    amounts = cosines[:, taken] - cosines[:, left]
    return np.tile(rows, len(waves)), (order[left] * len(order) + waves).ravel(), amounts.ravel()


def _signed(gaining: Ints, losing: Ints, features: Ints) -> Changes:
    signs = np.ones(len(features))
    signs[len(gaining) :] = -1.0
    return np.concatenate([gaining, losing]), features, signs


FEATURES = (
    partial(adjacencies, directed=False),
    partial(adjacencies, directed=True),
    precedences,
    positions,
    trends,
)
