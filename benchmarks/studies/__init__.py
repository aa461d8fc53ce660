"""Commands with flags of their own: `python -m benchmarks NAME --help`."""

from collections.abc import Sequence
from importlib import import_module

STUDIES = {
    "compare": "whether a change made the search better or worse",
    "swap": "the hosts' own examples, with ours in place of their optimizers",
    "saving": "the share of a cheap run's time that its checkpoint takes",
    "record-trainings": "make the tables of real trainings that compare reads",
    "busy-workers": "how busy the workers of minimize stay when evaluation times vary tenfold",
    "campaign": "a campaign whose only state is a CSV file, against one optimizer in memory",
    "certified": "the digits of NIST's certified parameters and standard errors that least_squares gives",
    "early-end": "what a fit with no stopping rule spends, and loses, by ending early",
    "importances": "whether variables that are known to be unused get the least importance",
    "integer-starts": "the evaluations that an integer start takes to refine, in narrow and wide ranges",
    "optuna-cost": "the sampler's time per trial, and to rebuild from a storage",
    "optuna-losses": "what failed, pruned and parallel trials cost the sampler",
    "optuna-ranges": "the sampler against TPE where a range depends on other parameters",
    "optuna-workers": "processes share a study on a database while some are killed",
    "overview": "draw the manual's picture of one search",
    "patience": "the evaluations that patience saves on the real problems, and the runs that it makes worse",
}


_ELSEWHERE = {"compare": "compare.command", "record-trainings": "suites.recorded", "swap": "swap"}


def run(name: str, argv: Sequence[str]) -> int:
    module = _ELSEWHERE.get(name, f"studies.{name.replace('-', '_')}")
    return import_module(f"benchmarks.{module}").main(list(argv)) or 0
