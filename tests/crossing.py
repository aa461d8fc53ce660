"""One small problem with any mix of features, and a way to solve it through each adapter."""

import copy
import pickle
import tempfile
from concurrent.futures import Executor, Future
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

import olshade_plugins
from olshade_plugins import Integer, Linear, Permutation, Settings

HIGH, TOTAL, TOLERANCE, PENDING, NOISE = 9, 11, 0.05, 4, 0.1
FEATURES = ("noise", "inequality", "equality", "integers", "several", "moved", "failures", "late")
FEATURES += ("residuals", "permutation", "discrete", "known", "earlier", "resume", "races")
EARLIER = [1, 1, 3], [4, 4, 4], [2, 8, 1], [5, 0, 7]
ROW, ROW_LIMIT = [1, 0, -1], 3


def known_product(x):
    return x[0] * x[2] - 40.0


def known_product_of_params(params):
    return known_product([params[name] for name in "abc"])


def is_allowed(x):
    return np.dot(ROW, x[:3]) <= ROW_LIMIT + 1e-12 and known_product(x) <= 0


class Call(NamedTuple):
    x: tuple
    values: np.ndarray
    inequalities: list
    equalities: list
    residuals: np.ndarray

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
    """Three variables from 0 to `HIGH`. A host that moves points keeps the first two within `TOTAL`.

    With "integers" the first two are whole, and with "discrete" the third. A permutation may follow them.
    """

    features: set
    seed: int
    budget: int
    calls: list = field(default_factory=list)

    def __post_init__(self):
        self.rng = np.random.default_rng(self.seed)
        self.centre = self.rng.uniform(4, 8, 3)
        self.objectives = 1 + ("several" in self)
        self.settings = Settings(noisy=True) if "noise" in self else None
        self.bounds = [Integer(0, HIGH) if "integers" in self else (0, HIGH)] * 2
        self.bounds += [Integer(0, HIGH) if "discrete" in self else (0, HIGH)]
        self.bounds += [Permutation(3)] * ("permutation" in self)
        row = Linear(ROW + [0] * ("permutation" in self), upper=ROW_LIMIT)
        self.known = [row, known_product] if "known" in self else None
        self.earlier = [x + [[2, 0, 1]] * ("permutation" in self) for x in EARLIER * ("earlier" in self)]

    def __contains__(self, feature):
        return feature in self.features

    def _exact(self, x):
        residuals = np.append(x[:3] - self.centre, x[3:] - np.arange(len(x) - 3))
        return residuals, np.array([residuals @ residuals, ((x[:3] - 2) ** 2).sum()])

    def moments(self, x):
        """Give the mean of a point's noisy values, and their standard deviation."""
        residuals, values = self._exact(np.hstack(x).astype(float))
        if "residuals" not in self:
            return values[: self.objectives], NOISE
        bias = len(residuals) * NOISE**2
        return values[:1] + bias, np.hypot(2 * NOISE * residuals.sum(), 2**0.5 * bias)

    def call(self, x):
        x, noise = np.hstack(x).astype(float), self.rng.normal(0, NOISE * ("noise" in self), 3)
        residuals, values = self._exact(x)
        values += noise[:2]
        if "residuals" in self:
            residuals += noise[0]
            values[0] = residuals @ residuals
        if "failures" in self and (x[2] > 8 or self.rng.random() < 0.1):
            values[:] = residuals[:] = np.nan
        inequalities = [x[0] ** 2 / 10 + x[2] - 7 + noise[2]] * ("inequality" in self)
        equalities = [x[2] - np.sqrt(x[1]) - 2] * ("equality" in self)
        self.calls.append(Call(tuple(x), values[: self.objectives], inequalities, equalities, residuals))
        return self.calls[-1]

    def loss(self, call):
        return call.values if "several" in self else float(call.values[0])

    def move(self, x):
        return [x[0], min(x[1], TOTAL - x[0]), *x[2:]] if "moved" in self else x

    def drive(self, ask, tell, resume):
        """Ask for the whole budget. Late results come back in any order."""
        out = []
        for left in reversed(range(self.budget)):
            if "resume" in self and left == self.budget // 2:
                resume()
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


