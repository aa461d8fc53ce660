"""A campaign through a CSV file, against one optimizer in memory: `python -m benchmarks campaign`.

Both run 8 rounds of 4 on the response surfaces. Through the file, each round has a new optimizer. In a late
campaign, half of each round's results come only after the next round has been proposed.
"""

import argparse
import io
from collections.abc import Sequence

import numpy as np
import pandas as pd

from benchmarks.experiment import FIRST_REPORTING_INSTANCE
from benchmarks.report.markdown import table
from benchmarks.suites import surfaces
from olshade_plugins import OLSHADE, Categorical, Integer

ROUNDS, SIZE = 8, 4


def bounds_of(problem: surfaces.Response) -> list[object]:
    return [
        Categorical(each.choices)
        if each.choices
        else Integer(each.low, each.high)
        if each.integer
        else (0, 1)
        for each in problem.variables
    ]


def in_memory(problem: surfaces.Response, seed: int, late: int, stated: bool) -> float:
    optimizer, waiting = OLSHADE(bounds_of(problem), ROUNDS * SIZE if stated else None, seed=seed), []
    for left in reversed(range(ROUNDS)):
        waiting += optimizer.ask(SIZE)
        count = len(waiting) - (late if left else 0)
        optimizer.tell(waiting[:count], problem.evaluate([each.x for each in waiting[:count]]))
        del waiting[:count]
    return optimizer.best.fun


def through_a_file(problem: surfaces.Response, seed: int, late: int, stated: bool) -> float:
    sheet, names = None, [variable.name for variable in problem.variables]
    for left in reversed(range(ROUNDS)):
        to_come = ROUNDS * SIZE - (0 if sheet is None else int(sheet["value"].count()))
        optimizer = OLSHADE(bounds_of(problem), to_come if stated else None, seed=seed, evaluated=sheet)
        optimizer.ask(SIZE)
        sheet = pd.read_csv(io.StringIO(pd.DataFrame(optimizer.table).to_csv(index=False)))
        rows = sheet.index[sheet["pending"]][: -late if late and left else None]
        sheet.loc[rows, "value"] = problem.evaluate(sheet.loc[rows, names].to_numpy())
    return float(sheet["value"].min())


def main(argv: Sequence[str]) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks campaign", description=__doc__)
    parser.add_argument("--problems", type=int, default=160, help="(default: 160)")
    parser.add_argument("--tuning", action="store_true", help="use the surfaces that are not for reporting")
    flags = parser.parse_args(argv)
    families, first = (
        (list(surfaces.TUNING), 1) if flags.tuning else (list(surfaces.REPORTING), FIRST_REPORTING_INSTANCE)
    )
    problems = [
        surfaces.response("none", families[index % len(families)], 0, first + index)
        for index in range(flags.problems)
    ]
    least, typical = np.array([[each.least, each.typical] for each in problems]).T[:, :, None]
    rows = []
    for name, late, stated in (("Plain", 0, False), ("Budget stated", 0, True), ("Late", SIZE // 2, False)):
        found = [
            [run(each, seed, late, stated) for run in (through_a_file, in_memory)]
            for seed, each in enumerate(problems)
        ]
        gaps = (found - least) / (typical - least)
        wins = np.where(np.isclose(*gaps.T, rtol=1e-6, atol=1e-9), 50.0, 100.0 * (gaps[:, 0] < gaps[:, 1]))
        rows.append(
            {
                "Campaign": name,
                "Won by the file, %": f"{wins.mean():.0f} ± {wins.std() / len(wins) ** 0.5:.0f}",
            }
            | dict(
                zip(("Gap by file, %", "Gap in memory, %"), (100 * gaps.mean(axis=0)).tolist(), strict=True)
            )
        )
    note = "A gap is the mean share that is left of the way from a typical value to the least."
    print(table(f"{len(problems)} campaigns of {ROUNDS} rounds of {SIZE}", rows, note))
