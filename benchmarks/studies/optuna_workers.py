"""Processes with one seed share a study while some are killed: `python -m benchmarks optuna-workers URL`."""

import argparse
import multiprocessing
import time
import uuid
from collections.abc import Callable, Sequence
from statistics import mean

import optuna

from benchmarks.studies.optuna_tasks import add_task_flags, chosen_tasks, score
from olshade_plugins import OLSHADESampler
from olshade_plugins.optuna.history import study_history

Objective = Callable[[optuna.Trial], float]


def work(url: str, name: str, objective: Objective, trials: int, seed: int) -> None:
    def stop_at_the_end(study: optuna.Study, trial: optuna.trial.FrozenTrial) -> None:
        if trial.number + 1 >= trials:
            study.stop()

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.load_study(study_name=name, storage=url, sampler=OLSHADESampler(trials, seed=seed))
    study.optimize(objective, callbacks=[stop_at_the_end])


def share(url: str, objective: Objective, trials: int, seed: int, workers: int, kills: int) -> optuna.Study:
    """Run a new study. At even intervals a worker gets SIGKILL, and a new process takes its place."""
    name = f"olshade-{uuid.uuid4()}"
    study = optuna.create_study(study_name=name, storage=url, sampler=OLSHADESampler(trials, seed=seed))
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(
        ["benchmarks.studies.optuna_tasks", "olshade_plugins.optuna", "sqlalchemy.orm", "alembic"]
    )

    def start() -> multiprocessing.process.BaseProcess:
        process = context.Process(target=work, args=(url, name, objective, trials, seed), daemon=True)
        process.start()
        return process

    processes = [start() for _ in range(workers)]
    for victim in range(kills):
        due = trials * (victim + 1) // (kills + 1)
        while len(study.get_trials(deepcopy=False)) < due and any(each.is_alive() for each in processes):
            time.sleep(0.2)
        processes[victim].kill()
        processes[victim].join()
        processes[victim] = start()
    for process in processes:
        process.join()
    if any(process.exitcode for process in processes):
        raise RuntimeError(f"The workers ended with {[process.exitcode for process in processes]}.")
    return study


def audit(study: optuna.Study) -> dict[str, int]:
    """Count the trials left running, the repeated points, and the finished trials that a replay misses."""
    trials = study.get_trials(deepcopy=False)
    points = [frozenset(trial.params.items()) for trial in trials if trial.state.is_finished()]
    return {
        "abandoned": len(trials) - len(points),
        "repeated": len(points) - len(set(points)),
        "unlearned": len(points) - int(study_history(study)[-1, 0]),
    }


def main(argv: Sequence[str]) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks optuna-workers", description=__doc__)
    parser.add_argument("url", help="the database, such as postgresql+psycopg2://user@127.0.0.1/name")
    parser.add_argument("--trials", type=int, default=2000)
    parser.add_argument("--workers", type=int, default=8)
    parser.add_argument("--kills", type=int, default=2)
    add_task_flags(parser, ["8", "10", "17"], instances=2)
    flags = parser.parse_args(argv)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    scores = []
    for task in chosen_tasks(flags):
        alone = optuna.create_study(sampler=OLSHADESampler(flags.trials, seed=task.instance))
        alone.optimize(task, flags.trials)
        began = time.monotonic()
        shared = share(flags.url, task, flags.trials, task.instance, flags.workers, flags.kills)
        scores.append((score(alone, flags.trials), score(shared, flags.trials)))
        counts = ", ".join(f"{count} {what}" for what, count in audit(shared).items())
        print(
            f"f{task.function}, instance {task.instance}: sequential {scores[-1][0]:.1f}, "
            f"shared {scores[-1][1]:.1f}; {counts}; {time.monotonic() - began:.0f} s",
            flush=True,
        )
        optuna.delete_study(study_name=shared.study_name, storage=flags.url)
    sequential, parallel = map(mean, zip(*scores, strict=True))
    print(f"Score: sequential {sequential:.1f}, shared {parallel:.1f}", end="")
    print(f", or {parallel / sequential:.0%} of it" if sequential else "")
