"""Asking and telling, constraints, losses, chains and dumps."""

import pickle
import pickletools
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nevergrad as ng
import numpy as np
import pytest
from nevergrad.optimization.optimizerlib import Chaining, ConfPortfolio

from olshade_plugins import Settings
from olshade_plugins.nevergrad import OLSHADEOptimizer, ParametrizedOLSHADE
from tests.nevergrad.running import bowl, box, drive, make

pytestmark = pytest.mark.filterwarnings("ignore::nevergrad.common.errors.LossTooLargeWarning")

PLAIN = Settings(population_size=10, start="uniform", init_share=0.0)


def phase(optimizer):
    return optimizer._driver.state.run.phase


def beyond_two(x):
    return x[0] - 2.0


def surely_beyond_two(x):
    return bool(x[0] >= 2.0)


def test_a_random_state_assigned_after_construction_seeds_the_search():
    runs = []
    for _ in range(2):
        optimizer = ng.optimizers.registry["OLSHADE-CS"](box(), budget=50)
        optimizer.parametrization.random_state = np.random.RandomState(5)
        runs.append(drive(optimizer, bowl, 20))
    assert np.array_equal(*runs)


@pytest.mark.parametrize("budget", [None, 10])
def test_the_search_goes_on_without_a_budget_and_past_one(budget):
    assert min(map(bowl, drive(make(box(), budget), bowl, 300))) < 1e-3


def test_a_raised_budget_paces_the_search_anew():
    optimizer = make(box(), 100, preset="paper", settings=PLAIN)
    drive(optimizer, bowl, 20)
    optimizer.budget = 1000
    drive(optimizer, bowl, 100)
    assert phase(optimizer) == "conservative"


def test_results_may_come_out_of_order_or_never():
    optimizer, rng, out = make(box(), 400, num_workers=2), np.random.default_rng(0), []
    for _ in range(400):
        out.append(optimizer.ask())
        if len(out) > 8:
            candidate = out.pop(rng.integers(len(out)))
            if rng.random() < 0.8:
                optimizer.tell(candidate, bowl(candidate.value))
    assert optimizer.recommend().loss < 1e-2


@pytest.mark.parametrize("batch_mode", [False, True])
def test_an_executor_spends_the_budget(batch_mode):
    optimizer = make(box(), 200, num_workers=4)
    with ThreadPoolExecutor(4) as executor:
        best = optimizer.minimize(bowl, executor=executor, batch_mode=batch_mode)
    assert optimizer.num_tell == 200
    assert best.loss < 0.1


def test_before_any_result_the_start_is_recommended():
    best = make(ng.p.Scalar(3.0)).recommend()
    assert (best.value, best.loss) == (3.0, None)


def test_a_suggestion_is_asked_next_and_built_on():
    def needle(x):
        return min(1.0, bowl(x - 2) / 0.09)

    optimizer = make(box(4), 300)
    optimizer.suggest([3.1] * 4)
    assert drive(optimizer, needle, 300)[0].tolist() == [3.1] * 4
    assert optimizer.recommend().loss < needle(np.full(4, 3.1))


def test_a_repeated_tell_is_taken_as_one_that_was_not_asked_for():
    optimizer = make(box(), 100)
    candidate = optimizer.ask()
    optimizer.tell(candidate, 2.0)
    optimizer.tell(candidate, 3.0)
    drive(optimizer, bowl, 30)
    assert (optimizer.num_tell, optimizer.num_tell_not_asked) == (32, 1)


@pytest.mark.parametrize("constraint", [beyond_two, surely_beyond_two])
def test_a_cheap_constraint_is_never_broken_and_its_boundary_is_approached(constraint):
    space = box()
    space.register_cheap_constraint(constraint)
    values = drive(make(space, 300), bowl, 300)
    assert min(x[0] for x in values) >= 2.0
    assert min(map(bowl, values)) < 1.2


