"""The pictures, read back from their artists."""

import io
import pickle
import subprocess
import sys
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot

from olshade_plugins import OLSHADE, Settings, least_squares, minimize, pareto_search, plot

matplotlib.use("Agg")
pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

BOX = [(-5, 5)] * 2


def bowl(x):
    return float(((np.asarray(x) - 1.0) ** 2).sum())


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def last_point(ax):
    return ax.lines[-1].get_xydata()[-1].tolist()


def python(code):
    root = Path(plot.__file__).parents[1]
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=root)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


@pytest.fixture(scope="module")
def paper():
    return minimize(bowl, BOX, 2000, seed=1, preset="paper")


def test_convergence_falls_to_the_result(paper):
    ax = plot.convergence(paper)
    assert (np.diff(ax.lines[0].get_ydata()) <= 0).all()
    assert last_point(ax) == [2000, paper.fun]
    assert ax.get_yscale() in ("log", "symlog")


def test_the_phases_are_marked_where_the_paper_puts_them(paper):
    ax = plot.convergence(paper)
    starts = {band.get_label(): band.get_paths()[0].vertices[:, 0].min() for band in ax.collections}
    assert starts == pytest.approx({"init": 0, "conservative": 400, "greedy": 1200}, abs=30)


def test_restarts_are_marked():
    result = minimize(lambda x: 1.0, BOX, 1500, seed=1, settings=Settings(model=False))
    assert "restart" in legend(plot.convergence(result))


def test_the_population_shrinks_to_four(paper):
    sizes = plot.population_size(paper).lines[0].get_ydata()
    assert sizes[0] >= 24 and sizes[-1] <= 5


def test_the_odds_of_the_four_mutations_sum_to_one(paper):
    lines = plot.operator_odds(paper).lines
    assert len(lines) == 4
    assert np.sum([line.get_ydata() for line in lines], axis=0) == pytest.approx(1.0)


def test_the_memory_starts_at_the_papers_values_in_the_given_axes(paper):
    ax = pyplot.subplots()[1]
    assert plot.memory(paper, ax=ax) is ax
    assert {line.get_label(): line.get_ydata()[0] for line in ax.lines} == pytest.approx(
        {"F": 0.6, "CR": 0.2}
    )


def test_an_infeasible_best_is_drawn_apart():
    result = minimize(bowl, BOX, 60, seed=1, constraints=lambda x: 6 - x[0])
    assert "infeasible" in legend(plot.convergence(result))


@pytest.mark.parametrize(
    ("function", "budget"),
    [(bowl, 1), (lambda x: np.nan, 30), (lambda x: -bowl(x), 30), (lambda x: max(0, bowl(x) - 1e-3), 200)],
)
def test_an_odd_run_is_drawn_without_a_warning(function, budget):
    plot.overview(minimize(function, BOX, budget, seed=1)).savefig(io.BytesIO(), dpi=20)


def test_the_first_feasible_point_is_marked():
    optimizer = OLSHADE(BOX, seed=1)
    for count in range(60):
        optimizer.tell(optimizer.ask(), [float(count)], [max(0, 59 - count)])
    assert [text.get_text() for text in plot.convergence(optimizer.best).texts] == ["feasible by 60"]


def test_the_solvers_shares_fill_the_search_and_each_find_is_in_its_lane():
    result = minimize(bowl, BOX, 100, seed=1, x0=[1.0, 1.0])
    layers = [patch.get_data() for patch in plot.solvers(result).patches]
    assert np.sum([layer.values - layer.baseline for layer in layers], axis=0) == pytest.approx(1.0)
    ax = plot.improvements(result)
    finds = {
        name.get_text(): len(line.get_xdata())
        for name, line in zip(ax.get_yticklabels(), ax.lines, strict=True)
    }
    assert "trust region" in finds
    assert {name: count for name, count in finds.items() if count} == {"external": 1}  # x0 is the optimum.


def test_the_shares_are_those_of_the_table_of_evaluations():
    result = minimize(bowl, BOX, 200, seed=1, constraints=lambda x: 2 - x[0])
    drawn = dict(label.rsplit(" ", 1) for label in legend(plot.solvers(result)))
    names, counts = np.unique(result.evaluations["solver"], return_counts=True)
    assert sorted(drawn) == names.tolist() and len(names) > 2
    # Up to a batch of the last results may not have been absorbed yet.
    assert [float(drawn[name].strip("<%")) for name in names] == pytest.approx(counts / 2, abs=5)
    assert plot.sources is plot.solvers


