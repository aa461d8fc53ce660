"""Commands that measure time and memory. They run in one process and store nothing."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from benchmarks.timing import constraints, cost, discrete, evaluations, fits, fronts, release, sampler, speed


class Command(NamedTuple):
    """`tables(repeats, scale)` measures, with budgets multiplied by `scale`, and yields Markdown."""

    summary: str
    tables: Callable[[int, float], Iterator[str]]


COMMANDS = {
    "speed": Command("time outside the objective beside the peers', and its growth", speed.tables),
    "memory": Command("the peak memory at 10,000 variables and 100,000 evaluations", speed.memory_tables),
    "cost": Command("the paper's Figure 2: (T2 - T1)/T0 on CEC 2020's F1", cost.tables),
    "constraint-speed": Command("time with 10 and 500 constraints, beside COBYQA's", constraints.tables),
    "sampler-speed": Command("time beside the GP sampler's, and in a long study", sampler.tables),
    "trade-off-speed": Command("time with two objectives, beside the GP sampler's", sampler.trade_off_tables),
    "table-speed": Command("what the table of evaluations adds to a vectorized run", evaluations.tables),
    "fit-speed": Command("time of least_squares beside DFO-LS's, by the number of residuals", fits.tables),
    "front-speed": Command("time with two objectives, beside NSGA-II's and TPE's", fronts.tables),
    "discrete-speed": Command("time on bits and permutations, and its growth with the size", discrete.tables),
    "release-speed": Command("the time of minimize beside that of an earlier commit", release.tables),
}
