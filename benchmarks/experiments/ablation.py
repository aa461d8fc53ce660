"""What each ingredient of the `auto` preset is worth: the BBOB score with it removed."""

from benchmarks.experiment import Experiment, alike, cells
from benchmarks.optimizers import ours
from benchmarks.report import ranks, scores
from benchmarks.suites import bbob, learners
from olshade_plugins import Settings

VARIANTS: dict[str, Settings] = {
    "no-model": Settings(model=False),
    "no-trust-region": Settings(trust_region=False),
    "no-quasi-newton": Settings(quasi_newton=False),
    "no-cma": Settings(cma=False),
    "no-coordinate-search": Settings(coordinate_search=False),
    "no-preselection": Settings(bayes=False),
    "no-restarts": Settings(restarts=False),
    "no-conservative-selection": Settings(greedy_from=0.0),
    "no-orthogonal-start": Settings(start="uniform"),
}
ABLATED = {name: ours.variant(name, "auto", settings) for name, settings in VARIANTS.items()}
D10, D20 = cells(10, 200, 1000, 10_000), cells(20, 2000)

ABLATION = Experiment(
    "ablation",
    "BBOB at D = 10 with one ingredient of auto removed at a time",
    bbob.BBOB,
    alike([ours.AUTO, *ABLATED.values()], D10, 2)
    | alike([ours.AUTO, ABLATED["no-quasi-newton"]], D10 + D20, 2),  # It leads only from 15 variables.
    scores.ablation_tables,
)

SCREEN = Experiment(
    "screen",
    "the training tasks with and without Bayesian optimization",
    learners.SKLEARN,
    alike([ours.AUTO, ours.variant("no-bayes", "auto", Settings(bayes=False))], cells(0, 50), 10),
    ranks.rank_tables,
)

DEEP = Experiment(
    "deep",
    "BBOB at D = 10 with and without the deep run, at the least budget that has one",
    bbob.BBOB,
    alike([ours.AUTO, ours.variant("no-deep-run", "auto", Settings(deep_run=False))], cells(10, 500_000), 1),
    scores.cell_tables,
)
