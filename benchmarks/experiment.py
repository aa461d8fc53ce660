"""What an experiment is, and how the command line narrows one down."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from benchmarks.optimizers import Optimizer
from benchmarks.suites import Suite

FIRST_REPORTING_INSTANCE = 101
TUNING_INSTANCES = 50


class Cell(NamedTuple):
    """A dimension and a budget. The dimension is 0 in suites where each problem has its own."""

    dimension: int
    budget: int


Plan = dict[Optimizer, dict[Cell, int]]
Subsets = dict[tuple[Optimizer, Cell], Sequence[str]]


def cells(dimension: int, *budgets: int) -> list[Cell]:
    return [Cell(dimension, budget) for budget in budgets]


def each(chosen: Iterable[Cell], instances: int) -> dict[Cell, int]:
    return dict.fromkeys(chosen, instances)


def alike(optimizers: Iterable[Optimizer], chosen: Sequence[Cell], instances: int) -> Plan:
    return {optimizer: each(chosen, instances) for optimizer in optimizers}


def only_on(functions: Sequence[str], optimizers: Iterable[Optimizer], chosen: Sequence[Cell]) -> Subsets:
    return {(optimizer, cell): functions for optimizer in optimizers for cell in chosen}


@dataclass(frozen=True)
class Experiment:
    """`plan` says on how many instances each optimizer runs in each cell.

    An instance also fixes the seed, so in a suite without instances it is just a run's number. A cell
    planned with no instances runs only when their number is given. `tables` turns the results into
    Markdown, and `plots` draws them into a directory.

    `subsets` keeps an optimizer to some of the functions in a cell. `tuning` is what `--tuning` runs, if
    that differs in more than the instances.
    """

    name: str
    summary: str
    suite: Suite
    plan: Plan
    tables: Callable[[pd.DataFrame], Iterator[str]]
    plots: Callable[[pd.DataFrame, Path], None] | None = None
    first_instance: int = FIRST_REPORTING_INSTANCE
    subsets: Subsets = field(default_factory=dict)
    tuning: "Experiment | None" = None

    @property
    def cells(self) -> set[Cell]:
        return {cell for counts in self.plan.values() for cell in counts}

    def instances(self, optimizer: Optimizer, cell: Cell) -> range:
        return range(self.first_instance, self.first_instance + self.plan[optimizer][cell])

    def functions(self, optimizer: Optimizer, cell: Cell) -> list[str]:
        subset = self.subsets.get((optimizer, cell), self.suite.functions)
        return [name for name in self.suite.functions if name in subset]

    def narrow(
        self,
        functions: Collection[str] | None = None,
        dimensions: Collection[int] | None = None,
        budgets: Collection[int] | None = None,
        instances: int | None = None,
    ) -> "Experiment":
        """Keep what is named. A budget that no cell has is added for every optimizer and dimension.

        Functions that are named run for every optimizer, whatever its subset.
        """
        added = set(budgets or ()) - {cell.budget for cell in self.cells}

        def keep(counts: Mapping[Cell, int]) -> dict[Cell, int]:
            extra = {Cell(cell.dimension, budget): counts[cell] for cell in counts for budget in added}
            return {
                cell: instances or count
                for cell, count in {**counts, **extra}.items()
                if (not dimensions or cell.dimension in (0, *dimensions))
                and (not budgets or cell.budget in budgets)
            }

        kept = tuple(name for name in self.suite.functions if not functions or name in functions)
        return replace(
            self,
            suite=replace(self.suite, functions=kept),
            plan={optimizer: keep(counts) for optimizer, counts in self.plan.items()},
            subsets={} if functions else self.subsets,
        )

    def only(self, names: Collection[str]) -> "Experiment":
        """Keep the named optimizers. "ours" and "peers" name those groups."""
        plan = {
            optimizer: counts
            for optimizer, counts in self.plan.items()
            if optimizer.name in names or ("ours" if optimizer.ours else "peers") in names
        }
        return replace(self, plan=plan)