def test_until_an_allowed_point_is_known_rejections_guide_the_search_and_spend_no_budget(monkeypatch):
    monkeypatch.setattr("olshade_plugins.known.gate._SAMPLES", 0)
    space = ng.p.Dict(x=box())

    def narrow(x):
        return 0.02 - abs(x[0] - x[1] - 1)

    space["x"].register_cheap_constraint(narrow)
    optimizer = make(space, 100, preset="paper", settings=PLAIN)
    values = drive(optimizer, lambda value: bowl(value["x"]), 100)
    assert min(narrow(value["x"]) for value in values) >= 0
    state = optimizer._driver.state
    assert state.asked > 110
    assert abs(state.budget - state.told) <= 10  # The last generation is not absorbed yet.
    assert not optimizer._out


def test_the_solvers_substitute_is_accepted_when_every_candidate_is_rejected(monkeypatch):
    monkeypatch.setattr("olshade_plugins.known.gate._SAMPLES", 0)
    space = box()

    def at_the_edge(x):
        return x[0] - 4.99

    space.register_cheap_constraint(at_the_edge)
    optimizer = make(space, 100)
    optimizer._constraints_manager.max_trials = 4
    with pytest.warns(ng.errors.FailedConstraintWarning):
        drive(optimizer, bowl, 100)
    assert optimizer.recommend().value[0] >= 4.99


def test_a_dump_with_a_cheap_constraint_goes_on_alike():
    space = box()
    space.register_cheap_constraint(beyond_two)
    drive(optimizer := make(space, 60), bowl, 15)
    twin = pickle.loads(pickle.dumps(optimizer))
    assert np.array_equal(drive(twin, bowl, 25), drive(optimizer, bowl, 25))


@pytest.mark.parametrize("offset", [0.0, -100.0])
def test_violations_steer_the_search_whatever_the_sign_of_the_loss(offset):
    optimizer = make(box(), 10_000, settings=Settings(population_size=10, relax_constraints=False))
    asked = []
    for _ in range(300):
        candidate = optimizer.ask()
        optimizer.tell(candidate, bowl(candidate.value) + offset, [-1.0, -beyond_two(candidate.value)])
        asked.append(candidate.value[0])
    assert optimizer.recommend().value[0] >= 2.0
    assert np.median(asked[200:]) == pytest.approx(2.0, abs=0.5)  # Without the constraint it would be 1.


def test_minimize_passes_violations_on():
    best = make(box(), 400).minimize(bowl, constraint_violation=[lambda x: 2.0 - x[0]])
    assert best.value[0] >= 2.0
    assert best.loss < 1.2


@pytest.mark.filterwarnings("ignore::nevergrad.common.errors.BadLossWarning")
def test_a_nan_violation_is_a_failure():
    optimizer = make(box(), 300)
    for _ in range(300):
        candidate = optimizer.ask()
        optimizer.tell(candidate, bowl(candidate.value), np.nan if candidate.value[0] < 2.0 else 0.0)
    assert optimizer.recommend().value[0] >= 2.0
    assert optimizer.recommend().loss < 2.0


@pytest.mark.parametrize("wrap", [float, lambda loss: [loss], lambda loss: np.array([loss]), np.array])
@pytest.mark.parametrize("failure", [np.nan, np.inf, -np.inf, 5e20])
def test_every_form_of_a_failed_loss_is_searched_alike(wrap, failure):
    expected = drive(make(box(), 30), lambda x: np.nan if x[0] < 0 else bowl(x), 30)
    optimizer = make(box(), 30)
    assert np.array_equal(drive(optimizer, lambda x: wrap(failure if x[0] < 0 else bowl(x)), 30), expected)
    assert optimizer.recommend().value[0] >= 0


def test_losses_that_nevergrad_clips_still_steer_the_search():
    assert make(box(), 200).minimize(lambda x: 1e22 * bowl(x)).loss < 1e20


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1.0] * 11,), "limit of 10"),
        (([],), "at least 1"),
        (("low",), "real numbers"),
        ((1.0, ["no"]), "real numbers"),
    ],
)
def test_a_wrong_tell_raises_and_changes_nothing(arguments, message):
    optimizer = make(box(), 40)
    candidate = optimizer.ask()
    with pytest.raises((TypeError, ValueError), match=message):
        optimizer.tell(candidate, *arguments)
    with pytest.raises(TypeError, match="must come from ask"):
        optimizer.tell(candidate.value, 1.0)
    optimizer.tell(candidate, bowl(candidate.value))
    assert np.array_equal(drive(optimizer, bowl, 39), drive(make(box(), 40), bowl, 40)[1:])


