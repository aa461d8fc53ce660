"""The tracks, one for each kind of job. No family is in both the tuning and the reporting part."""

import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, zip_longest
from typing import Any

import numpy as np

from benchmarks.compare import studies
from benchmarks.compare.track import Peer, Size, Track, sampled_scale
from benchmarks.objective import SOLVED
from benchmarks.optimizers import Optimizer, local, ours, peers
from benchmarks.optimizers import constrained as constrained_solvers
from benchmarks.optimizers import discrete as discrete_solvers
from benchmarks.optimizers import fronts as front_solvers
from benchmarks.optimizers import hpo as hpo_solvers
from benchmarks.optimizers import noise as noise_solvers
from benchmarks.optimizers import residuals as fit_solvers
from benchmarks.problem import Problem, box
from benchmarks.suites import (
    bbob,
    calibrations,
    constrained,
    discrete,
    fronts,
    hpo,
    large,
    nist,
    noise,
    real,
    recorded,
    surfaces,
    yahpo,
)
from benchmarks.suites.learners import REPORTING_TASKS, TUNING_TASKS
from benchmarks.suites.real import generated
from benchmarks.suites.residuals import TOLERANCE, FitMeter

PARTS = ("tuning", "reporting")
_CUT = 0.1  # The most that an instance takes off each end of a real problem's ranges.
_CONSTRAINED_GOAL = 1e-6


def _mingled(*groups: Iterable[str]) -> list[str]:
    return [name for name in chain(*zip_longest(*groups)) if name]


def _shuffled(names: Iterable[str]) -> list[str]:
    return sorted(names, key=lambda name: zlib.crc32(name.encode()))


def _marked(prefix: str, names: Iterable[Any]) -> list[str]:
    return [f"{prefix}-{name}" for name in names]


def _prefix(family: str) -> str:
    return family.partition("-")[0]


def _budgets(*budgets: int, dimension: int = 0, per_variable: bool = False) -> list[Size]:
    return [Size((budget,), dimension, per_variable) for budget in budgets]


def _each(problems: int, *optimizers: Optimizer) -> list[Peer]:
    return [Peer(optimizer, problems) for optimizer in optimizers]


def _samplers(objectives: int = 1) -> list[Peer]:
    tpe, gp, random = studies.samplers_in_fours(objectives)
    return [Peer(tpe, 320, 120), Peer(gp, 32, 120), Peer(random, 160, 120)]


def _short(name: str, summary: str, trouble: str, *own: Optimizer, **changes: Any) -> Track:
    track = Track(
        name,
        summary,
        tuple(surfaces.TUNING),
        tuple(surfaces.REPORTING),
        partial(surfaces.response, trouble),
        _budgets(40, 40, 120, 40),
        studies.in_fours,
        [*_samplers(), *_each(640, *own)],
        problems=640,
        decades=3 if trouble == "noise" else 5,
        scale=lambda problem: (problem.least, problem.typical),
        meter=studies.Tally,
    )
    return replace(track, **changes)


def _pairs(families: Sequence[str]) -> list[str]:
    floats = [name for name in families if _prefix(name) != "mixed"]
    return [f"{first}+{second}" for first, second in zip(floats, np.roll(floats, 1), strict=True)]


