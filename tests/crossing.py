"""One small problem with any mix of features, and a way to solve it through each adapter."""

from concurrent.futures import Executor, Future
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

import olshade_plugins
from olshade_plugins import Integer, Settings

HIGH, TOTAL, TOLERANCE, PENDING = 9, 11, 0.05, 4
FEATURES = ("noise", "inequality", "equality", "integers", "several", "moved", "failures", "late")


class Call(NamedTuple):
    x: tuple
    values: np.ndarray
    inequalities: list
    equalities: list

    @property
    def constraints(self):
        return self.inequalities + [side * h - TOLERANCE for h in self.equalities for side in (1, -1)]

    @property
    def is_feasible(self):
        return np.isfinite(self.values).all() and max(self.constraints, default=0) <= 0


class Answer(NamedTuple):
    """A point that an adapter calls feasible. Not every host gives a standard error."""

    x: np.ndarray
    values: np.ndarray
    standard_error: float = np.nan


@dataclass
class Case:
    """Three variables from 0 to `HIGH`. A host that moves points keeps the first two within `TOTAL`."""

    features: set
    seed: int
    budget: int
    calls: list = field(default_factory=list)

    def __post_init__(self):
        self.rng = np.random.default_rng(self.seed)
        self.centre = self.rng.uniform(4, 8, 3)
        self.objectives = 1 + ("several" in self)
        self.settings = Settings(noisy=True) if "noise" in self else None
        self.bounds = [Integer(0, HIGH) if "integers" in self else (0, HIGH)] * 2 + [(0, HIGH)]

    def __contains__(self, feature):
        return feature in self.features

    def call(self, x):
        x, noise = np.array(x, dtype=float), self.rng.normal(0, 0.1 * ("noise" in self), 3)
        values = np.array([((x - self.centre) ** 2).sum(), ((x - 2) ** 2).sum()]) + noise[:2]
        if "failures" in self and (x[2] > 8 or self.rng.random() < 0.1):
            values[:] = np.nan
        inequalities = [x[0] ** 2 / 10 + x[2] - 7 + noise[2]] * ("inequality" in self)
        equalities = [x[2] - np.sqrt(x[1]) - 2] * ("equality" in self)
        self.calls.append(Call(tuple(x), values[: self.objectives], inequalities, equalities))
        return self.calls[-1]

    def loss(self, call):
        return call.values if "several" in self else float(call.values[0])

    def move(self, x):
        return np.array([x[0], min(x[1], TOTAL - x[0]), x[2]]) if "moved" in self else x

    def drive(self, ask, tell):
        """Ask for the whole budget. Late results come back in any order."""
        out = []
        for left in reversed(range(self.budget)):
            out.append(ask())
            while len(out) > min(left, (PENDING - 1) * ("late" in self)):
                tell(out.pop(self.rng.integers(len(out))))


class AtOnce(Executor):
    """Its jobs are done when submitted. They are collected several at a time, and so are late."""

    def submit(self, function, *arguments):
        (job := Future()).set_result(function(*arguments))
        return job


def _workers(case):
    return {"workers": AtOnce(), "max_pending": PENDING} if "late" in case else {}


def _outcome(case, x):
    call = case.call(x)
    return olshade_plugins.Outcome(case.loss(call), call.inequalities, call.equalities)


def _answers(case, result):
    if "several" in case:
        return list(map(Answer, result.x, result.fun))
    return [Answer(result.x, [result.fun], result.standard_error)] * result.success


def through_minimize(case):
    search = olshade_plugins.pareto_search if "several" in case else olshade_plugins.minimize
    options = {"seed": case.seed, "settings": case.settings, "equality_tolerance": TOLERANCE}
    result = search(lambda x: _outcome(case, x), case.bounds, case.budget, **options, **_workers(case))
    return _answers(case, result)


def through_olshade(case):
    options = {"seed": case.seed, "settings": case.settings, "equality_tolerance": TOLERANCE}
    optimizer = olshade_plugins.OLSHADE(case.bounds, case.budget, objectives=case.objectives, **options)

    def tell(candidate):
        x = case.move(candidate.x)
        optimizer.tell([x], [_outcome(case, x)])

    case.drive(lambda: optimizer.ask()[0], tell)
    return _answers(case, optimizer.front if "several" in case else optimizer.best)