def _resumed(case, search):
    """Give a whole call's result. For a resume, a callback stops it half way, and it is made again."""
    if "resume" not in case:
        return search()

    def halt(*_):
        if len(case.calls) >= case.budget // 2:
            raise StopIteration

    with tempfile.TemporaryDirectory() as folder:
        search(halt, checkpoint=f"{folder}/run.npz")
        return search(checkpoint=f"{folder}/run.npz")


def _outcome(case, x):
    call = case.call(x)
    value = call.residuals if "residuals" in case else case.loss(call)
    return olshade_plugins.Outcome(value, call.inequalities, call.equalities)


def _options(case):
    options = {"seed": case.seed, "settings": case.settings, "equality_tolerance": TOLERANCE}
    return options | {"known_constraints": case.known}


def _evaluated(case):
    return (case.earlier, [_outcome(case, x) for x in case.earlier]) if case.earlier else None


def _answers(case, result):
    if "several" in case:
        return list(map(Answer, result.x, result.fun))
    return [Answer(result.x, [result.fun], result.standard_error)] * result.success


def through_minimize(case):
    search = olshade_plugins.pareto_search if "several" in case else olshade_plugins.minimize
    search = olshade_plugins.least_squares if "residuals" in case else search
    problem = lambda x: _outcome(case, x), case.bounds, case.budget
    options = _options(case) | _workers(case) | {"evaluated": _evaluated(case)}
    result = _resumed(case, lambda halt=None, **file: search(*problem, callback=halt, **file, **options))
    return _answers(case, result)


def through_olshade(case):
    options = _options(case) | {"evaluated": None if "residuals" in case else _evaluated(case)}
    optimizer = olshade_plugins.OLSHADE(case.bounds, case.budget, objectives=case.objectives, **options)

    def tell(x):
        optimizer.tell([x], **{"residuals" if "residuals" in case else "values": [_outcome(case, x)]})

    def resume():
        nonlocal optimizer
        optimizer = pickle.loads(pickle.dumps(optimizer))

    for x in case.earlier * ("residuals" in case):
        tell(x)
    case.drive(lambda: case.move(optimizer.ask()[0].x), tell, resume)
    return _answers(case, optimizer.front if "several" in case else optimizer.best)


def through_scipy(case):
    from scipy.optimize import LinearConstraint, NonlinearConstraint, minimize

    constraints = [NonlinearConstraint(lambda x: case.calls[-1].inequalities, -np.inf, 0)] * (
        "inequality" in case
    )
    constraints += [{"type": "eq", "fun": lambda x: case.calls[-1].equalities}] * ("equality" in case)
    constraints += [LinearConstraint([1, 1, 0], ub=TOTAL, keep_feasible=True)] * ("moved" in case)
    constraints += [
        LinearConstraint(ROW, ub=ROW_LIMIT, keep_feasible=True),
        NonlinearConstraint(known_product, -np.inf, 0, keep_feasible=True),
    ] * ("known" in case)
    options = {"budget": case.budget, "seed": case.seed, "settings": case.settings}
    options |= {
        "equality_tolerance": TOLERANCE,
        "integrality": ["integers" in case] * 2 + ["discrete" in case],
    }

    def search(halt=None, **file):
        return minimize(
            lambda x: (case.loss(case.call(x)), x),
            [1, 1, 1],
            method=olshade_plugins.scipy_method,
            jac=True,
            bounds=[(0, HIGH)],
            constraints=constraints,
            callback=halt,
            options=options | _workers(case) | file,
        )

    return _answers(case, _resumed(case, search))


