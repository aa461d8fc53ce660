"""What each ingredient of the `auto` preset is worth: the BBOB score with it removed."""

from collections.abc import Mapping

from benchmarks.experiment import Cell, Experiment, alike, cells
from benchmarks.optimizers import ours
from benchmarks.report import ranks, scores
from benchmarks.suites import bbob, learners
from olshade_plugins import Settings

VARIANTS: dict[str, Settings] = {
    "no-model": Settings(model=False),
    "no-step": Settings(step=False),
    "no-quasi-newton": Settings(quasi_newton=False),
    "no-shape": Settings(shape=False),
    "no-axis-moves": Settings(axis_moves=False),
    "no-restarts": Settings(restarts=False),
    "no-conservative-selection": Settings(greedy_from=0.0),
    "no-orthogonal-start": Settings(start="uniform"),
}
_ALSO_AT_20 = (ours.AUTO.name, "no-quasi-newton")  # It leads only from 15 variables.


def ablation(variants: Mapping[str, Settings]) -> Experiment:
    optimizers = [ours.AUTO, *(ours.variant(name, "auto", settings) for name, settings in variants.items())]
    plan = alike(optimizers, cells(10, 200, 1000, 10_000), 2)
    for optimizer in optimizers:
        if optimizer.name in _ALSO_AT_20:
            plan[optimizer] = {**plan[optimizer], Cell(20, 2000): 2}
    return Experiment(
        "ablation",
        "BBOB at D = 10 with one ingredient of auto removed at a time",
        bbob.BBOB,
        plan,
        scores.ablation_tables,
    )


ABLATION = ablation(VARIANTS)

SCREEN = Experiment(
    "screen",
    "the tuning tasks with and without the screen, which BBOB's floats never use",
    learners.SKLEARN,
    alike([ours.AUTO, ours.variant("no-screen", "auto", Settings(screen=False))], cells(0, 50), 10),
    ranks.rank_tables,
)

DEEP = Experiment(
    "deep",
    "BBOB at D = 10 with and without the deep run, at the least budget that has one",
    bbob.BBOB,
    alike([ours.AUTO, ours.variant("no-deep-run", "auto", Settings(deep_run=False))], cells(10, 500_000), 1),
    scores.cell_tables,
)
