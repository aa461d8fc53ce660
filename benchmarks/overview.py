"""Draw the manual's picture of one search: `python -m benchmarks.overview`."""

from pathlib import Path

from benchmarks.suites import bbob
from olshade_plugins import minimize, plot


def main() -> None:
    problem = bbob.plain("17", 5, 1)
    result = minimize(
        lambda points: [value - problem.optimum for value in problem.evaluate(points)],
        problem.bounds,
        budget=12_000,
        seed=1,
        vectorized=True,
    )
    plot.overview(result).savefig(Path(__file__).parent.parent / "docs" / "images" / "overview.png", dpi=80)


if __name__ == "__main__":
    main()
