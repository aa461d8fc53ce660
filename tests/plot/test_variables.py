import io

import numpy as np
import pytest
from matplotlib import pyplot

from olshade_plugins import Categorical, Float, Permutation, minimize, pareto_search, plot


@pytest.fixture(autouse=True)
def close_figures():
    pyplot.switch_backend("Agg")
    yield
    pyplot.close("all")


def lines_of(ax):
    return {line.get_label(): line.get_xydata() for line in ax.lines}


def test_each_variable_gets_its_evaluations_failures_and_answer():
    def simulate(x):
        return np.nan if x["$a"] > 0.8 else 5 * np.log10(x["rate"]) + (x["kind"] == "$_$")

    space = {"$a": (0, 1), "rate": Float(1e-3, 1, log=True), "kind": Categorical(["x", "$_$"]), "one": (1, 1)}
    result = minimize(simulate, space, 40, seed=1, x0={"$a": 1, "rate": 1, "kind": "x", "one": 1})
    figure, table = plot.effects(result), result.evaluations
    figure.savefig(io.BytesIO())
    panels, worked = {ax.get_xlabel().split()[0]: ax for ax in figure.axes}, ~table["failed"]
    assert list(panels)[:1] == ["rate"] and set(panels) == {"rate", "kind", "$a"}
    assert panels["rate"].get_xscale() == "log"
    lines = lines_of(panels["$a"])
    assert np.array_equal(lines["evaluated"].T, [table["$a"][worked], table["value"][worked]])
    assert np.array_equal(lines["failed"][:, 0], table["$a"][~worked])
    assert lines["answer"].tolist() == [[result.x["$a"], result.fun]]
    labels = np.array([label.get_text() for label in panels["kind"].get_xticklabels()])
    assert labels[lines_of(panels["kind"])["evaluated"][:, 0].astype(int)].tolist() == list(
        table["kind"][worked]
    )


def test_a_front_gets_a_row_for_each_objective():
    front = pareto_search(lambda x: (x[0], 1 - x[0]), [(0, 1)], 8)
    drawn = [lines_of(ax)["front"][:, 1] for ax in plot.effects(front).axes]
    assert np.array_equal(np.transpose(drawn), front.fun)


def test_what_cannot_be_drawn_is_refused():
    with pytest.raises(TypeError, match="no table"):
        plot.effects({})
    with pytest.raises(ValueError, match="no evaluation has worked"):
        plot.effects(minimize(lambda x: np.nan, [(0, 1)], 2))
    with pytest.raises(ValueError, match="permutation"):
        plot.effects(minimize(lambda x: 0, [Permutation(3)], 2))