@pytest.mark.parametrize(
    "family",
    [
        Chaining([ng.optimizers.RandomSearch, ParametrizedOLSHADE()], [100]),
        Chaining([ParametrizedOLSHADE(), ng.optimizers.RandomSearch], [200]),
        ConfPortfolio(optimizers=["OLSHADE-CS", "RandomSearch"]),
    ],
)
def test_chains_and_portfolios_gain_from_it(family):
    optimizer = family(box(3), budget=300)
    optimizer.parametrization.random_state.seed(1)
    assert optimizer.minimize(bowl).loss < 0.01


def test_in_a_chain_the_results_of_others_do_not_use_up_its_budget():
    chain = Chaining([ng.optimizers.RandomSearch, ParametrizedOLSHADE(preset="paper", settings=PLAIN)], [110])
    optimizer = chain(box(), budget=200)
    drive(optimizer, bowl, 111)
    assert phase(optimizer.optimizers[1]) == "conservative"  # 110 of 200, where 110 of 90 would be greedy.
    drive(optimizer, bowl, 40)
    assert phase(optimizer.optimizers[1]) == "greedy"


@pytest.mark.parametrize("told", [0, 3, 40])
def test_a_dump_with_candidates_out_goes_on_as_the_original(told, tmp_path):
    def loss(value):
        return bowl(value[0]) + value[1] + value[2]

    optimizer = make(ng.p.Tuple(ng.p.Array(shape=(2,)), ng.p.Choice(3), ng.p.TransitionChoice(4)), 100)
    drive(optimizer, loss, told)
    out = [optimizer.ask() for _ in range(min(told, 5))]
    optimizer.dump(tmp_path / "dump")
    runs = []
    for each in (optimizer, ng.optimizers.registry["OLSHADE-CS"].load(tmp_path / "dump")):
        for candidate in out:
            each.tell(candidate, loss(candidate.value))
        runs.append([loss(value) for value in drive(each, loss, 30)])
    assert runs[0] == runs[1]


def test_a_dump_names_only_public_paths():
    optimizer = make(box(), settings=Settings(memory_size=3))
    drive(optimizer, bowl, 20), optimizer.ask()
    names = {arg for _, arg, _ in pickletools.genops(pickle.dumps(optimizer)) if isinstance(arg, str)}
    assert {name for name in names if "olshade" in name} == {"olshade_plugins", "olshade_plugins.nevergrad"}


def test_a_dump_of_a_newer_format_is_refused():
    with pytest.raises(ValueError, match="format 999"):
        make(box()).__setstate__(make(box()).__getstate__() | {"format": 999})


@pytest.mark.parametrize("version", [2, 3, 4])
def test_a_stored_dump_with_two_objectives_keeps_its_front_and_goes_on(version):
    optimizer = OLSHADEOptimizer.load(Path(__file__).parent / "fixtures" / f"front-{version}.pickle")
    before = [member.losses for member in optimizer.pareto_front()]
    for _ in range(30):
        candidate = optimizer.ask()
        optimizer.tell(candidate, [bowl(candidate.value), bowl(candidate.value + 1.0)], [-1.0])
    after = np.array([member.losses for member in optimizer.pareto_front()])
    assert len(before) > 1 and all((after <= losses).all(axis=1).any() for losses in before)


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_a_stored_dump_loads_and_goes_on(version):
    optimizer = OLSHADEOptimizer.load(Path(__file__).parent / "fixtures" / f"optimizer-{version}.pickle")
    before = optimizer.recommend().loss
    assert (optimizer.num_ask, optimizer.num_tell) == (22, 20)
    assert optimizer.minimize(bowl).loss < before
    assert optimizer.num_ask == 200
