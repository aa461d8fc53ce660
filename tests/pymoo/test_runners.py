"""pymoo's parallel runners."""

import pickle
from multiprocessing.pool import ThreadPool

import dill
import pytest
from pymoo.optimize import minimize
from pymoo.parallelization import DaskParallelization, JoblibParallelization, StarmapParallelization

from olshade_plugins import OLSHADECS
from tests.pymoo.problems import ElementwiseBowl


def started(**runner):
    problem = ElementwiseBowl(**runner)
    algorithm = OLSHADECS(n_offsprings=10).setup(problem, termination=("n_eval", 30), seed=1)
    algorithm.next()
    return algorithm


def assert_ends_as_a_sequential_run(algorithm):
    assert algorithm.run().X.tolist() == started().run().X.tolist()


def test_a_parallel_runner_gets_generations_of_a_steady_size():
    sizes = []
    with ThreadPool(2) as pool:
        problem = ElementwiseBowl(elementwise_runner=StarmapParallelization(pool.starmap))
        minimize(problem, OLSHADECS(), ("n_eval", 605), callback=lambda each: sizes.append(len(each.off)))
    assert sizes == [12] * 50 + [5]


def test_a_checkpoint_goes_on_once_its_pool_is_attached_again():
    with ThreadPool(2) as pool:
        algorithm = started(elementwise_runner=StarmapParallelization(pool.starmap))
        algorithm = pickle.loads(pickle.dumps(algorithm))
        algorithm.problem.elementwise_runner.starmap = pool.starmap
        assert_ends_as_a_sequential_run(algorithm)


def test_a_joblib_run_goes_on_from_a_dill_checkpoint():
    pytest.importorskip("joblib")
    algorithm = started(elementwise_runner=JoblibParallelization(n_jobs=2, backend="threading"))
    assert_ends_as_a_sequential_run(dill.loads(dill.dumps(algorithm)))


def test_a_checkpoint_goes_on_once_its_dask_client_is_attached_again():
    distributed = pytest.importorskip("distributed")
    # Dask starts its HTTP server even without a dashboard, so that too is held to loopback.
    local = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with (
        distributed.LocalCluster(n_workers=1, processes=False, protocol="tcp://", **local) as cluster,
        distributed.Client(cluster) as client,
    ):
        algorithm = pickle.loads(pickle.dumps(started(elementwise_runner=DaskParallelization(client))))
        algorithm.problem.elementwise_runner.client = client
        assert_ends_as_a_sequential_run(algorithm)
