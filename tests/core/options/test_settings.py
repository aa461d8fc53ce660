import dataclasses
import pickle

import numpy as np
import pytest

from olshade_plugins import Settings, minimize
from olshade_plugins.core.options import presets


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("population_size", 3),
        ("population_size", 10.5),
        ("memory_size", 0),
        ("array_levels", 1),
        ("initial_scale_factor", 0),
        ("initial_crossover_rate", 1.1),
        ("best1_share", float("nan")),
        ("greedy_from", "late"),
        ("mutations", ()),
        ("mutations", (5,)),
        ("start", "sobol"),
        ("crossover", "uniform"),
        ("model", "no"),
    ],
)
def test_a_bad_setting_is_refused_by_name(field, value):
    with pytest.raises((TypeError, ValueError), match=f"Settings.{field}"):
        Settings(**{field: value})


def test_the_paper_preset_holds_the_papers_table():
    config = presets.resolve("paper", None, 10)
    assert (config.population_size, config.memory_size, config.array_levels) == (600, 200, 25)
    assert (config.initial_scale_factor, config.initial_crossover_rate) == (0.6, 0.2)
    assert (config.best1_share, config.best2_share, config.init_share, config.greedy_from) == (
        0.25,
        0.5,
        0.2,
        0.6,
    )


def test_another_dimension_takes_the_least_prime_that_fills_the_population():
    assert presets.resolve("paper", None, 7).array_levels == 19  # 17² < 6 · 7² ≤ 19²


def test_switching_the_model_off_overrides_its_parts():
    config = presets.resolve("auto", Settings(model=False, step=True), 3)
    assert not (config.bayes or config.trust_region or config.cma)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("value", [False, True])
@pytest.mark.parametrize(
    ("released", "name"),
    [("step", "trust_region"), ("shape", "cma"), ("screen", "bayes"), ("axis_moves", "coordinate_search")],
)
def test_a_released_name_is_a_silent_alias(released, name, value):
    settings = Settings(**{released: value})
    assert settings == Settings(**{name: value}) and getattr(settings, released) is value
    assert getattr(presets.resolve("auto", settings, 3), name) is value
    assert dataclasses.replace(settings, **{released: not value}) == Settings(**{name: not value})
    assert dataclasses.replace(settings, **{name: not value}) == Settings(**{released: not value})
    stored = Settings()
    stored.__setstate__({released: value})  # As in a pickle of an earlier release.
    assert stored == settings
    with pytest.raises(TypeError, match=f"Settings.{released}"):
        Settings(**{released: "no"})


def test_settings_are_frozen_and_survive_pickling():
    settings = Settings(mutations=[2, 1], model=False)
    assert pickle.loads(pickle.dumps(settings)) == settings == Settings(mutations=(1, 2), model=False)
    with pytest.raises(dataclasses.FrozenInstanceError):
        settings.model = True


def test_every_variant_solves_a_bowl_by_its_own_path():
    names = [
        "OLSHADE-CS",
        "L-SHADE",
        "mLSHADE",
        "OLSHADE",
        "LSHADE-CS",
        *(f"mutation-{k}" for k in (1, 2, 3, 4)),
    ]
    names += ["uniform-start", "opposition-start", "chaotic-start"]
    options = {"budget": 1200, "seed": 1, "preset": "paper", "vectorized": True}
    values = [
        minimize(
            lambda x: np.sum((x - 0.1) ** 2, axis=1),
            [(-5, 5)] * 3,
            settings=Settings.variant(name),
            **options,
        ).fun
        for name in names
    ]
    assert max(values) < 0.02 and len(set(values)) == len(names)


def test_an_unknown_variant_lists_the_known_ones():
    with pytest.raises(ValueError, match="L-SHADE"):
        Settings.variant("SHADE")
