"""What the swap gains and costs on each example, as a table and as a picture."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.stats import mannwhitneyu

from benchmarks.report.markdown import table
from benchmarks.swap.example import Example
from benchmarks.swap.runs import Run

SOLVED = 1e-8
_LEVEL = 0.05
_NOTE = (
    "An error is the median distance from the optimum, or where that is unknown (*) from the best run. "
    "For a front it is the missing share of the hypervolume. Errors below 1e-8 count as 0. Each of our runs "
    "meets each of the rival's, and a tie counts half. The verdict is a one-sided rank-sum test at 5%. "
    "Times are ours over the rival's, for one evaluation, and include the objective."
)
_OURS, _RIVAL = "#1f6fb2", "#8a8a8a"


@dataclass(frozen=True)
class Comparison:
    """Both sides' runs of one example."""

    example: Example
    ours: Sequence[Run]
    rival: Sequence[Run]

    @property
    def name(self) -> str:
        """The example's, with a star if its optimum is unknown."""
        return self.example.name + " *" * (self.example.best is None)

    def errors(self) -> list[np.ndarray]:
        """Give ours and the rival's, in steps of `SOLVED`, so that rounding decides no pair."""
        values = [np.array([run.value for run in runs]) for runs in (self.ours, self.rival)]
        best = min(map(min, values)) if self.example.best is None else self.example.best
        return [np.floor(np.maximum(each - best, 0.0) / SOLVED) * SOLVED for each in values]

    def won(self) -> float:
        """Give the percentage of the pairs of runs."""
        ours, rival = self.errors()
        return float(50 * ((ours[:, None] < rival).mean() + (ours[:, None] <= rival).mean()))

    def verdict(self) -> str:
        """Say whether ours is better, level or worse."""
        for side, verdict in (("less", "better"), ("greater", "**worse**")):
            if mannwhitneyu(*self.errors(), alternative=side).pvalue < _LEVEL:
                return verdict
        return "level"

    def time_ratio(self, clock: str) -> float:
        """Compare the median times for one evaluation. A first run's imports then do not count."""
        ours, rival = (
            np.median([getattr(run, clock) / run.evaluations for run in runs])
            for runs in (self.ours, self.rival)
        )
        return float(ours / rival)


def tabulate(host: str, comparisons: Sequence[Comparison]) -> str:
    """Give one host's table."""
    rows = []
    for each in comparisons:
        ours, rival = (f"{np.median(errors):.2g}" for errors in each.errors())
        spent = [f"{np.median([run.evaluations for run in runs]):,.0f}" for runs in (each.ours, each.rival)]
        rows.append(
            {
                "Example": each.name,
                "Rival": each.example.rival,
                "Runs": min(len(each.ours), len(each.rival)),
                "Evaluations": " against ".join(dict.fromkeys(spent)),
                "Our error": ours,
                "Its error": rival,
                "Won, %": round(each.won()),
                "Verdict": each.verdict(),
                "Wall time": each.time_ratio("wall"),
                "CPU time": each.time_ratio("processor"),
            }
        )
    return table(host, rows, _NOTE)


def draw(by_host: Mapping[str, Sequence[Comparison]], path: Path) -> None:
    """Draw a line for each example, from the rival's median error to ours."""
    from matplotlib.figure import Figure

    heights = [len(each) + 0.4 for each in by_host.values()]
    figure = Figure(figsize=(8.5, 1.0 + 0.23 * sum(heights) + 0.3 * len(heights)), layout="constrained")
    panels = figure.subplots(len(by_host), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    for panel, (host, comparisons) in zip(panels, by_host.items(), strict=True):
        for row, each in enumerate(comparisons):
            ours, rival = (max(float(np.median(errors)), SOLVED) for errors in each.errors())
            panel.plot([ours, rival], [row, row], color=_OURS if ours <= rival else "#c0392b", linewidth=1.5)
            panel.plot(rival, row, "o", color=_RIVAL, markersize=9, label="the host's own optimizer")
            panel.plot(ours, row, "o", color=_OURS, markersize=5.5, label="OLSHADE-CS")
        names = [f"{each.name} ({each.example.rival})" for each in comparisons]
        panel.set_yticks(range(len(names)), names, fontsize=9)
        panel.set(xscale="log", ylim=(len(names) - 0.3, -0.7))
        panel.set_title(host, loc="left", fontweight="bold", fontsize=11)
        panel.tick_params(axis="y", length=0)
        panel.grid(axis="x", color="#e8e8e8")
        panel.spines[["top", "right", "left"]].set_visible(False)
    powers = range(-6, 3, 2)
    panels[-1].set_xticks(
        [SOLVED, *(10.0**power for power in powers)], ["solved", *(f"1e{n}" for n in powers)]
    )
    panels[-1].set_xlabel("Median distance from the optimum, or (*) from the best run. Left is better.")
    handles, labels = panels[0].get_legend_handles_labels()
    figure.legend(handles[:2], labels[:2], loc="outside upper right", ncols=2, frameon=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=100)