def through_scipy(case):
    from scipy.optimize import LinearConstraint, NonlinearConstraint, minimize

    constraints = [NonlinearConstraint(lambda x: case.calls[-1].inequalities, -np.inf, 0)] * (
        "inequality" in case
    )
    constraints += [{"type": "eq", "fun": lambda x: case.calls[-1].equalities}] * ("equality" in case)
    constraints += [LinearConstraint([1, 1, 0], ub=TOTAL, keep_feasible=True)] * ("moved" in case)
    options = {"budget": case.budget, "seed": case.seed, "settings": case.settings}
    options |= {"equality_tolerance": TOLERANCE, "integrality": ["integers" in case] * 2 + [False]}
    result = minimize(
        lambda x: (case.loss(case.call(x)), x),
        [1, 1, 1],
        method=olshade_plugins.scipy_method,
        jac=True,
        bounds=[(0, HIGH)],
        constraints=constraints,
        options=options | _workers(case),
    )
    return _answers(case, result)


def through_optuna(case):
    import optuna

    def constraints(trial):
        return trial.user_attrs["constraints"]

    given = constraints if case.features & {"inequality", "equality"} else None
    sampler = olshade_plugins.OLSHADESampler(
        case.budget, seed=case.seed, settings=case.settings, constraints_func=given
    )
    study = optuna.create_study(sampler=sampler, directions=["minimize"] * case.objectives)

    def ask():
        trial = study.ask()
        suggest = trial.suggest_int if "integers" in case else trial.suggest_float
        first = suggest("a", 0, HIGH)
        second = suggest("b", 0, min(HIGH, TOTAL - first) if "moved" in case else HIGH)
        return trial, [first, second, trial.suggest_float("c", 0, HIGH)]

    def tell(asked):
        call = case.call(asked[1])
        asked[0].set_user_attr("constraints", call.constraints)
        study.tell(asked[0], call.values.tolist())

    case.drive(ask, tell)
    if "several" in case:
        return [Answer([trial.params[name] for name in "abc"], trial.values) for trial in study.best_trials]
    try:
        found = sampler.recommend(study)
    except ValueError:
        return []
    return [Answer([found.params[name] for name in "abc"], [found.value], found.standard_error)]


def through_nevergrad(case):
    import nevergrad as ng

    from olshade_plugins.nevergrad import ParametrizedOLSHADE

    # Without an upper bound, an integer is searched as a float that Nevergrad rounds.
    pair = ng.p.Array(init=[4.0, 4.0]).set_bounds(0, None if "moved" in case else HIGH)
    space = ng.p.Tuple(
        pair.set_integer_casting() if "integers" in case else pair, ng.p.Scalar(lower=0, upper=HIGH)
    )
    space.random_state.seed(case.seed)
    if "moved" in case:
        space.register_cheap_constraint(_within_total)
    optimizer = ParametrizedOLSHADE(settings=case.settings)(space, case.budget)

    def tell(candidate):
        call = case.call(np.append(*candidate.value))
        optimizer.tell(candidate, case.loss(call), call.constraints or None)

    case.drive(optimizer.ask, tell)
    found = optimizer.pareto_front() if "several" in case else [optimizer.recommend()]
    return [Answer(np.append(*each.value), each.losses) for each in found if each.loss is not None]


def _within_total(value):
    return float(min(TOTAL - value[0].sum(), HIGH - value[0].max()))


def through_pymoo(case):
    from pymoo.core.problem import Problem
    from pymoo.core.repair import Repair

    class Moving(Repair):
        def _do(self, problem, rows, **kwargs):
            if "integers" in case:
                rows[:, :2] = rows[:, :2].round()
            return np.array([case.move(x) for x in rows])

    counts = {"n_ieq_constr": int("inequality" in case), "n_eq_constr": int("equality" in case)}
    problem = Problem(3, case.objectives, xl=0, xu=HIGH, **counts)
    repair = Moving() if case.features & {"integers", "moved"} else None
    algorithm = olshade_plugins.OLSHADECS(settings=case.settings, repair=repair, n_offsprings=1)
    algorithm.setup(problem, termination=("n_eval", case.budget), seed=case.seed)

    def tell(individual):
        call = case.call(individual.X)
        individual.config["cv_eq"]["eps"] = TOLERANCE
        individual.set_by_dict(F=call.values, G=np.array(call.inequalities), H=np.array(call.equalities))
        algorithm.tell(individual)

    case.drive(lambda: algorithm.ask()[0], tell)
    found = algorithm.result().opt
    return (
        []
        if found is None
        else [Answer(each.X, each.F, each.get("standard_error") or np.nan) for each in found]
    )


ADAPTERS = {
    "minimize": through_minimize,
    "OLSHADE": through_olshade,
    "optuna": through_optuna,
    "nevergrad": through_nevergrad,
    "pymoo": through_pymoo,
    "scipy": through_scipy,
}