def through_optuna(case):
    import optuna

    def constraints(trial):
        return trial.user_attrs["constraints"]

    given = constraints if case.features & {"inequality", "equality"} else None
    options = {"seed": case.seed, "settings": case.settings, "constraints_func": given}
    if "known" in case:
        kinds = optuna.distributions
        pair = (kinds.IntDistribution if "integers" in case else kinds.FloatDistribution)(0, HIGH)
        options["search_space"] = {"a": pair, "b": pair, "c": kinds.FloatDistribution(0, HIGH)}
        options["known_constraints"] = [case.known[0], known_product_of_params]

    def resume():
        study.sampler = olshade_plugins.OLSHADESampler(case.budget, **options)

    study = optuna.create_study(directions=["minimize"] * case.objectives)
    resume()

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

    for x in case.earlier:
        study.enqueue_trial(dict(zip("abc", x, strict=True)))
        tell(ask())
    case.drive(ask, tell, resume)
    if "several" in case:
        return [Answer([trial.params[name] for name in "abc"], trial.values) for trial in study.best_trials]
    try:
        found = study.sampler.recommend(study)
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
    if "known" in case:
        space.register_cheap_constraint(_within_known)
    optimizer = ParametrizedOLSHADE(settings=case.settings)(space, case.budget)

    def tell(candidate):
        call = case.call(np.append(*candidate.value))
        optimizer.tell(candidate, case.loss(call), call.constraints or None)

    def resume():
        nonlocal optimizer
        optimizer = pickle.loads(pickle.dumps(optimizer))

    for x in case.earlier:
        tell(space.spawn_child(new_value=(np.array(x[:2], float), float(x[2]))))
    case.drive(lambda: optimizer.ask(), tell, resume)
    found = optimizer.pareto_front() if "several" in case else [optimizer.recommend()]
    return [Answer(np.append(*each.value), each.losses) for each in found if each.loss is not None]


def _within_total(value):
    return float(min(TOTAL - value[0].sum(), HIGH - value[0].max()))


def _within_known(value):
    x = np.append(*value)
    return float(min(ROW_LIMIT - np.dot(ROW, x), -known_product(x)))


def through_pymoo(case):
    from pymoo.core.individual import Individual
    from pymoo.core.problem import Problem
    from pymoo.core.repair import Repair

    class Moving(Repair):
        def _do(self, problem, rows, **kwargs):
            if "integers" in case:
                rows[:, :2] = np.floor(rows[:, :2])  # Downwards, which the known constraints allow.
            return np.array([case.move(x) for x in rows])

    counts = {"n_ieq_constr": int("inequality" in case), "n_eq_constr": int("equality" in case)}
    problem = Problem(3, case.objectives, xl=0, xu=HIGH, **counts)
    repair = Moving() if case.features & {"integers", "moved"} else None
    options = {"settings": case.settings, "repair": repair, "known_constraints": case.known}
    algorithm = olshade_plugins.OLSHADECS(n_offsprings=1, **options)
    algorithm.setup(problem, termination=("n_eval", case.budget + len(case.earlier)), seed=case.seed)

    def tell(individual):
        call = case.call(individual.X)
        individual.config["cv_eq"]["eps"] = TOLERANCE
        individual.set_by_dict(F=call.values, G=np.array(call.inequalities), H=np.array(call.equalities))
        algorithm.tell(individual)

    def resume():
        nonlocal algorithm
        algorithm = copy.deepcopy(algorithm)

    for x in case.earlier:
        tell(Individual(X=np.array(x, float)))
    case.drive(lambda: algorithm.ask()[0], tell, resume)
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
_OURS_ALONE = {"residuals", "permutation", "discrete"}
LACKING = {
    "minimize": {"moved"},
    "OLSHADE": set(),
    "optuna": _OURS_ALONE,
    "nevergrad": _OURS_ALONE,
    "pymoo": _OURS_ALONE,
    "scipy": {"residuals", "permutation", "several", "earlier"},
}
