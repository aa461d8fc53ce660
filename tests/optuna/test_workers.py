"""Storages, threads and processes."""

import random
import socket
import uuid
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import optuna
import pytest

from olshade_plugins.optuna import replay
from tests.optuna.studies import (
    all_differ,
    connect,
    learned,
    mixed,
    new_study,
    points,
    reopen,
    sphere,
    start_script,
)

pytestmark = pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")


@contextmanager
def grpc_proxy():
    pytest.importorskip("grpc")
    server = pytest.importorskip("optuna.storages._grpc.server", reason="Optuna has the proxy from 4.2.")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    running = server.make_server(optuna.storages.InMemoryStorage(), "127.0.0.1", port, ThreadPoolExecutor(4))
    running.start()
    try:
        yield f"grpc:{port}"
    finally:
        running.stop(None)


@pytest.fixture(params=["journal", "sqlite", "postgres", "grpc"])
def address(request, tmp_path):
    """Text from which any process can open the storage."""
    if request.param == "grpc":
        with grpc_proxy() as proxy:
            yield proxy
    elif request.param == "postgres":
        yield request.getfixturevalue("postgres_url")
    else:
        yield {"journal": f"journal:{tmp_path}/log", "sqlite": f"sqlite:///{tmp_path}/db?timeout=60"}[
            request.param
        ]


def test_every_storage_gives_the_same_points_also_after_resuming(address):
    def objective(trial):
        return trial.suggest_float("x", -1, 1) ** 2 + trial.suggest_int("i", 0, 9)

    in_memory, name = new_study(), str(uuid.uuid4())
    in_memory.optimize(objective, 20)
    for trials in 13, 7:
        stored = new_study(storage=connect(address), study_name=name, load_if_exists=True)
        stored.optimize(objective, trials)
    assert points(stored) == points(in_memory)


@pytest.mark.parametrize("address", ["journal", "postgres", "grpc"], indirect=True)
def test_processes_with_one_seed_repeat_no_point_and_lose_no_result(address):
    study = new_study(storage=connect(address))
    processes = [start_script("worker.py", address, study.study_name, "sphere", 12) for _ in range(2)]
    assert [process.wait() for process in processes] == [0, 0]
    assert all_differ(study)
    assert learned(study) == (24, study.best_value)


def test_a_study_on_postgresql_outlives_killed_workers(postgres_url):
    workers = pytest.importorskip("benchmarks.studies.optuna_workers", reason="It needs the [bench] extra.")
    from benchmarks.studies.optuna_tasks import Task

    study = workers.share(postgres_url, Task("1", 2, 1), trials=60, seed=1, workers=3, kills=2)
    counts = workers.audit(study)
    assert len(study.trials) >= 60
    assert counts["repeated"] == counts["unlearned"] == 0 and counts["abandoned"] <= 2


@pytest.mark.parametrize("objective", [sphere, mixed])
def test_threads_share_one_sampler(objective):
    study = new_study()
    study.optimize(objective, 100, n_jobs=4)
    assert learned(study) == (100, study.best_value)
    assert objective is mixed or (all_differ(study) and study.best_value < 0.1)


def test_eight_samplers_out_of_step_repeat_no_point_and_each_absorbs_every_trial_once(monkeypatch):
    absorbed, absorb = {}, replay.absorb

    def watch(state, results):
        absorbed.setdefault(state, Counter()).update([] if results is None else results.values.tolist())
        absorb(state, results)

    monkeypatch.setattr(replay, "absorb", watch)
    study, order = new_study(), random.Random(1)
    study.optimize(sphere, 1)
    absorbed.clear()
    workers, held = [reopen(study) for _ in range(8)], {}
    while len(study.get_trials(deepcopy=False)) < 120:
        worker = order.choice(workers)
        if worker not in held:
            held[worker] = worker.ask()
        elif not held[worker].params:
            sphere(held[worker])
        else:
            worker.tell(held[worker], sphere(held.pop(worker)))
    assert all_differ(study)
    values = Counter(trial.value for trial in study.trials if trial.value is not None)
    early = Counter(trial.value for trial in study.trials[:50])
    assert len(absorbed) == 8 and all(early <= counts <= values for counts in absorbed.values())


def test_each_trial_is_read_from_the_storage_a_bounded_number_of_times():
    class CountingStorage(optuna.storages.InMemoryStorage):
        reads = 0

        def get_trial(self, trial_id):
            self.reads += 1
            return super().get_trial(trial_id)

        def get_all_trials(self, *args, **kwargs):
            trials = super().get_all_trials(*args, **kwargs)
            self.reads += len(trials)
            return trials

    extra = []
    for sampler in new_study().sampler, optuna.samplers.RandomSampler():
        storage = CountingStorage()
        optuna.create_study(storage=storage, sampler=sampler).optimize(sphere, 60)
        extra.append(storage.reads)
    assert extra[0] - extra[1] < 10 * 60