_DEFAULT = Optimizer("default", studies.in_fours, ours=True)
_UNTOLD = Optimizer("untold", partial(studies.in_fours, tell_failures=False), ours=True)
_NOISY = {"noisy": True}
_AVERAGED = _short(
    "short-averaged",
    "the same with noisy=True, also at 20",
    "noise",
    _DEFAULT,
    settings=_NOISY,
    sizes=_budgets(40, 20, 120, 40),
)
SHORT = (
    _short("short-clean", "response surfaces of 3 to 8 factors, 40 and 120 evaluations in fours", "none"),
    _short("short-noisy", "the same with noise of 0.3 of the objective's deviation", "noise"),
    _AVERAGED,
    _short("short-crashes", "no noise, but a quarter of the evaluations fail at random", "crashes", _UNTOLD),
    _short("short-region", "no noise, but a third of the box always fails", "region", _UNTOLD),
)
LONG_AVERAGED = replace(
    _AVERAGED,
    name="noise-surfaces",
    summary="the noisy surfaces with noisy=True, at 500 and 2,000",
    sizes=_budgets(500, 2000),
    peers=_each(160, _DEFAULT),
    problems=160,
    decades=4,
)
NOISY_FRONTS = replace(
    _AVERAGED,
    name="noise-fronts",
    summary="two noisy surfaces at once with noisy=True, at 100: the true hypervolume of the answer",
    tuning=_pairs(_AVERAGED.tuning),
    reporting=_pairs(_AVERAGED.reporting),
    build=surfaces.noisy_pair,
    sizes=_budgets(100),
    ours=partial(studies.in_fours, objectives=2),
    peers=[
        *(peer._replace(problems=peer.problems * 3 // 8) for peer in _samplers(2)),
        Peer(replace(_DEFAULT, solve=partial(studies.in_fours, objectives=2)), 140),
    ],
    problems=140,
)


def _training(family: str, dimension: int, instance: int) -> Problem:
    source, _, name = family.partition("-")
    return recorded.problem(name, instance) if source == "recorded" else hpo.task(family, dimension, instance)


def _tables(tasks: Iterable[str], hpobench: str, hpolib: str, nasbench: str) -> list[str]:
    named = {"hpobench": hpobench, "hpolib": hpolib, "nasbench201": nasbench}
    published = _mingled(*(_marked(source, names.split()) for source, names in named.items()))
    return _mingled(_marked("recorded", tasks), published)


TRAININGS = Track(
    "trainings",
    "tables of recorded trainings through Optuna, at 25, 50 and 100 trials, with no budget given",
    _tables(
        TUNING_TASKS, "car phoneme australian kc1", "naval_propulsion protein_structure", "cifar10 imagenet"
    ),
    _tables(
        REPORTING_TASKS,
        "vehicle segment blood_transfusion credit_g",
        "parkinsons_telemonitoring slice_localization",
        "cifar100",
    ),
    _training,
    [Size((25, 50, 100))],
    studies.sampled,
    [Peer(peers.TPE, 264), Peer(peers.OPTUNA_GP, 42), Peer(peers.RANDOM, 132)],
    problems=264,
    decades=3,
    kind=_prefix,
)


def _yahpo_tasks(part: str) -> list[str]:
    """LCBench has few tasks, so it goes round again."""
    lcbench, *others = (yahpo.tasks(part, **{scenario: 1}) for scenario in yahpo.SCENARIOS)
    return _mingled((4 * lcbench)[: len(others[0])], *others)


YAHPO = replace(
    TRAININGS,
    name="yahpo",
    summary="the same on YAHPO Gym's surrogates; it needs --yahpo",
    tuning=_yahpo_tasks("tuning"),
    reporting=_yahpo_tasks("reporting"),
    peers=[Peer(peers.TPE, 120), Peer(peers.OPTUNA_GP, 30), Peer(peers.RANDOM, 60)],
    problems=120,
    check=yahpo.check,
)


@dataclass(frozen=True, kw_only=True)
class _Pruned(hpo.Training):
    pruner: str
    unpruned: Problem


def _pruned(family: str, dimension: int, instance: int) -> _Pruned:
    task, _, pruner = family.rpartition("-")
    source = hpo.training(task, dimension, instance)
    return _Pruned(source.variables, source.curve, pruner=pruner, unpruned=hpo.task(task, 0, instance))


PRUNING = Track(
    "pruning",
    "LCBench's learning curves with the median and the Hyperband pruner, by epochs; it needs --yahpo",
    *(
        [f"{task}-{pruner}" for task in yahpo.tasks(part, lcbench=1) for pruner in ("median", "hyperband")]
        for part in PARTS
    ),
    _pruned,
    [Size((390, 780, 1560))],
    studies.pruned,
    _each(96, Optimizer("TPE", partial(studies.with_its_pruner, hpo_solvers.tpe))),
    problems=96,
    decades=3,
    scale=lambda training: sampled_scale(training.unpruned),
    meter=hpo.EpochMeter,
    kind=lambda family: family.rpartition("-")[2],
    check=yahpo.check,
)


def _real(family: str, dimension: int, instance: int) -> Problem:
    """An instance of a fixed problem has other bounds, which moves the optimum within the box."""
    if family in generated.KINDS:
        return generated.problem(family, instance)
    problem = real.problem(family)
    lower, upper = problem.corners
    below, above = np.random.default_rng([instance, *family.encode()]).uniform(0, _CUT, (2, len(lower)))
    return replace(problem, variables=box(lower + below * (upper - lower), upper - above * (upper - lower)))


_GLOBAL_PEERS = (peers.BITEOPT, peers.BIPOP_CMA_ES, peers.ARRDE, peers.DUAL_ANNEALING, local.SLSQP)
REAL_SHORT = Track(
    "real-short",
    "real problems and generated ones like them, at 100 D",
    *(
        _mingled(_shuffled(fixed.functions), 3 * [family.__name__ for family in drawn])
        for fixed, drawn in ((real.TUNING, generated.TUNING), (real.REPORTING, generated.REPORTING))
    ),
    _real,
    _budgets(100, per_variable=True),
    ours.direct,
    _each(216, *_GLOBAL_PEERS),
    problems=864,
    decades=6,
    kind=lambda family: generated.KINDS.get(family) or real.TASKS[family].kind,
)
REAL_LONG = replace(
    REAL_SHORT,
    name="real-long",
    summary="the same at 1,000 D",
    sizes=_budgets(1000, per_variable=True),
    peers=_each(76, *_GLOBAL_PEERS),
    problems=180,
)


def _bbob(family: str, dimension: int, instance: int) -> Problem:
    if _prefix(family) == "blend":
        return bbob.many_affine(str(instance), dimension, instance)
    return bbob.plain(family[1:], dimension, instance)


def _bbob_group(family: str) -> str:
    return next((group for group, numbers in bbob.GROUPS.items() if family[1:] in numbers), "MA-BBOB")


_ODD, _EVEN = (_shuffled(f"f{number}" for number in bbob.FUNCTIONS[first::2]) for first in (0, 1))
BBOB_SHORT = Track(
    "bbob-short",
    "BBOB's odd functions (even ones to report) and MA-BBOB's blends, at 20 D and 100 D",
    [*_ODD, "blend-tuning"],
    [*_EVEN, "blend-reporting"],
    _bbob,
    [Size((1000,), 10), Size((200,), 10), Size((500,), 5), Size((2000,), 20), Size((200,), 2)],
    ours.direct,
    _each(130, *_GLOBAL_PEERS),
    problems=195,
    decades=10,
    scale=lambda problem: (0.0, 100.0),  # As in the BBOB score.
    solved=SOLVED,
    kind=_bbob_group,
)
BBOB_LONG = replace(
    BBOB_SHORT,
    name="bbob-long",
    summary="the same at 1,000 D and 10,000 D",
    sizes=[
        Size((10_000,), 10),
        Size((5000,), 5),
        Size((20_000,), 20),
        Size((10_000,), 10),
        Size((100_000,), 10),
    ],
    peers=_each(65, *_GLOBAL_PEERS[:3]),
    problems=130,
)
DEEP = replace(
    BBOB_LONG,
    name="deep",
    summary="the same at D = 10 and 500,000, where one large population runs; only when named",
    sizes=[Size((500_000,), 10)],
    peers=_each(26, peers.L_SHADE),
    problems=26,
    by_default=False,
)
NOISY_BBOB = replace(
    BBOB_SHORT,
    name="noise-bbob",
    summary="BBOB at D = 10 under multiplied noise, with noisy=True, at 1,000 and 10,000",
    tuning=_ODD,
    reporting=_EVEN,
    build=lambda family, dimension, instance: noise.multiplicative(family[1:], dimension, instance),
    sizes=_budgets(10_000, 1000, 10_000, dimension=10),
    peers=_each(36, noise_solvers.CMA_ES, noise_solvers.LRA_CMA_ES, replace(ours.AUTO, name="default")),
    problems=108,
    settings=_NOISY,
)

MANY = Track(
    "many",
    "100 to 2,000 variables at 50 D, and 200 variables with 150 evaluations",
    tuple(large.TUNING),
    tuple(large.REPORTING),
    large.problem,
    [
        Size((50,), dimension, True) if dimension else Size((150,), 200)
        for dimension in (100, 200, 1000, 100, 0, 500, 100, 200, 0, 2000, 100, 300)
    ],
    ours.direct,
    _each(30, local.L_BFGS_B, peers.DIAGONAL_CMA_ES, peers.VKD_CMA),
    problems=48,
    decades=8,
)


def _constrained(family: str, dimension: int, instance: int) -> Problem:
    """COCO's functions come in groups of six, which share an objective and have more and more constraints."""
    if _prefix(family) == "coco":
        number, size = 6 * int(family[5:]) - instance % 6, (2, 5, 10, 5, 3)[instance % 5]
        problem = constrained.coco(str(number), size, instance)
    else:
        problem = constrained.classic(family, dimension, instance)
    return replace(problem, goal=_CONSTRAINED_GOAL)


CONSTRAINTS = Track(
    "constraints",
    "G1 to G24, two designs and COCO's bbob-constrained, at 100 D",
    *(
        _mingled(constrained.CLASSICS[first::2], 2 * _marked("coco", range(1 + first, 10, 2)))
        for first in (0, 1)
    ),
    _constrained,
    [Size((30, 100), per_variable=True)],
    constrained_solvers.direct,
    _each(46, constrained_solvers.SLSQP, constrained_solvers.ISRES),
    problems=92,
    decades=7,
    scale=lambda problem: (0.0, 10.0),
    meter=constrained.ConstrainedMeter,
    solved=_CONSTRAINED_GOAL,
    kind=lambda family: "COCO" if _prefix(family) == "coco" else "classic",
)


def _front(family: str, dimension: int, instance: int) -> Problem:
    source, _, name = family.partition("-")
    if source == "biobj":
        return fronts.biobj(name, (5, 10)[instance % 2], instance)
    return (fronts.shifted if source == "shifted" else fronts.constrained)(name, dimension, instance)


FRONTS = Track(
    "fronts",
    "bbob-biobj, shifted ZDT and DTLZ, and constrained fronts, at 100 and 1,000",
    *(
        _mingled(
            _marked("biobj", fronts.BIOBJ.functions[2 * half :: 5]),
            _marked("shifted", [name for name in fronts.SHIFTED.functions if _prefix(name)[-1] in digits]),
            _marked("constrained", fronts.CONSTRAINED.functions[half::2]),
        )
        for half, digits in enumerate(("1357", "246"))
    ),
    _front,
    _budgets(1000, 100),
    front_solvers.direct,
    _each(64, front_solvers.NSGA2, front_solvers.SMS_EMOA),
    problems=128,
    decades=3,
    scale=lambda problem: (-1.0, 0.0),
    meter=fronts.FrontMeter,
    kind=_prefix,
)


def _discrete_scale(problem: discrete.DiscreteProblem) -> tuple[float, float]:
    rng = np.random.default_rng(0)
    values = problem.evaluate([discrete_solvers.random_point(problem, rng) for _ in range(100)])
    return min(values), np.median(values)


DISCRETE = Track(
    "discrete",
    "bits, labels and permutations, at 20 D and 100 D",
    _mingled(discrete.TUNING_LABELS.functions, discrete.TUNING_PERMUTATIONS.functions),
    _mingled(discrete.LABELS.functions, discrete.PERMUTATIONS.functions),
    lambda family, dimension, instance: discrete.drawn(family, instance),
    _budgets(20, 100, per_variable=True),
    discrete_solvers.direct,
    _each(72, discrete_solvers.ONE_PLUS_ONE, discrete_solvers.ANNEALING),
    problems=96,
    decades=3,
    scale=_discrete_scale,
)


def _fit(family: str, dimension: int, instance: int) -> Problem:
    source, _, name = family.partition("-")
    build = {"started": calibrations.with_start, "nist": nist.fit, "unstarted": calibrations.without_start}
    return build[source](name, dimension, instance)


FITS = Track(
    "fits",
    "least squares from a start (NIST's to report), and with several minima and no start, up to 100 D",
    *(
        _mingled(started, 2 * _marked("unstarted", unstarted))
        for started, unstarted in (
            (_marked("started", calibrations.FROM_A_START), calibrations.SEVERAL_MINIMA_FOR_TUNING),
            (_marked("nist", _shuffled(nist.FUNCTIONS)), calibrations.SEVERAL_MINIMA),
        )
    ),
    _fit,
    [Size((10, 20, 100), per_variable=True)],
    fit_solvers.ours,
    _each(140, fit_solvers.SCIPY_SCALED, fit_solvers.DFOLS),
    problems=280,
    decades=5,
    scale=lambda problem: (0.0, 1.0),
    meter=FitMeter,
    solved=TOLERANCE,
    kind=_prefix,
)

TRACKS = {
    track.name: track
    for track in (
        *SHORT,
        *(TRAININGS, YAHPO, PRUNING, REAL_SHORT, REAL_LONG, BBOB_SHORT, BBOB_LONG, DEEP),
        *(LONG_AVERAGED, NOISY_BBOB, NOISY_FRONTS, MANY, CONSTRAINTS, FRONTS, DISCRETE, FITS),
    )
}
