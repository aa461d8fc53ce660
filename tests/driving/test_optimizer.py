import copy
import math
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from olshade_plugins import OLSHADE, Categorical, Float, Integer, Outcome, Settings
from olshade_plugins.driving import outstanding

BOX = [(-5, 5)] * 3


def bowl(x):
    return float(((x - 1) ** 2).sum())


@pytest.mark.parametrize(
    ("tell", "message"),
    [
        (lambda o, c: o.tell(c, [1.0, 2.0]), "got 2 for 3"),
        (lambda o, c: o.tell(c, [1.0, "2", 3.0]), "real numbers"),
        (lambda o, c: o.tell(c, [1.0, None, 3.0]), "real numbers"),
        (lambda o, c: o.tell(c, [1.0, 2j, 3.0]), "real numbers"),
        (lambda o, c: o.tell(c, np.ones((3, 2))), "single objective"),
        (lambda o, c: o.tell(c, [1, 2, 3], constraints=[0, 0]), "one number or row per point"),
        (lambda o, c: o.tell([c[0], [9, 0, 0]], [1, 2]), r"candidates\[1\]\[0\] is 9"),
        (lambda o, c: o.tell([c[0], [0, 0]], [1, 2]), "each of 3 variables"),
        (lambda o, c: o.tell([c[0].x, [0, 0]], [1, 2]), "each of 3 variables"),
        (lambda o, c: o.tell(c[:2], [Outcome(1, 0), 2]), r"values\[1\] has 0 constraints"),
        (lambda o, c: o.tell(c[0], Outcome(1, 0), constraints=0), "not both"),
        (lambda o, c: o.tell(pd.DataFrame({"a": [0], "b": [0]}), [1]), "2 other columns for 3 variables"),
    ],
)
def test_a_wrong_tell_raises_and_changes_nothing(tell, message):
    optimizer = OLSHADE(BOX, seed=1)
    candidates = optimizer.ask(3)
    before = pickle.dumps(optimizer)
    with pytest.raises((TypeError, ValueError), match=message):
        tell(optimizer, candidates)
    assert pickle.dumps(optimizer) == before


@pytest.mark.parametrize("n", [-1, 1.5, 10**9])
def test_a_wrong_or_huge_ask_is_refused(n):
    with pytest.raises(ValueError, match=r"n is|past the limit"):
        OLSHADE(BOX).ask(n)


def test_the_starting_point_is_asked_first_and_exactly():
    assert OLSHADE(BOX, x0=[0.1, 0.2, 0.3]).ask(2)[0].x.tolist() == [0.1, 0.2, 0.3]


def test_changing_a_candidates_array_changes_nothing():
    optimizer = OLSHADE(BOX, x0=[1, 2, 3])
    (candidate,) = optimizer.ask()
    candidate.x[:] = 0
    optimizer.tell(candidate, 1.0)
    assert optimizer.best.x.tolist() == [1, 2, 3]


def test_another_optimizers_candidate_is_told_by_its_point():
    (candidate,) = OLSHADE([(0, 1)] * 3, seed=1).ask()
    optimizer = OLSHADE(BOX)
    optimizer.tell([candidate], [1.0])
    assert np.array_equal(optimizer.best.x, candidate.x)


@given(st.permutations(range(24)), st.sampled_from(["auto", "paper"]))
@settings(max_examples=12)
def test_any_order_of_telling_is_accepted_and_learned_from(order, preset):
    optimizer = OLSHADE(BOX[:2], 480, seed=1, preset=preset)
    for _ in range(20):
        candidates = optimizer.ask(24)
        for index in order:
            optimizer.tell(candidates[index], bowl(candidates[index].x))
    assert optimizer.best.nfev == 480 and optimizer.best.fun < 0.05


def test_a_pickle_names_only_public_classes():
    optimizer = OLSHADE([(0, 1), Integer(0, 3), Categorical([1, 2])], seed=1)
    optimizer.tell(optimizer.ask(30), range(30))
    stored = pickle.dumps((optimizer, optimizer.ask(), optimizer.best), protocol=0)
    assert b"colshade_plugins\nOLSHADE" in stored and b"olshade_plugins." not in stored


def test_a_dataframe_is_told_by_its_columns_names_or_else_by_their_order():
    frame = pd.DataFrame({"b": [0.4, None, 0.6], "note": "", "a": [0.1, None, 0.3], "loss": [3.0, None, 1.0]})
    named, unnamed = OLSHADE({"a": (0, 1), "b": (0, 1)}), OLSHADE([(0, 1)] * 2)
    named.tell(frame, frame["loss"])
    unnamed.tell(frame[["b", "a"]], frame["loss"])
    assert (named.best.x, named.best.nfev) == ({"a": 0.3, "b": 0.6}, 2)
    assert unnamed.best.x.tolist() == [0.6, 0.3]


def test_a_dictionary_whose_keys_are_candidates_is_told_by_its_keys():
    optimizer = OLSHADE(BOX)
    results = dict.fromkeys(optimizer.ask(3), 1.0)
    optimizer.tell(results, list(results.values()))
    assert optimizer.best.nfev == 3


