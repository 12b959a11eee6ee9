"""A cooling unit's RUL forecast, against a plain NumPy particle filter.

The paper's figure is the mean time to estimate one unit's RUL distribution 15, 10 and 5 days before
it fails (Section 3.4). It does not say whether that includes filtering from the onset of wear, so
here it does.
"""

from collections.abc import Callable, Iterator
from dataclasses import fields
from functools import partial

import numpy as np

from benchmarks.measure import Row, duration, seconds_each
from fleet_env import load_scenario
from fleet_env.fleet.scenario import OneKindScenario
from fleet_env.prognostics.cooling import Degradation, ParticleFilter
from fleet_env.prognostics.cooling.degradation import MAX_WEAR_DAYS

PARTICLES = 1000
DAYS_BEFORE_FAILURE = (15, 10, 5)
PAPER_SECONDS = 14.4
REPEATS = 20
# Between cumulative distributions of 20,000 samples each, chance exceeds this once in a million.
LARGEST_GAP = 0.027

Forecaster = Callable[[Degradation, np.ndarray, np.random.Generator], np.ndarray]


def measure() -> Iterator[Row]:
    scenario = load_scenario("cooling")
    assert isinstance(scenario, OneKindScenario)
    model = Degradation(*(getattr(scenario.lives, field.name) for field in fields(Degradation)))
    indicator = model.simulate(np.random.default_rng(0))
    histories = [indicator[:-days] for days in DAYS_BEFORE_FAILURE]
    ours, plain = (partial(_forecasts, each, model, histories) for each in (_ours, _plain))
    gap = np.abs((ours().mean(axis=0) - plain().mean(axis=0)).cumsum(axis=1)).max()
    if gap > LARGEST_GAP:
        raise AssertionError(f"the two filters' probabilities of failure differ by {gap:.3f}")
    seconds = seconds_each(lambda: ours()[..., 0].size, lambda: plain()[..., 0].size)
    yield Row(
        f"particle-filter forecast, {PARTICLES:,} particles",
        duration(seconds[0]),
        f"plain NumPy, {duration(seconds[1])}; the paper, {PAPER_SECONDS} s",
        seconds[1] / seconds[0],
    )


def _forecasts(forecast: Forecaster, model: Degradation, histories: list[np.ndarray]) -> np.ndarray:
    """(repeat, history, RUL): probabilities."""
    rng = np.random.default_rng(1)
    return np.array([[forecast(model, each, rng) for each in histories] for _ in range(REPEATS)])


def _ours(model: Degradation, history: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    tracker = ParticleFilter(model, PARTICLES, rng)
    for indicator in history:
        tracker.update(indicator)
    return tracker.rul_distribution()


def _plain(model: Degradation, history: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The textbook bootstrap filter, vectorised over particles, run on until all have failed."""

    def rise(day: int) -> np.ndarray:
        rate = rng.normal(model.rate_mean, model.rate_sd, PARTICLES)
        return rng.normal(model.alpha_mean, model.alpha_sd, PARTICLES) * rate * np.exp(rate * day)

    levels = rng.normal(history[0], model.noise_sd, PARTICLES)
    for day in range(1, len(history)):
        levels += rise(day)
        log_weights = -0.5 * ((history[day] - levels) / model.noise_sd) ** 2
        weights = np.exp(log_weights - log_weights.max())
        levels = rng.choice(levels, PARTICLES, p=weights / weights.sum())
    rul, working = np.zeros(PARTICLES, int), np.ones(PARTICLES, bool)
    for day in range(len(history), len(history) + MAX_WEAR_DAYS):
        levels += rise(day)
        working &= levels < model.failure_level
        if not working.any():
            break
        rul += working
    return np.bincount(rul, minlength=MAX_WEAR_DAYS + 1) / PARTICLES
