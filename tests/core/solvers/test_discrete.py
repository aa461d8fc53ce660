"""The searches over labels and permutations, and their models."""

import itertools

import numpy as np
import pytest

from olshade_plugins import Categorical, Integer, minimize
from olshade_plugins.core.cube.discrete import INSERTION, REARRANGEMENTS, SWAP, rearrangements
from olshade_plugins.core.solvers.discrete import features
from olshade_plugins.core.solvers.discrete.effects import Effects

BIT = Integer(0, 1)


def test_the_model_learns_which_bits_belong_together_and_predicts_their_effects():
    rng = np.random.default_rng(1)
    pairs = rng.permutation(12).reshape(6, 2)

    def cost(bits):
        return np.arange(1, 7) @ (bits[pairs[:, 0]] != bits[pairs[:, 1]])

    bits = np.zeros(12, int)
    effects = Effects.at(bits, np.full(12, 2))
    for variable in rng.integers(12, size=600):
        moved = bits ^ (np.arange(12) == variable)
        effects.learn(variable, moved[variable], cost(moved) - cost(bits), 3.0)
        effects.move_to(bits := moved if rng.random() < 0.3 else bits)
    assert [effects.linkage([first], 3.0).argmax() for first in pairs[:, 0]] == pairs[:, 1].tolist()
    effects.move_to(bits := rng.integers(2, size=12))
    changes = [cost(bits ^ flip) - cost(bits) for flip in np.eye(12, dtype=int)]
    assert effects.predict()[0].min(axis=1) == pytest.approx(changes, abs=0.5)


def test_hidden_pairs_that_only_gain_together_are_solved_and_no_point_is_paid_for_twice():
    pairs, seen = np.random.default_rng(1).permutation(40).reshape(20, 2), []

    def traps(x):
        seen.append(tuple(x))
        return np.array([1, 3, 0])[x[pairs].sum(axis=1).astype(int)].sum()

    assert minimize(traps, [BIT] * 40, 1000, seed=1, target=0).fun == 0
    assert len(set(seen)) == len(seen)


def test_plateaus_are_crossed():
    def roads(x):  # Only a whole block of three counts.
        return 10 - x.reshape(10, 3).all(axis=1).sum()

    assert minimize(roads, [BIT] * 30, 1500, seed=1, target=0).fun == 0


def test_labels_are_searched_beside_floats():
    wanted = np.random.default_rng(1).integers(4, size=26)

    def cost(x):
        return np.count_nonzero(x[:26] != wanted) + (x[26] - 0.3) ** 2 + (x[27] - x[26]) ** 2

    bounds = [Categorical(range(4))] * 26 + [(-1.0, 1.0)] * 2
    assert minimize(cost, bounds, 700, seed=1, target=1e-4).fun <= 1e-4


def adjacent(order, directed):
    return [pair if directed else sorted(pair) for pair in zip(np.roll(order, 1), order, strict=True)]


@pytest.mark.parametrize(
    ("model", "pairs_of", "kinds"),
    [
        (0, lambda order: adjacent(order, False), REARRANGEMENTS),
        (1, lambda order: adjacent(order, True), REARRANGEMENTS),
        (2, lambda order: [(b, a) for a, b in itertools.combinations(order, 2) if a > b], (SWAP, INSERTION)),
        (3, lambda order: zip(order, range(7), strict=True), REARRANGEMENTS),
    ],
)
def test_the_listed_changes_of_features_are_the_differences_of_their_counts(model, pairs_of, kinds):
    def counts(order):
        return np.bincount(np.array([7 * a + b for a, b in pairs_of(order)], int), minlength=49)

    rng = np.random.default_rng(1)
    order = rng.permutation(7)
    sources = np.vstack([rearrangements(kind, 7, 30, rng) for kind in kinds])
    rows, numbers, amounts = features.FEATURES[model](order, sources)
    listed = np.zeros((len(sources), 49))
    np.add.at(listed, (rows, numbers), amounts)
    assert np.array_equal(listed, [counts(order[source]) - counts(order) for source in sources])