def test_names_directions_outcomes_and_the_table_survive_a_pickle():
    bounds = {"shape": Categorical([(1, 2), (3, 4)])}
    optimizer = OLSHADE(bounds, maximize=True)
    optimizer.tell([{"shape": (1, 2)}] * 2, [Outcome(5.0, [-1, -2], 1e-5), math.nan])
    optimizer = pickle.loads(pickle.dumps(optimizer))
    optimizer.tell({"shape": (3, 4)}, 7.0, [-3, -4], equalities=-2e-5)
    best = pickle.loads(pickle.dumps(optimizer.best))
    assert (best.x, best.fun, best.failures) == ({"shape": (3, 4)}, 7.0, 1)
    assert (best.constraints.tolist(), best.equalities.tolist()) == ([-3, -4], [-2e-5])
    np.testing.assert_array_equal(best.evaluations["constraint1"], [-2, np.nan, -4])


def test_telling_a_candidates_point_is_telling_the_candidate():
    def run(told):
        optimizer, rng = (
            OLSHADE(BOX[:2], 200, seed=1, settings=Settings(noisy=True)),
            np.random.default_rng(0),
        )
        for turn in range(50):
            candidates = optimizer.ask(4)
            optimizer = optimizer if turn % 8 else pickle.loads(pickle.dumps(optimizer))
            optimizer.tell(list(map(told, candidates)), [bowl(c.x) + rng.normal() for c in candidates])
        return optimizer.best.fun, optimizer.best.standard_error

    by_point = run(lambda candidate: candidate.x.tolist())
    assert by_point == run(lambda candidate: candidate) and by_point[1] > 0


def test_only_the_newest_candidates_that_are_out_are_remembered(monkeypatch):
    monkeypatch.setattr(outstanding, "MOST_CANDIDATES", 5)
    optimizer = OLSHADE(BOX, seed=1)
    first, *_, last = optimizer.ask(8)
    assert len(optimizer.__getstate__()["outstanding"]) == 5
    optimizer.tell([last, first.x, last.x, _[-1].x], [1, 2, 3, 4])
    ours, forgotten, again, by_point = optimizer.best.evaluations["solver"]
    assert ours == by_point != forgotten == again


SPACES = [
    [Float(-1, 1)],
    [Float(-1, 1), Float(1e-3, 10, log=True), Float(2, 2)],
    [Float(0, 1), Integer(1, 9, log=True), Categorical([0, 5, 7])],
    [Integer(0, 2), Categorical([0, 1])],
]
values = st.none() | st.sampled_from([math.nan, math.inf, -math.inf]) | st.floats(-1e290, 1e290)


class AskTell(RuleBasedStateMachine):
    """An optimizer, a twin that is pickled now and then, and the list of all that they were told."""

    @initialize(
        space=st.sampled_from(SPACES), preset=st.sampled_from(["auto", "paper"]), budget=st.integers(0, 300)
    )
    def start(self, space, preset, budget):
        self.space, self.out, self.told = space, [], []
        self.optimizer = OLSHADE(
            space, budget or (None if preset == "auto" else 1), seed=budget, preset=preset
        )
        self.twin = copy.deepcopy(self.optimizer)

    @rule(n=st.integers(0, 25))
    def ask(self, n):
        candidates = self.optimizer.ask(n)
        assert [c.x.tolist() for c in candidates] == [c.x.tolist() for c in self.twin.ask(n)]
        assert len(candidates) == n
        for candidate in candidates:
            for variable, value in zip(self.space, candidate.x, strict=True):
                inside = isinstance(variable, Categorical) or variable.low <= value <= variable.high
                assert inside and value in getattr(variable, "choices", [value])
        self.out += candidates

    @precondition(lambda self: self.out)
    @rule(
        random=st.randoms(use_true_random=True),
        value=values,
        violation=st.sampled_from([0, 0, 0, 2, math.nan]),
    )
    def tell(self, random, value, violation):
        random.shuffle(self.out)
        count = random.randint(1, len(self.out))
        for candidate in self.out[:count]:
            self.report(candidate, candidate.x, value, violation * random.random())
        del self.out[:count]

    @rule(rounds=st.integers(1, 15))
    def work(self, rounds):
        for _ in range(rounds):
            self.ask(3)
            for candidate in (self.out.pop() for _ in range(3)):
                self.report(candidate, candidate.x, None, 0.0)

    @precondition(lambda self: self.out)
    @rule()
    def lose(self):
        del self.out[::2]

    @rule(seed=st.integers(0, 5), value=values)
    def tell_foreign(self, seed, value):
        x = OLSHADE(self.space, seed=seed).ask()[0].x
        self.report(list(x), x, value, 0.0)

    @rule()
    def pickle_twin(self):
        self.twin = pickle.loads(pickle.dumps(self.twin))

    def report(self, candidate, x, value, violation):
        value = bowl(x) if value is None else value
        for optimizer in (self.optimizer, self.twin):
            optimizer.tell([candidate], [value], [violation])
        failed = not math.isfinite(value + violation)
        self.told.append(
            (failed, 0 if failed else violation, 0 if failed else value, len(self.told), x.tolist())
        )

    @invariant()
    def best_is_the_best_told(self):
        best = self.optimizer.best
        assert (
            (best.nfev, best.x.tolist()) == (len(self.told), min(self.told)[-1])
            if self.told
            else best is None
        )


TestAskTell = pytest.mark.filterwarnings("error")(AskTell.TestCase)
TestAskTell.settings = settings(max_examples=25, stateful_step_count=25)
