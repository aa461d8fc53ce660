"""One call of `minimize`, `least_squares` or `pareto_search`, from its arguments to its result."""

import math
import os
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import ExitStack, suppress
from dataclasses import KW_ONLY, dataclass
from time import monotonic
from typing import Any

import numpy as np

from ..core.numerics.losses import Loss
from ..core.options.checks import real_number, whole_number
from ..core.options.presets import DEFAULT_BUDGET_PER_VARIABLE, check_budget
from ..core.options.settings import Settings, given
from ..core.ordering import FAILED
from ..core.state import State, set_patience
from ..core.types import Floats
from ..driving.continuing import go_on_from
from ..driving.framing import framed
from ..driving.reporting import report
from ..driving.space_driver import SpaceDriver
from ..driving.starting import start
from ..driving.storing import resume
from ..extras import require
from ..known import Known, KnownConstraints, Linear, checked
from ..results.coercion import as_signs
from ..results.earlier import Earlier, read_earlier
from ..results.outcomes import EQUALITY_TOLERANCE, Outcomes
from ..space.bounds import Bounds, by_variable
from ..space.encoding import Space
from .alarms import Alarms
from .autosave import Autosave
from .checkpoint import Checkpoint
from .dealer import Dealer
from .errors import Catch, add_note, show_notes
from .evaluation import Function, Functions, Objective
from .fingerprint import fingerprint
from .linear import known_among
from .loop import Loop
from .stopping import Progress, Stopping
from .workers import Map, Workers, open_workers

_VALUE_TOL, _HYPERVOLUME_TOL = 1e-6, 1e-3


