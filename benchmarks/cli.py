"""Run experiments, and print their tables in Markdown.

Results are stored as each run ends, and only missing runs are made, so a command can be interrupted
and repeated. Stored results do not know which code made them: after changing the package, pass
`--optimizers ours --fresh`.

Every optimizer is cut off at exactly its budget, or once its error is below 1e-8. One that ignores
its budget runs once and is read at each; the others run once for each budget. The BBOB score is the
percentage of the 51 error targets 1e2, 10^1.8, ..., 1e-8 reached, averaged over functions and
instances. Reported instances count from 101 and tuning instances from 1. Each fixes a run's seed.
"""

import argparse
import os
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from benchmarks import studies, timing
from benchmarks.compare import RAISED
from benchmarks.compare.aliases import ALIASES, command_lines
from benchmarks.experiment import TUNING_INSTANCES, Experiment
from benchmarks.experiments import AGAINST_PEERS, EXPERIMENTS, for_tuning
from benchmarks.flags import positive
from benchmarks.remake import remake
from benchmarks.report.frame import load
from benchmarks.runner import complete
from benchmarks.store import Store
from benchmarks.suites import yahpo

HERE = Path(__file__).parent


def main(argv: Sequence[str] | None = None) -> int:
    argv = sys.argv[1:] if argv is None else argv
    if argv and argv[0] in studies.STUDIES:
        return studies.run(argv[0], argv[1:])
    parser = _parser()
    options = parser.parse_args(argv)
    names = options.experiments or [experiment.name for experiment in AGAINST_PEERS]
    _check(parser, options, names)
    if options.yahpo:
        os.environ[yahpo.FOLDER_VARIABLE] = str(options.yahpo.resolve())
    experiments = {name: _select(name, options) for name in names if name in EXPERIMENTS}
    store = Store(options.results / "tuning" if options.tuning else options.results)
    chosen = options.optimizers or ("ours", "peers")

    # All at once and first: experiments on one suite share their rows.
    if options.fresh:
        for experiment in experiments.values():
            for optimizer in experiment.only(chosen).plan:
                store.drop(experiment.suite.name, optimizer.name)

    failures = 0
    for name in names:
        if name in experiments and options.remake:
            text, differing = remake(experiments[name].only(chosen), store, options.remake)
            print(f"## {name}", text, sep="\n\n", end="\n\n", flush=True)
            failures += differing
        elif name in experiments:
            if not options.report_only:
                failures += complete(experiments[name].only(chosen), store, options.jobs)
            _report(experiments[name], store, options)
        elif name in ALIASES:
            failures += _run_alias(name, options)
        else:
            tables = timing.COMMANDS[name].tables(options.repeats, options.scale)
            print(f"## {name}", *tables, sep="\n\n", end="\n\n")
    return 1 if failures else 0


def _run_alias(name: str, options: argparse.Namespace) -> int:
    store = [] if options.results == HERE / "results" else ["--store", str(options.results / "compared")]
    failures = 0
    for words in command_lines(name, options):
        print(f"`{name}` runs `python -m benchmarks compare {shlex.join(words)}`\n", flush=True)
        failures += studies.run("compare", [*words, *store]) == RAISED
    return failures


def _select(name: str, options: argparse.Namespace) -> Experiment:
    experiment = for_tuning(EXPERIMENTS[name]) if options.tuning else EXPERIMENTS[name]
    return experiment.narrow(options.functions, options.dimensions, options.budgets, options.instances)


def _report(experiment: Experiment, store: Store, options: argparse.Namespace) -> None:
    frame = load(experiment, store, options.instances)
    tables = ["No results yet."] if frame.empty else experiment.tables(frame)
    print(f"## {experiment.name}", *tables, sep="\n\n", end="\n\n", flush=True)
    if options.plots and experiment.plots and not frame.empty:
        experiment.plots(frame, options.plots)


def _check(parser: argparse.ArgumentParser, options: argparse.Namespace, names: Sequence[str]) -> None:
    def require_known(kind: str, given: Sequence[object] | None, known: Sequence[object]) -> None:
        for name in given or ():
            if name not in known:
                parser.error(f"no {kind} {name!r}. Choose from: {', '.join(map(str, dict.fromkeys(known)))}.")

    require_known("experiment", names, [*EXPERIMENTS, *timing.COMMANDS, *ALIASES])
    whole = [EXPERIMENTS[name] for name in names if name in EXPERIMENTS]
    whole = [for_tuning(experiment) for experiment in whole] if options.tuning else whole
    optimizers = [optimizer.name for experiment in whole for optimizer in experiment.plan]
    dimensions = sorted(cell.dimension for experiment in whole for cell in experiment.cells if cell.dimension)
    if not ALIASES.keys() & set(names):
        require_known("optimizer", options.optimizers, ["ours", "peers", *optimizers])
        require_known("function", options.functions, [name for one in whole for name in one.suite.functions])
        require_known("dimension", options.dimensions, dimensions)
    if options.fresh and (options.report_only or options.remake or not options.optimizers):
        parser.error(
            "--fresh drops stored results and reruns them: it needs --optimizers, "
            "and neither --report-only nor --remake."
        )
    if options.tuning and (options.instances or 0) > TUNING_INSTANCES:
        parser.error(f"--tuning has {TUNING_INSTANCES} instances, and --instances is {options.instances}.")


def _parser() -> argparse.ArgumentParser:
    listing = "\n".join(f"  {name:<22}{one.summary}" for name, one in (EXPERIMENTS | timing.COMMANDS).items())
    others = "\n".join(f"  {name:<22}{summary}" for name, summary in studies.STUDIES.items())
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description=__doc__,
        epilog=f"experiments:\n{listing}\n\nalone, with flags of their own:\n{others}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    default = ", ".join(experiment.name for experiment in AGAINST_PEERS)
    add("experiments", nargs="*", metavar="experiment", help=f"listed below (default: {default})")
    add(
        "--optimizers",
        nargs="+",
        metavar="NAME",
        help="run only these, or 'ours' or 'peers'; the tables still show every stored optimizer",
    )
    add("--functions", nargs="+", metavar="NAME", help="only these functions or tasks")
    add("--dimensions", nargs="+", type=positive, metavar="D", help="only these dimensions")
    add("--budgets", nargs="+", type=positive, metavar="N", help="only these budgets; new ones are added")
    add("--instances", type=positive, metavar="N", help="instances or seeds, in place of each planned count")
    add("--tuning", action="store_true", help="use the tuning instances and tasks, stored in RESULTS/tuning")
    add("--fresh", action="store_true", help="first drop all that --optimizers have stored on these suites")
    add("--report-only", action="store_true", help="run nothing, and print what is stored")
    add(
        "--remake",
        type=positive,
        metavar="N",
        help="only rerun N stored runs of each optimizer, and compare",
    )
    add("--jobs", type=positive, default=os.cpu_count() or 1, help="processes (default: one a core)")
    add("--results", type=Path, default=HERE / "results", help="directory (default: benchmarks/results)")
    add("--yahpo", type=Path, metavar="DIRECTORY", help="a checkout of slds-lmu/yahpo_data, for its tasks")
    add(
        "--plots",
        nargs="?",
        type=Path,
        const=HERE.parent / "docs" / "images",
        metavar="DIRECTORY",
        help="also draw the plots (into docs/images, unless a directory is given)",
    )
    add("--repeats", type=positive, default=3, help="of each timing (default: 3)")
    add("--scale", type=float, default=1.0, help="multiplies the sizes of timings, for a quick look")
    return parser
