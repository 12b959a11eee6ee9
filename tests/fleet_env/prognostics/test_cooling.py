import math
from dataclasses import astuple

import numpy as np
import pytest

from fleet_env import InputError, load_bank, load_scenario
from fleet_env.prognostics import sources
from fleet_env.prognostics.cooling import (
    Degradation,
    ParticleFilter,
    choose_sensor,
    health_indicators,
    track_lives,
)
from fleet_env.prognostics.distribution import failure_risk

MODEL = Degradation(alpha_mean=1.0, alpha_sd=0.3, rate_mean=0.1, rate_sd=0.025)


def test_the_indicator_on_a_case_worked_on_paper():
    # Day 0: mean 3 / (10 - 4). Day 1: 6 / (10 - 6). Day 2: nothing valid. Day 3: 8 / (10 - 9).
    unit = [[2, 4, 0], [6, -1, np.nan], [0], [7, 9]]
    assert health_indicators([unit], window=2, ceiling=10)[0] == pytest.approx([0.5, 1, 1.5, 8])


def test_the_day_that_sets_the_ceiling_is_left_out():
    low, high = health_indicators([[[2]], [[6], [10]]], window=2)
    assert (low.tolist(), high.tolist()) == ([0.25], [1.5, 1.5])


def test_the_sensor_that_follows_wear_is_chosen():
    rng = np.random.default_rng(0)

    def sensor(trend):
        return [[5 + trend * day / 40 + rng.random(9) for day in range(40)] for _ in range(4)]

    flat, dead = [[[3.0]] * 40] * 4, [[[0.0]] * 40] * 4
    sensors = {"noise": sensor(0), "flat": flat, "dead": dead, "worn": sensor(3)}
    name, strength = choose_sensor(sensors, ceilings=dict.fromkeys(sensors, 12))
    assert name == "worn"
    assert strength > 0.9


def test_the_fit_recovers_the_parameters_of_simulated_units():
    rng = np.random.default_rng(1)
    units = [np.r_[np.full(20, 5.0), 11.0, MODEL.simulate(rng)[1:]] for _ in range(200)]
    fitted = astuple(Degradation.fit(units))
    assert fitted[:4] == pytest.approx(astuple(MODEL)[:4], rel=0.08)


def test_a_fit_needs_wear():
    with pytest.raises(InputError, match="too few days of wear"):
        Degradation.fit([[1, 2, 3]])


def test_without_randomness_the_forecast_is_the_closed_form():
    # 11 + 0.1 * (e^0.1 + ... + e^(0.1 d)) first reaches 22 on day d = 25.
    levels = 11 + np.cumsum([0] + [0.1 * math.exp(0.1 * day) for day in range(1, 26)])
    assert levels[24] < 22 < levels[25]
    tracker = ParticleFilter(Degradation(1, 1e-9, 0.1, 1e-9), particles=50)
    for day, level in enumerate(levels[:25]):
        tracker.update(level)
        assert tracker.rul_distribution()[24 - day] == 1


def test_the_filter_agrees_with_a_kalman_filter_where_the_model_is_linear():
    model = Degradation(1, 0.5, 0.1, 1e-9, noise_sd=0.2)
    readings = model.simulate(np.random.default_rng(2))[:15]
    tracker, mean, variance = ParticleFilter(model, particles=20_000), readings[0], 0.04
    tracker.update(readings[0])
    for day, reading in enumerate(readings[1:], 1):
        growth = 0.1 * math.exp(0.1 * day)
        mean, variance = mean + growth, variance + (0.5 * growth) ** 2
        gain = variance / (variance + 0.04)
        mean, variance = mean + gain * (reading - mean), (1 - gain) * variance
        tracker.update(reading)
    assert tracker.levels.mean() == pytest.approx(mean, abs=0.01)
    assert tracker.levels.var() == pytest.approx(variance, rel=0.1)


def test_three_quantiles_keep_the_filters_distribution():
    readings = MODEL.simulate(np.random.default_rng(3))
    readings[0] = 11
    rows = track_lives([readings], MODEL, particles=5000).forecasts_of(0)
    tracker = ParticleFilter(MODEL, particles=5000)
    for reading, row in zip(readings[:-3], rows, strict=False):
        tracker.update(reading)
        by_particles = tracker.rul_distribution()[:30].cumsum()
        assert failure_risk(*row, np.arange(1, 31)) == pytest.approx(by_particles, abs=0.04)


def test_recorded_units_become_lives():
    lives = track_lives([[1, 2, 12, 15, 21], [1, 2, 3]], MODEL, particles=100)
    assert (lives.length.tolist(), lives.onset.tolist()) == ([5, 3], [2, 3])


def test_the_bank_has_the_stated_mean_and_honest_intervals():
    scenario = load_scenario("cooling")
    bank = load_bank(scenario)
    assert not np.array_equal(bank.train.forecasts[:20], bank.test.forecasts[:20])
    for lives in (bank.train, bank.test):
        assert lives.onset.mean() == pytest.approx(scenario.lives.quiet_mean, rel=0.002)
        rows = [lives.forecasts_of(life) for life in range(1000)]
        truth = np.concatenate([np.arange(len(each))[::-1] for each in rows])
        rul, low, high = np.concatenate(rows).T
        assert np.mean((low <= truth) & (truth <= high)) == pytest.approx(0.9, abs=0.04)
        assert np.mean(rul - truth) == pytest.approx(0, abs=0.3)


def test_a_damaged_or_unwritable_cache_only_costs_time(tmp_path, monkeypatch):
    scenario = load_scenario("cooling", lives={"particles": 10, "rate_mean": 1, "quiet_mean": 500})

    def lengths():
        sources._built_in_bank.cache_clear()
        return load_bank(scenario).test.length.tolist()

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    first, (cached,) = lengths(), tmp_path.glob("*/*.npz")
    cached.write_bytes(b"spoilt")
    assert lengths() == first
    monkeypatch.setenv("XDG_CACHE_HOME", str(cached))
    assert lengths() == first