@dataclass(frozen=True, eq=False)
class Call:
    """The arguments that `minimize` describes, as any of the calls got them, and whether it seeks a front."""

    fun: Function
    bounds: Bounds
    budget: int | None = None
    _: KW_ONLY
    several: bool = False
    loss: Loss | None = None
    """It is given if `fun` returns residuals."""
    absolute_sigma: bool = False
    seed: int | None = None
    maximize: Any = False
    constraints: Functions = None
    equalities: Functions = None
    equality_tolerance: Any = EQUALITY_TOLERANCE
    known_constraints: Known = None
    x0: Any = None
    sigma0: Any = None
    evaluated: Any = None
    target: float | None = None
    max_time: float | None = None
    patience: int | None = None
    tol: float | None = None
    callback: Callable[[Any], Any] | None = None
    catch: Catch = ()
    timeout: float | None = None
    retries: int = 0
    vectorized: bool = False
    workers: int | Executor | Map = 1
    max_pending: int | None = None
    checkpoint: str | os.PathLike[str] | None = None
    progress: bool = False
    preset: str = "auto"
    settings: Settings | None = None

    def run(self) -> Any:
        """Check the arguments, search, and give the `Result`, or the `ParetoResult` of several objectives."""
        if self.callback is not None and not callable(self.callback):
            raise TypeError(f"callback is {self.callback!r}: it must be a function.")
        space = Space(by_variable(self.bounds, self.x0, stacklevel=3), unframed=True)
        objective, signs = self._objective(space), as_signs(self.maximize)
        rules, retries = self._rules(space, signs), whole_number("retries", self.retries, 0)
        earlier = read_earlier(self.evaluated, space, self.several, objective.tolerance, self.loss)
        known = checked(self.known_constraints)
        rows = any(isinstance(each, Linear) for each in known) or objective.has_linear_limits
        kind = {"fit": self.loss is not None, "rows": rows}
        space = framed(space, self.x0, self.sigma0, earlier, signs, preset=self.preset, **kind)
        stored, progress, file = None, Progress(), None
        if self.checkpoint is not None:
            file = Checkpoint(
                self.checkpoint, space, self._problem(signs, earlier) | _described(objective, known)
            )
            space, stored, progress = file.load() or (space, stored, progress)
        gate, starts = (
            self._gate(space, known, objective),
            space.on_grid(earlier.numbers) if earlier and known else None,
        )
        if stored is None:
            driver = self._start(space, rules["budget"], signs, gate, starts)
        else:
            driver = resume(space, stored, gate, starts)
        if driver.ledger.residuals is not None:
            driver.ledger.residuals.absolute_sigma = self.absolute_sigma
        if driver.answer_is_forbidden():  # The file cannot show that a function has changed.
            raise ValueError(
                f"The checkpoint {self.checkpoint} is from another problem: known_constraints forbids its "
                "best point. It was left as it is: move it away, or give another path."
            )
        if earlier and stored is None:
            _check_columns(earlier.outcomes, objective)
            progress.pending = go_on_from(driver, earlier).numbers
        driver.pace(rules["budget"])
        set_patience(driver.state, rules["patience"])
        dealer, best = Dealer(driver, retries), driver.ledger.best
        autosave = Autosave(file, dealer, progress) if file else None
        alarms = Alarms(watching=best is None or best.score == FAILED)
        loop = Loop(dealer, objective, Stopping(driver, progress, **rules), self.callback, autosave, alarms)
        return self._search(
            loop, lambda plain: resume(space, plain, self._gate(space, known, objective), starts)
        )

    def _objective(self, space: Space) -> Objective:
        functions = self.fun, self.constraints, self.equalities, self.equality_tolerance
        return Objective(
            *functions,
            vectorized=self.vectorized,
            several=self.several,
            catch=self.catch,
            loss=self.loss,
            permutation_keys=space.permutation_keys,
        )

    def _rules(self, space: Space, signs: Floats) -> dict[str, Any]:
        """Check the arguments that say when to stop, and give them as `Stopping` takes them."""
        budget = check_budget(self.budget, self.preset)
        rules = budget, self.target, self.max_time, self.patience, self.callback
        if no_rule := all(each is None for each in rules):
            budget = DEFAULT_BUDGET_PER_VARIABLE * len(space.low)
        if self.tol is not None and self.patience is None:
            raise ValueError("tol says what counts as an improvement for patience: give patience too.")
        tol = (_HYPERVOLUME_TOL if self.several else _VALUE_TOL) if self.tol is None else self.tol
        return {
            "budget": budget,
            "target": None if self.target is None else real_number("target", self.target) * signs.item(0),
            "max_time": None if self.max_time is None else real_number("max_time", self.max_time, 0),
            "patience": None if self.patience is None else whole_number("patience", self.patience, 1),
            "tol": real_number("tol", tol, 0),
            "until_exhausted": self.budget is None,
            "until_confirmed": no_rule and self.loss is not None,
            "began": monotonic(),
        }

    def _gate(self, space: Space, known: list[Any], objective: Objective) -> KnownConstraints | None:
        if known:
            return KnownConstraints(space, known, vectorized=self.vectorized)
        starts = space.low[None][:0] if self.x0 is None else space.numbers_of(self.x0, "x0")[None]
        return known_among(objective.limited.values(), space, self.preset, starts)

    def _start(
        self,
        space: Space,
        budget: int | None,
        signs: Floats,
        known: KnownConstraints | None,
        starts: Floats | None,
    ) -> SpaceDriver:
        state = State.start(
            space.axes, budget=budget, seed=self.seed, preset=self.preset, settings=self.settings
        )
        problem: dict[str, Any] = {"signs": signs, "several": self.several, "loss": self.loss}
        return start(space, state, known=known, starts=starts, x0=self.x0, sigma0=self.sigma0, **problem)

    def _problem(self, signs: Floats, earlier: Earlier | None) -> dict[str, Any]:
        """Give the arguments that a rerun must match. Those that format 2 lacks are None by default."""
        flags = signs < 0
        return {
            "preset": self.preset,
            "settings": given(self.settings or Settings()),
            "seed": None if self.seed is None else int(self.seed),
            "maximize": True if flags.all() else flags.tolist() if flags.any() else None,
            "evaluated": earlier
            and fingerprint([earlier.numbers, earlier.outcomes.values, *earlier.outcomes.constraints]),
        }

    def _search(self, loop: Loop, rebuild: Callable[[dict[str, Any]], SpaceDriver]) -> Any:
        dealer, autosave = loop.dealer, loop.autosave
        with ExitStack() as stack:
            pool = self._open_workers(stack, loop.objective)
            if self.progress:
                tqdm = require("tqdm.auto", "progress=True", "progress").tqdm
                bar = tqdm(total=loop.stopping.budget, initial=dealer.driver.ledger.spent, unit="eval")
                loop.bar = stack.enter_context(bar)
            if autosave:
                stack.callback(autosave.close)
                autosave.save()  # A path that cannot be written shows now, before anything is spent.
            try:
                loop.run_on(pool) if pool else loop.run_here()
                reason = str(loop.reason_to_stop())
                if autosave:
                    autosave.save(reason)
            except BaseException as error:
                _rescue(loop, rebuild, error)
                raise
        if self.loss is not None:  # The last results may complete the Jacobian.
            dealer.driver.driver.absorb_arrived()
        return report(dealer.driver, reason, f"{loop.deaths.remark()} {loop.alarms.remark()}".strip())

    def _open_workers(self, stack: ExitStack, objective: Objective) -> Workers | None:
        """Give None to evaluate in this thread, where nothing could end an evaluation."""
        most = None if self.max_pending is None else whole_number("max_pending", self.max_pending, 1)
        timeout = None if self.timeout in (None, math.inf) else real_number("timeout", self.timeout)
        if timeout is not None and timeout <= 0:
            raise ValueError(
                f"timeout is {self.timeout!r}: it must be a positive number of seconds, or None."
            )
        if self.workers == 1 and timeout is None:
            return None
        saved = self.checkpoint is not None
        return stack.enter_context(open_workers(self.workers, objective, most, timeout, saved))


