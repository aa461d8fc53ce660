import os

import optuna
import pytest


@pytest.fixture(autouse=True, scope="module")
def quiet_optuna():
    before = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    yield
    optuna.logging.set_verbosity(before)


@pytest.fixture
def postgres_url():
    if not os.environ.get("OLSHADE_TEST_POSTGRES"):
        pytest.skip("Set OLSHADE_TEST_POSTGRES to the SQLAlchemy URL of a throwaway PostgreSQL database.")
    return os.environ["OLSHADE_TEST_POSTGRES"]
