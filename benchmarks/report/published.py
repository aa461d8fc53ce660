"""Our CEC 2020 results beside the paper's Table 8, which `benchmarks/data` holds and credits."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from benchmarks.report import statistics
from benchmarks.report.markdown import cell_name, table, verdict

TABLE_8 = Path(__file__).parents[1] / "data" / "cec2020_published.csv"
ORIGINAL = "OLSHADE-CS"
CENTRED_FUNCTION = 4
SCORE_NOTE = (
    "Errors: each mean error over the largest on its function. Ranks: of the means. Both are summed with "
    "weights 0.1 to 0.4 for D = 5 to 20, and scaled so that the best gets 50. The paper's own Table 9 "
    "cannot be recomputed exactly from its Table 8."
)


def table_8() -> pd.DataFrame:
    return pd.read_csv(TABLE_8).set_index(["algorithm", "dimension", "function"]).sort_index()


def published_means() -> pd.DataFrame:
    return table_8()["mean"].unstack("algorithm")


def tables(frame: pd.DataFrame) -> Iterator[str]:
    for key, runs in frame.groupby(["dimension", "budget"]):
        yield error_table(runs, *key)
    yield welch_table(welch_cells(frame[frame.ours]), judged="paper")
    for name, runs in frame[frame.ours].groupby("optimizer", sort=False):
        ours = statistics.mean_errors(runs).map(statistics.as_published)
        entrants = ours.join(published_means().drop(columns=ORIGINAL))
        yield score_table(f"`{name}` in place of the published {ORIGINAL}", entrants)
    off_centre = frame[frame.ours & (frame.function != str(CENTRED_FUNCTION))]
    if off_centre.optimizer.nunique() > 1:
        title = f"The presets without F{CENTRED_FUNCTION}, whose optimum is the centre of the box"
        yield score_table(title, statistics.mean_errors(off_centre))
    if not frame.ours.all():
        yield score_table("Everything that was run here", statistics.mean_errors(frame))


def reading_tables(frame: pd.DataFrame) -> Iterator[str]:
    means = statistics.mean_errors(frame).join(published_means()[ORIGINAL].rename("published"))
    rows = [
        {"Reading": name} | {f"F{key[1]}, D = {key[0]}": f"{mean:.3g}" for key, mean in cells.items()}
        for name, cells in means.items()
    ]
    yield table("Mean errors", rows)
    yield welch_table(welch_cells(frame))


def error_table(runs: pd.DataFrame, dimension: int, budget: int) -> str:
    published = table_8()
    rows = []
    for function, results in runs.astype({"function": int}).groupby("function"):
        entries = {
            name: (errors.min(), errors.mean(), errors.std(), len(errors))
            for name, errors in results.groupby("optimizer", sort=False).value
        }
        for name in published.index.unique("algorithm"):
            entries[f"{name}, published"] = (
                *published.loc[name, dimension, function],
                statistics.PUBLISHED_RUNS,
            )
        for name, (*figures, count) in entries.items():
            texts = ("" if pd.isna(figure) else f"{figure:.2e}" for figure in figures)
            row = dict(zip(("Best", "Mean", "Deviation"), texts, strict=True))
            rows.append({"Function": f"F{function}", "Optimizer": name, **row, "Runs": count})
    return table(f"Final errors, {cell_name(dimension, budget)}", rows)


def welch_cells(frame: pd.DataFrame) -> pd.DataFrame:
    original = table_8().loc[ORIGINAL]
    rows = []
    for key, errors in frame.astype({"function": int}).groupby(["optimizer", "dimension", "function"]).value:
        _, mean, deviation = original.loc[key[1:]]
        rows.append((*key, errors.mean(), mean, statistics.welch_worse(errors, mean, deviation)))
    return pd.DataFrame(rows, columns=["optimizer", "dimension", "function", "mean", "published", "p"])


def welch_table(cells: pd.DataFrame, judged: str | None = None) -> str:
    rows = []
    for name, tested in cells.dropna().groupby("optimizer"):
        worse = tested[tested.p < statistics.WELCH_LEVEL]
        row = {"Optimizer": name, "No worse": f"{len(tested) - len(worse)} of {len(tested)}"}
        if name == judged:
            row["At least nine in ten"] = verdict(10 * len(worse) <= len(tested))
        row["Worse"] = "; ".join(
            f"F{cell.function} at D = {cell.dimension} ({cell.mean:.3g} against {cell.published:.3g})"
            for cell in worse.itertuples()
        )
        rows.append(row)
    note = (
        f"Worse: p < {statistics.WELCH_LEVEL} in a one-sided Welch test, with our mean rounded to the "
        "published three digits."
    )
    return table(f"Cells no worse than the published {ORIGINAL}", rows, note)


def score_table(title: str, means: pd.DataFrame) -> str:
    if means.empty:
        return table(title, [])
    dimensions = ", ".join(map(str, means.index.unique("dimension")))
    scores = statistics.competition_score(means).rename_axis("Optimizer").reset_index()
    return table(f"{title}: score over D = {dimensions}", scores.to_dict("records"), SCORE_NOTE)