def test_each_solver_has_a_colour_of_its_own():
    assert len(set(plot.credit._COLOURS.values())) == len(plot.credit._COLOURS)


@pytest.mark.parametrize("trials", [3, 30])
def test_a_tuning_study_credits_bayesian_optimization_and_does_not_show_f_and_cr(trials):
    import optuna

    from olshade_plugins import OLSHADESampler

    study = optuna.create_study(sampler=OLSHADESampler(seed=1))
    study.optimize(
        lambda trial: bowl([trial.suggest_float("x", -5, 5), trial.suggest_int("n", 0, 9)]), trials
    )
    axes = plot.overview(study).axes
    assert [ax.get_ylabel() for ax in axes[:3]] == ["best value", "proposed by", "improved by"]
    assert "mean of F and CR" not in [ax.get_ylabel() for ax in axes]
    if trials == 30:
        shares = {name: int(share.strip("<%")) for name, share in (n.rsplit(" ", 1) for n in legend(axes[1]))}
        assert max(shares, key=shares.get) == "Bayesian optimization"


def test_the_overview_shows_the_solvers_unless_the_population_did_all(paper):
    assert plot.overview(minimize(bowl, BOX, 50, seed=1)).axes[1].get_ylabel() == "proposed by"
    assert plot.overview(paper).axes[2].get_ylabel() == "mutation probability"


@pytest.mark.parametrize(
    ("gains_until", "verdict"), [(90, "is likely to"), (45, "may"), (10, "is unlikely to")]
)
def test_the_overview_says_whether_more_budget_is_likely_to_help(gains_until, verdict):
    values = iter(np.maximum(gains_until - np.arange(90.0), 0))
    figure = plot.overview(minimize(lambda x: next(values), BOX, 90, seed=1))
    assert figure.axes[0].get_title("left").endswith(f"more budget {verdict} help.")


def test_a_result_of_format_1_is_drawn():
    result = pickle.loads((Path(__file__).parents[1] / "fixtures" / "optimizer-1.pickle").read_bytes())[2]
    assert last_point(plot.overview(result).axes[0]) == [200, result.fun]
    assert result.standard_error == 0.0


@pytest.mark.parametrize("count", [2, 3, 5])
def test_a_front_is_drawn_whole_with_its_labels_as_plain_text(count):
    found = pareto_search(lambda x: [bowl(x), bowl(-x), 7.0, *x][:count], BOX, 40, seed=1)
    labels, picture = [rf"$\nothing_{place}$" for place in range(count)], io.StringIO()
    ax = plot.front(found, labels=labels)
    drawn = ax.collections[0]
    assert len(drawn.get_offsets() if count <= 3 else drawn.get_segments()) == len(found.fun)
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(picture, format="svg")
    assert all(label in picture.getvalue() for label in labels)
    assert "first objective" in plot.overview(found).axes[0].get_title("left")


def test_each_hosts_front_is_drawn_in_its_own_directions():
    import optuna
    from pymoo.optimize import minimize as solve
    from pymoo.problems import get_problem

    from olshade_plugins import OLSHADECS, OLSHADESampler
    from olshade_plugins.nevergrad import ParametrizedOLSHADE

    study = optuna.create_study(sampler=OLSHADESampler(seed=1), directions=["minimize", "maximize"])
    study.optimize(lambda trial: [trial.suggest_float("x", 0, 1)] * 2, n_trials=5)
    optimizer = ParametrizedOLSHADE()(2)
    optimizer.tell(optimizer.ask(), [1.0, 2.0])
    result = solve(get_problem("bnh"), OLSHADECS(), ("n_eval", 20), seed=1)
    expected = [trial.values for trial in study.trials], [[1.0, 2.0]], result.F.tolist()
    for source, values in zip((study, optimizer, result), expected, strict=True):
        assert plot.front(source).collections[0].get_offsets().tolist() == values