def _rescue(loop: Loop, rebuild: Callable[[dict[str, Any]], SpaceDriver], error: BaseException) -> None:
    """Save every result that has finished, and hand the best of them to the exception that ends the call."""
    reason = f"The search was interrupted by {type(error).__name__}."
    with suppress(Exception):  # A known constraint may raise again. The last checkpoint then stands.
        loop.dealer.recover(rebuild)
        loop.collect_finished()
    try:
        if loop.autosave:
            loop.autosave.save(reason)
    except OSError as refusal:
        add_note(error, f"The checkpoint could not be written ({refusal}).")
    result = None
    with suppress(Exception):  # Without a checkpoint, a change that was interrupted stays half made.
        result = report(loop.dealer.driver, reason)
    _attach(error, result)


def _check_columns(earlier: Outcomes, objective: Objective) -> None:
    """Refuse earlier results that lack a constraint, as far as that shows before any function is called."""
    functions = objective.constraints, objective.equalities
    for kind, width, listed in zip(("constraint", "equality"), earlier.widths, functions, strict=True):
        if width < len(listed) and np.isfinite(earlier.values).any():
            raise ValueError(
                f"evaluated has no column '{kind}{width}', so it cannot show which points are feasible. "
                "Add the column, or give (points, values) with an Outcome for each value."
            )


def _described(objective: Objective, known: list[Any]) -> dict[str, Any]:
    """Give what a checkpoint can notice of a change in the functions."""
    limits = [(each.limits, _entries(each.matrix)) for each in objective.limited.values()]
    described = [repr(each) if isinstance(each, Linear) else "function" for each in known]
    return {
        "known_constraints": fingerprint(described) if known else None,
        "constraints": len(objective.constraints),
        "constraint limits": fingerprint(limits),
        "equalities": len(objective.equalities) or None,
        "equality_tolerance": objective.tolerance.tolist() if objective.equalities else None,
        "loss": objective.loss and [objective.loss.name, objective.loss.scale],
        "objectives": "several" if objective.several else None,
    }


def _entries(matrix: Any) -> Any:
    if hasattr(matrix, "tocoo"):  # A sparse matrix holds flags too, which change when it is used.
        matrix = matrix.tocoo()
        return matrix.row, matrix.col, matrix.data
    return matrix


def _attach(error: Any, result: Any) -> None:
    with suppress(AttributeError):  # A frozen exception takes no attribute.
        error.olshade_result = result
        if result:
            add_note(error, f"The best of {result.nfev:,} evaluations is in this exception's olshade_result.")
        show_notes(error)
