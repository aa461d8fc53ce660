"""Change one line in examples like those of each host's manual, and compare the results and the times.

Only missing runs are made. After changing the package, pass `--fresh ours`. Times compare well only if both
sides ran on one machine: `--fresh both` makes sure. Nevergrad 1.0.12's NGOpt needs NumPy below 2.4, and
`python -m benchmarks.swap nevergrad` runs where only Nevergrad, moocore and pandas are installed.
"""

import argparse
import importlib
from collections.abc import Sequence
from pathlib import Path

from benchmarks.swap import report, runs
from benchmarks.swap.example import Example

HOSTS = {"optuna": "Optuna", "nevergrad": "Nevergrad", "pymoo": "pymoo"}
_ROOT = Path(__file__).parents[2]


def examples_of(host: str) -> list[Example]:
    """Import a host, and give its examples."""
    return importlib.import_module(f"benchmarks.swap.in_{host}").EXAMPLES


def main(argv: Sequence[str]) -> None:
    """Make the missing runs, and print a table for each host."""
    flags = (parser := _parser()).parse_args(argv)
    if unknown := set(flags.hosts) - set(HOSTS):
        parser.error(f"no host {unknown.pop()!r}. Choose from: {', '.join(HOSTS)}.")
    examples = {host: examples_of(host) for host in flags.hosts or HOSTS}
    names = dict.fromkeys(example.name for each in examples.values() for example in each)
    if unknown := set(flags.examples or ()) - set(names):
        parser.error(f"no example {unknown.pop()!r}. Choose from: {', '.join(map(repr, names))}.")
    by_host = {}
    for host, listed in examples.items():
        chosen = [example for example in listed if example.name in (flags.examples or names)]
        if compared := list(filter(None, (_compare(host, example, flags) for example in chosen))):
            by_host[HOSTS[host]] = compared
            print(report.tabulate(HOSTS[host], compared), end="\n\n", flush=True)
    if flags.plots and by_host:
        report.draw(by_host, flags.plots / "swap.png")


def _compare(host: str, example: Example, flags: argparse.Namespace) -> report.Comparison | None:
    sides = []
    for ours in (True, False):
        path, fresh = (
            runs.path_of(flags.results, host, ours),
            flags.fresh in ("both", "ours" if ours else "hosts"),
        )
        if not flags.report_only:
            runs.complete(path, example, ours, flags.seeds or example.seeds, fresh)
        sides.append([run for run in runs.read(path) if run.example == example.name][: flags.seeds])
    return report.Comparison(example, *sides) if all(sides) else None


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("python -m benchmarks swap", description=__doc__)
    add, either = parser.add_argument, parser.add_mutually_exclusive_group().add_argument
    add("hosts", nargs="*", metavar="host", help=f"only these of {', '.join(HOSTS)}")
    add("--examples", nargs="+", metavar="NAME", help="only these examples")
    add("--seeds", type=int, choices=range(1, 101), metavar="N", help="runs, in place of each planned count")
    either("--fresh", choices=["ours", "hosts", "both"], help="make these runs again")
    either("--report-only", action="store_true", help="run nothing, and print what is stored")
    add("--results", type=Path, default=_ROOT / "benchmarks" / "results", help="default: benchmarks/results")
    add(
        "--plots",
        nargs="?",
        type=Path,
        const=_ROOT / "docs" / "images",
        metavar="DIRECTORY",
        help="also draw swap.png (into docs/images, unless a directory is given)",
    )
    return parser
