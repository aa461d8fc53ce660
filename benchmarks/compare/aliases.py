"""Experiments of earlier releases that are now comparisons. Their old names and flags lead here."""

import argparse
from collections.abc import Callable
from functools import partial

Variants = dict[str, list[str]]

_SOLVERS_OFF = {
    "no-model": "model=False",
    "no-trust-region": "trust_region=False",
    "no-quasi-newton": "quasi_newton=False",
    "no-cma": "cma=False",
    "no-coordinate-search": "coordinate_search=False",
    "no-preselection": "bayes=False",
    "no-restarts": "restarts=False",
    "no-conservative-selection": "greedy_from=0.0",
    "no-orthogonal-start": "start=uniform",
}
_INGREDIENTS_OFF = {
    "no-archive": "archive_rate=0.0",
    "no-exponential-crossover": "binomial_share=1.0",
    "no-rank-weights": "memory_weights=gain",
    **{f"no-mutation-{gone}": f"mutations={tuple({1, 2, 3, 4} - {gone})}" for gone in range(1, 5)},
}
_FACTORS = (0.7, 1.4)


def _set(assignments: dict[str, str]) -> Callable[[], Variants]:
    return partial(dict, {name: ["--set", text] for name, text in assignments.items()})


def _each_solver() -> Variants:
    from olshade_plugins.core.portfolio.table import SOLVERS

    return {f"no-{kind.name}": ["--without", kind.name] for kind in SOLVERS}


def _each_constant() -> Variants:
    from olshade_plugins.core.portfolio import policy

    tried = [
        f"{name}={type(value)(round(value * factor, 6))}"
        for name, value in vars(policy).items()
        if type(value) in (int, float) and not name.startswith("_")
        for factor in _FACTORS
    ]
    return {text: ["--set", f"policy.{text}"] for text in tried}


ALIASES: dict[str, tuple[str, Callable[[], Variants]]] = {
    "ablation": ("bbob", _set(_SOLVERS_OFF)),
    "real-ablation": ("real", _set(_SOLVERS_OFF | _INGREDIENTS_OFF)),
    "rugged-ablation": ("bbob", _set({"no-preselection": "bayes=False"})),
    "screen": ("trainings", _set({"no-bayes": "bayes=False"})),
    "deep": ("deep", _set({"no-deep-run": "deep_run=False"})),
    "repair": ("constraints", _set({"no-repair": "repair=False"})),
    "no-noise": ("bbob-short", _set({"auto-noisy": "noisy=True"})),
    "hpo-tables": ("trainings", partial(dict, TPE=["--peers", "TPE"])),
    "batches": ("short-clean", partial(dict, TPE=["--peers", "TPE"])),
    "shares": ("real", _each_solver),
    "tune-policy": ("real", _each_constant),
}


def command_lines(name: str, options: argparse.Namespace) -> list[list[str]]:
    """`--optimizers` picks variants, and `--instances` counts problems. A track's sizes are fixed."""
    track, variants = ALIASES[name][0], ALIASES[name][1]()
    shared = ["--track", track, "--jobs", str(options.jobs)]
    shared += ["--reporting"] * (not options.tuning and name != "tune-policy")
    shared += ["--report-only"] * options.report_only
    shared += ["--problems", str(options.instances)] * bool(options.instances)
    chosen = [one for one in options.optimizers or () if one in variants] or variants
    return [[*shared, *variants[one]] for one in chosen]
