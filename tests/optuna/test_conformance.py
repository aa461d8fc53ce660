"""Optuna's own test cases for a single-objective sampler."""

import pytest

from olshade_plugins import OLSHADESampler

cases = pytest.importorskip("optuna.testing.pytest_samplers", reason="Optuna has these cases from 4.8.")


class TestOptunasCases(
    cases.BasicSamplerTestCase, cases.RelativeSamplerTestCase, cases.SingleOnlySamplerTestCase
):
    @pytest.fixture
    def sampler(self):
        return OLSHADESampler
