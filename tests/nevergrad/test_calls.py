"""When the user's functions are called, and with what."""

import math
from concurrent.futures import ThreadPoolExecutor

import nevergrad as ng
import numpy as np
import pytest

from olshade_plugins.nevergrad.layout import Layout
from tests.nevergrad.running import bowl, box, drive, make

pytestmark = pytest.mark.filterwarnings("ignore:Lambda as constraint")


@pytest.mark.parametrize("guard", [lambda x: x[0] - 2, lambda x: x[0] >= 2])
@pytest.mark.parametrize("nested", [False, True])
def test_a_cheap_constraint_may_rely_on_an_earlier_one_and_on_those_of_its_parts(guard, nested):
    space = ng.p.Tuple(box())
    space.register_cheap_constraint((lambda _: True) if nested else lambda value: guard(value[0]))
    space.register_cheap_constraint(lambda value: math.sqrt(value[0][0] - 2) - 1)
    if nested:
        space[0].register_cheap_constraint(guard)
    optimizer = make(space, 40)
    assert 3 <= optimizer.minimize(lambda value: bowl(value[0])).value[0][0] < 3.5


@pytest.mark.parametrize("executor", [None, ThreadPoolExecutor(1)])
def test_functions_that_change_their_point_harm_nothing_and_constants_are_not_copied(executor):
    data = np.zeros(3)

    def loss(x, *, parts, constant):
        assert constant is data
        x -= 1
        parts["y"] -= 1
        return float(x @ x + parts["y"] @ parts["y"])

    def violation(value):
        value[0][0][:] = 5
        return -1.0

    space = ng.p.Instrumentation(box(1), parts=ng.p.Dict(y=box(1)), constant=data)
    best = make(space, 15).minimize(loss, executor, constraint_violation=[violation])
    assert best.loss == pytest.approx(bowl(best.args[0]) + bowl(best.kwargs["parts"]["y"]))


def test_minimize_does_not_wait_when_the_budget_is_already_exceeded():
    values = drive(optimizer := make(box(), 3), bowl, 5)
    optimizer.register_callback("ask", lambda _: pytest.fail("Nothing is left to ask for."))
    assert optimizer.minimize(bowl).loss == min(map(bowl, values))
    assert optimizer.budget == 3


def test_no_workers_are_refused():
    with pytest.raises(ValueError, match="num_workers"):
        make(box(), 3, num_workers=0)


def test_a_probe_has_the_value_that_a_candidate_at_its_point_has():
    space = ng.p.Dict(
        choice=ng.p.Choice(["a", ng.p.Tuple(ng.p.Log(lower=1, upper=99).set_integer_casting())]),
        dials=ng.p.TransitionChoice(range(4), repetitions=2),
        count=ng.p.Scalar().set_integer_casting(),
        angle=ng.p.Scalar().set_bounds(-1, 1, method="arctan"),
    )
    layout = Layout(space)
    for point in np.random.default_rng(0).random((12, layout.axes.dimension)):
        assert layout.probe_at(point).value == layout.candidate_at(point).value