def test_a_missing_front_is_refused(paper):
    with pytest.raises(TypeError, match="has no front"):
        plot.front(paper)
    with pytest.raises(ValueError, match="nothing to plot"):
        plot.front(OLSHADE(BOX, objectives=2).front)


def test_a_title_is_not_read_as_mathematics(paper):
    title, picture = r"from $\nothing_ to $5", io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        plot.overview(paper, title=title).savefig(picture, format="svg")
    assert title in picture.getvalue()


def test_ask_and_tell_can_be_drawn_in_mid_run():
    optimizer = OLSHADE(BOX, seed=1)
    optimizer.tell(optimizer.ask(2), [3.0, 2.0])
    assert last_point(plot.convergence(optimizer.best)) == [2, 2.0]


@pytest.mark.parametrize(("direction", "sign"), [("minimize", 1), ("maximize", -1)])
def test_a_study_is_drawn_in_its_own_direction(direction, sign):
    optuna = pytest.importorskip("optuna")
    from olshade_plugins import OLSHADESampler

    study = optuna.create_study(sampler=OLSHADESampler(seed=1), direction=direction)
    with pytest.raises(ValueError, match="nothing to plot"):
        plot.convergence(study)
    study.optimize(lambda trial: sign * bowl(trial.suggest_float("x", -5, 5)), n_trials=30)
    assert last_point(plot.convergence(study)) == [30, study.best_value]


def test_a_nevergrad_optimizer_is_drawn_and_not_disturbed():
    ng = pytest.importorskip("nevergrad")
    from olshade_plugins.nevergrad import ParametrizedOLSHADE

    drawn, other = (ParametrizedOLSHADE()(2, budget=33) for _ in range(2))
    with pytest.raises(ValueError, match="nothing to plot"):
        plot.convergence(drawn)
    for optimizer in (drawn, other):
        optimizer.parametrization.random_state.seed(1)
        optimizer.minimize(bowl)
    assert last_point(plot.convergence(drawn)) == [33, drawn.recommend().loss]
    assert drawn.ask().value.tolist() == other.ask().value.tolist()
    with pytest.raises(TypeError, match="cannot be plotted"):
        plot.convergence(ng.optimizers.DE(2))


def test_a_pymoo_result_or_algorithm_is_drawn():
    solve = pytest.importorskip("pymoo.optimize").minimize
    from pymoo.algorithms.soo.nonconvex.de import DE
    from pymoo.problems import get_problem

    from olshade_plugins import OLSHADECS

    result = solve(get_problem("sphere"), OLSHADECS(), ("n_eval", 50), seed=1)
    for source in (result, result.algorithm):
        assert last_point(plot.convergence(source)) == [50, result.F[0]]
    with pytest.raises(TypeError, match="A DE cannot be plotted"):
        plot.convergence(solve(get_problem("sphere"), DE(), ("n_gen", 1)))


def test_a_refused_source_leaves_no_figure():
    with pytest.raises(TypeError, match="A list cannot be plotted"):
        plot.overview([1.0, 2.0])
    assert not pyplot.get_fignums()


def test_drawing_a_result_imports_no_host():
    run = python(
        "import sys, matplotlib, olshade_plugins as o; matplotlib.use('Agg');"
        "o.plot.convergence(o.minimize(sum, [(0, 1)], 5));"
        "print({'optuna', 'nevergrad', 'pymoo'} & set(sys.modules))"
    )
    assert run.stdout == "set()\n", run.stderr


def test_without_matplotlib_the_error_names_the_extra():
    run = python("import sys; sys.modules['matplotlib'] = None; import olshade_plugins.plot")
    assert "needs matplotlib. Install this package with its [plot] extra." in run.stderr


def test_a_fits_residuals_are_drawn_where_they_were_measured():
    times, heights = np.array([1.0, 2.0, 4.0]), np.array([1.2, 1.9, 4.1])
    fit = least_squares(lambda p: p[0] * times - heights, [(0, 5)], 10, seed=1)
    dots = plot.residuals(fit, times).lines[-1]
    assert np.array_equal(dots.get_xydata(), np.column_stack([times, fit.x[0] * times - heights]))
    with pytest.raises(ValueError, match="each of 3 residuals"):
        plot.residuals(fit, times[:2])
    with pytest.raises(TypeError, match="least_squares"):
        plot.residuals(minimize(bowl, BOX, 5))
