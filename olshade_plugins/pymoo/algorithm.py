"""pymoo's life cycle, mapped onto the engine."""

import copy
import inspect
import time
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.termination import get_termination
from pymoo.util.display.multi import MultiObjectiveOutput
from pymoo.util.display.single import SingleObjectiveOutput

from ..core.batch import check_objectives_unchanged
from ..core.options import limits, presets
from ..core.options.checks import whole_number
from ..core.options.settings import Settings
from ..core.ordering import FAILED, no_scores
from ..core.plain import FORMAT, check_format
from ..core.state import State, check_objectives
from ..core.types import Floats, Scores
from ..driving.starting import start
from ..known import Known, checked
from . import first_generation, kinds, migration, optimum, options, stalling
from .encoding import Encoding
from .evaluated import lent_copies, outcomes_of
from .exchange import Exchange
from .termination import Pace, evaluation_limit, steady_size


class OLSHADECS(Algorithm):
    """OLSHADE-CS for pymoo problems with one to ten objectives, constraints, and variables of any kind.

    The budget is read from the termination and spent exactly. Without a termination it is 1,000
    evaluations per variable and at least 10,000, and the search ends early once it has long gained nothing.

    >>> from pymoo.optimize import minimize
    >>> from pymoo.problems import get_problem
    >>> result = minimize(get_problem("sphere", n_var=3), OLSHADECS(), ("n_eval", 300), seed=1)
    >>> result.X.round(2).tolist(), result.algorithm.evaluator.n_eval
    ([0.5, 0.5, 0.5], 300)

    Args:
        preset: "auto", or "paper", which needs a limit on evaluations or generations.
        settings: Overrides of the preset.
        sampling: The first generation: a pymoo `Sampling`, an array of `X`, or a `Population`, whose
            evaluated individuals cost nothing. The best of an array or a `Population` is refined if it is
            good. It may show that X is bits, integers or a permutation. By default, the engine's own start.
        repair: A pymoo `Repair`. It is applied to every generation, and the engine learns the repaired `X`.
        pop_size: The size of the first generation and of `result.pop`, and the default of `n_offsprings`.
            Unless `n_offsprings`, a parallel runner or a termination that counts generations needs them
            whole, `minimize` evaluates them in parts. The search chooses the size of its own population.
        n_offsprings: The size of each generation. By default a generation is one of the engine's batches,
            whose sizes vary. If the termination counts generations or the problem has a parallel runner,
            the default is 100, or a fiftieth of a limit on evaluations if that is less, and at least 10.
        known_constraints: `Linear` objects and cheap functions of one `X`, alone or in a list, outside which
            nothing is evaluated. A function's values must be at most 0. `sampling` is moved inside them.
        **kwargs: The options of pymoo's `Algorithm`, such as `termination`, `callback` and `seed`.

    Raises:
        TypeError, ValueError: An argument is wrong or unknown. From `setup`: the problem has unusable
            bounds, or is past a limit, or no point meets the known constraints. From `tell`: an individual
            has no `F`, or was not asked for and is out of bounds or no permutation.
    """

    termination: Any
    output: Any
    opt: Any
    start_time: float | None

    def __init__(
        self,
        preset: str = "auto",
        settings: Settings | None = None,
        sampling: Any = None,
        repair: Any = None,
        *,
        pop_size: int | None = None,
        n_offsprings: int | None = None,
        known_constraints: Known = None,
        **kwargs: Any,
    ) -> None:
        options.check_constructed(kwargs)
        super().__init__(**{"output": SingleObjectiveOutput(), **kwargs})
        self.preset = preset
        self.settings = settings
        self.sampling = sampling
        self.repair = repair
        self.pop_size = pop_size
        self.n_offsprings = n_offsprings
        self.known_constraints = known_constraints
        self._check_options()
        self._exchange: Exchange | None = None
        self._stored: dict[str, Any] | None = None
        """A copy's exchange as plain data. It stays so until it is needed."""
        self._best = Population.empty()
        self._scores: Scores = no_scores()
        self._held: optimum.Held | None = None
        """The front, or under noise the individuals that the answer may be about."""
        self._prepaid = 0
        """How many individuals of `sampling` came evaluated."""
        self._kind: str | None = None
        """What X holds, if the sampling or the problem's class shows it."""
        self._default_termination: Any = None
        self._gain: stalling.Gain | None = None
        self._sampling_is_due = True
        self._failures = 0

    def setup(self, problem: Any, **kwargs: Any) -> "OLSHADECS":
        """Prepare for `problem`, with the options of pymoo's `minimize` or of the constructor, or `x0`."""
        kwargs = options.for_setup(self, kwargs, self._has_begun())
        if kwargs.get("termination") is None:
            if self.termination is None:
                self._default_termination = get_termination("n_eval", stalling.default_budget(problem.n_var))
            kwargs["termination"] = self.termination or self._default_termination
        if self._has_begun() and problem is not self.problem:
            old, new = (Encoding(each, self._kind).space for each in (self.problem, problem))
            if not np.array_equal([old.low, old.high], [new.low, new.high]):
                raise ValueError("This OLSHADECS has begun on a problem with other bounds: make a new one.")
            check_objectives_unchanged(problem.n_obj, self.problem.n_obj)
        if problem.n_obj > 1 and type(self.output) is SingleObjectiveOutput:
            self.output = MultiObjectiveOutput()
        super().setup(problem, **{"verbose": self.verbose, **kwargs})
        return self

    def next(self) -> None:
        """Make and evaluate one generation. If nothing needs it whole, each part learns from those before."""
        if not self.pop_size or self.n_offsprings or steady_size(self.termination, self.problem):
            self.advance(infills=self._evaluated(self.infill()))
            return
        end = min(self.evaluator.n_eval + self.pop_size, evaluation_limit(self.termination))
        if not self.is_initialized:
            self._initialize()
        parts: list[Population] = []
        while not parts or self.evaluator.n_eval < end:
            part = self._infill(max(1, int(end - self.evaluator.n_eval)))
            parts.append(self._evaluated(part.set("n_gen", self.n_iter, "n_iter", self.n_iter)))
            self._learn(part)
        self._end_generation(np.concatenate(parts).view(Population))

    def advance(self, infills: Any = None, **kwargs: Any) -> Any:
        """Take evaluated individuals: any that were asked for, in any order, or others within the bounds."""
        if infills is not None and not isinstance(infills, Population):
            infills = Population(infills)
        if infills is None or not len(infills):
            return self.opt
        self._learn(infills)
        return self._end_generation(infills, **kwargs)

    def result(self) -> Any:
        """Give pymoo's `Result`, without a front's strays. `success` says whether a point was feasible."""
        if self._held is not None and len(self._held[0]) and self.problem.n_obj > 1:
            self.opt = optimum.without_strays(self._held[0])
        result = super().result()
        result.success = self.opt is not None and bool(np.any(self.opt.get("FEAS")))
        told = self._live().driver.ledger.told if self._has_begun() else 0
        result.message = optimum.verdict(result.success, self._failures, told)
        return result

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        self._check_options()  # `minimize` writes its keywords over the attributes.
        check_objectives(problem.n_obj, self.preset)
        options.warn_if_dynamic(problem)
        if not self._has_begun():
            self._kind = kinds.declared(problem, self.sampling)
        presets.resolve(self.preset, self.settings, self._encoding().space.axes.dimension)
        if self._plan()[0] is None and self.preset == "paper" and not self._has_begun():
            raise ValueError(
                'preset="paper" schedules its phases by the budget. '
                'Use a termination such as ("n_eval", 100_000), or preset="auto".'
            )
        if self.known_constraints and not (self._has_begun() or kinds.is_open(problem, self.sampling)):
            self._start_exchange(0)  # Say now if they cannot be met.

    def _initialize_infill(self) -> Population:
        return self._infill()

    def _infill(self, part: int | None = None) -> Population:
        """Give a generation, or as a `part` of one the engine's next batch, cut to that many."""
        if self._sampling_is_due and self.sampling is not None:
            return self._sample()
        self._sampling_is_due = False
        exchange, (budget, size) = self._live(), self._plan()
        exchange.pace(None if budget is None else min(budget + self._prepaid, limits.BUDGET))
        most = part or size
        if budget is not None and (left := budget - self.evaluator.n_eval) > 0:
            # If all that is left is out already, it may be lost: an empty generation would never end.
            unclaimed = left - exchange.outstanding()
            most = min(most or left, unclaimed if unclaimed > 0 else left)
        return exchange.ask(most, size is not None and not part, self.repair and self._repaired)

    def _repaired(self, individuals: Population) -> Population:
        repair = partial(self.repair, self.problem, random_state=self.random_state)
        with suppress(TypeError, ValueError):  # A plain function need not take the algorithm.
            inspect.signature(repair).bind(individuals, algorithm=self)
            repair = partial(repair, algorithm=self)
        individuals, encoding = repair(individuals), self._live().encoding
        if encoding.is_permutation and len(individuals):
            encoding.check_bounds("A repaired X", encoding.encode(individuals))
        return individuals

    def _evaluated(self, individuals: Population) -> Population:
        with lent_copies(individuals):
            self.evaluator.eval(self.problem, individuals, algorithm=self)
        return individuals

    def _end_generation(self, individuals: Population, **kwargs: Any) -> Any:
        driver = self._live().driver
        # The paper's phases need the whole budget, and under noise the best value says little.
        if (
            self.termination is self._default_termination
            and self.preset == "auto"
            and not driver.state.config.noisy
        ):
            dimension = driver.state.axes.dimension
            self._gain = stalling.last_gain(self._gain, driver.ledger, dimension)
            if stalling.has_stalled(self._gain, driver.ledger, dimension):
                self.termination.terminate()
        self.start_time = self.start_time or time.time()
        return super().advance(individuals, **kwargs)

    def _set_optimum(self) -> None:
        self.pop, self.opt = self._best.copy(), self._best[:1].copy()
        if self._held is None or not len(self._held[0]):
            return
        if self.problem.n_obj > 1:
            self.pop, self.opt = self._held[0].copy(), self._held[0].copy()
            return
        believed = (exchange := self._live()).driver.answer()
        if believed and believed.draws and not (believed.violation and self.opt[0].feas):
            numbers = exchange.driver.numbers_at(believed.point[None])
            self.opt = optimum.answering(self._held, believed, numbers, exchange.encoding)
        else:
            self.opt = optimum.without_estimate(self.opt[0])

    def _check_options(self) -> None:
        presets.check_options(self.preset, self.settings)
        if self.pop_size is not None:
            self.pop_size = whole_number("pop_size", self.pop_size, 1)
        if self.n_offsprings is not None:
            self.n_offsprings = whole_number("n_offsprings", self.n_offsprings, 1)
        if self.repair is not None and not callable(self.repair):
            raise TypeError(f"repair is {self.repair!r}: it must be a pymoo Repair.")
        options.check_sampling(self.sampling)
        self.known_constraints = checked(self.known_constraints) or None

    def _has_begun(self) -> bool:
        return self._exchange is not None or self._stored is not None

    def _live(self) -> Exchange:
        """Give the exchange, which is started or restored on first use."""
        if self._exchange is None:
            if self.problem is None:
                raise ValueError("OLSHADECS has no problem yet: call setup(problem) first.")
            if self._stored is None:
                self._exchange = self._start_exchange(self._draw_seed())
            else:
                restored = Exchange.from_plain(self._encoding(), self._stored, self.known_constraints)
                self._exchange, self._stored = restored, None
        return self._exchange

    def _draw_seed(self) -> int:
        return int(self.random_state.integers(2**63))

    def _encoding(self) -> Encoding:
        """Without bounds, bits stand in until the first generation shows the kind."""
        waits = self._sampling_is_due and kinds.is_open(self.problem, self.sampling)
        return Encoding(
            self.problem, self._kind or (kinds.BITS if waits and not self.problem.has_bounds() else None)
        )

    def _start_state(self, encoding: Encoding, seed: int) -> State:
        chosen: dict[str, Any] = {"budget": self._plan()[0], "preset": self.preset, "settings": self.settings}
        return State.start(encoding.space.axes, seed=seed, objectives=self.problem.n_obj, **chosen)

    def _start_exchange(self, seed: int) -> Exchange:
        state = self._start_state(encoding := Encoding(self.problem, self._kind), seed)
        gate = encoding.gate(self.known_constraints)
        starts = options.listed_starts(self.sampling, encoding) if gate else None
        return Exchange(encoding, start(encoding.space, state, known=gate, starts=starts))

    def _plan(self) -> tuple[int | None, int | None]:
        """Read the budget and the size of the next generation. Either may be None."""
        size = self.n_offsprings or self.pop_size or steady_size(self.termination, self.problem)
        coming = size if self.is_initialized else self.pop_size or size
        limit = self._evaluation_limit(coming, size)
        return None if limit > limits.BUDGET else max(1, int(limit)), coming

    def _evaluation_limit(self, coming: int | None, later: int | None) -> float:
        """Give the total that the termination allows, given the sizes of the next generation and the rest."""
        if not (coming and later):
            return evaluation_limit(self.termination)
        return evaluation_limit(
            self.termination, Pace(self.n_iter or 1, self.evaluator.n_eval + coming, later)
        )

    def _sample(self) -> Population:
        """Make the first generation from `sampling`, cut to a limit on evaluations."""
        size, seed = self._plan()[1], 0 if self._has_begun() else self._draw_seed()
        count = size or self._start_state(self._encoding(), seed).run.start_size
        individuals, kind = first_generation.draw(self, count)
        if kind != self._kind and self._has_begun() and self._live().driver.ledger.told:
            too_late = f"sampling shows that X holds {kind}: call ask before the first tell."
            if kind in kinds.PERMUTATIONS:
                raise ValueError(too_late)
            options.warn(too_late, 2)
        elif kind != self._kind:
            self._kind, self._exchange, self._stored, seed = kind, None, None, self._draw_seed()
        if not self._has_begun():
            self._exchange = self._start_exchange(seed)
        due = first_generation.place(individuals, self._live(), self.evaluator)

        self._prepaid, size = int((~due).sum()), max(size or 0, len(individuals))
        room = max(1, self._evaluation_limit(size, size) - self.evaluator.n_eval)
        individuals = individuals[~due | (due.cumsum() <= room)]
        if not callable(self.sampling):
            if room < due.sum():
                options.warn(f"The termination allows only {room:.0f} of sampling's {due.sum()} points.", 2)
            self._live().expect_starts(individuals)
        self._sampling_is_due = False
        return individuals

    def _learn(self, individuals: Population) -> None:
        exchange = self._live()
        numbers, scores = exchange.tell(individuals, outcomes_of(individuals, self.problem))
        # An outside evaluator does not count here, and then no limit on evaluations would be reached.
        self.evaluator.n_eval = max(self.evaluator.n_eval, exchange.driver.ledger.told - self._prepaid)

        if (failed := scores == FAILED).any():
            self._failures += int(failed.sum())
            individuals = optimum.with_failures_infeasible(individuals, failed)
        scores = np.concatenate([self._scores, scores])
        kept = scores.argsort(kind="stable")[: self.pop_size or exchange.driver.state.run.initial_size]
        self._best = np.concatenate([self._best, individuals]).view(Population)[kept]
        self._scores = scores[kept]

        driver = exchange.driver
        if driver.ledger.front is not None:
            places = np.arange(driver.ledger.told - len(numbers), driver.ledger.told, dtype=float)
            self._held = optimum.on_front(
                optimum.joined(self._held, individuals, places), driver.ledger.front
            )
        elif driver.state.config.noisy:
            held = optimum.joined(self._held, individuals, numbers)
            self._held = optimum.near_answer(held, driver.driver.answer(), exchange.encoding)

    def _history(self) -> Floats | None:
        """Give the rows that `plot` draws, or None before the first result."""
        return self._live().driver.history() if self._has_begun() else None

    def __getstate__(self) -> dict[str, Any]:
        return self._with(self._stored if self._exchange is None else self._exchange.to_plain())

    def __setstate__(self, data: dict[str, Any]) -> None:
        check_format("This algorithm", data.get("format"))
        self.__dict__.update(migration.upgraded(data["attributes"], data["format"]))

    def __deepcopy__(self, memo: dict[int, Any]) -> "OLSHADECS":
        twin = memo[id(self)] = type(self).__new__(type(self))
        if self.history is not None or self._exchange is None:
            twin.__setstate__(copy.deepcopy(self.__getstate__(), memo))
            return twin
        # pymoo takes `history` away while it makes a snapshot. There may be one for each evaluation, so
        # snapshots share what a run does not change: options, evaluated individuals and the journal.
        bookmark = self._exchange.bookmark()
        shared = bookmark, self.settings, self.sampling, self.repair, self.output, self._scores, self._held
        memo.update((id(each), each) for each in (*shared, self.known_constraints, self._gain))
        memo.update((id(each), each.copy()) for each in (self._best, self.pop, self.opt, self.off))
        memo[id(self.problem)] = copy.copy(self.problem)
        twin.__setstate__(copy.deepcopy(self._with(bookmark), memo))
        return twin

    def _with(self, stored: dict[str, Any] | None) -> dict[str, Any]:
        return {"format": FORMAT, "attributes": {**vars(self), "_exchange": None, "_stored": stored}}
