"""Lives of cooling units, from recorded health indicators or from simulated ones."""

import math
from collections.abc import Sequence
from dataclasses import fields

import numpy as np
from numpy.typing import ArrayLike

from fleet_env.prognostics.bank import QUANTILES, LifeBank, Lives
from fleet_env.prognostics.cooling.degradation import MAX_WEAR_DAYS, Degradation, wear_phase
from fleet_env.prognostics.cooling.particle_filter import ParticleFilter
from fleet_env.scenarios.lives import CoolingLives

# The two phases of a life are independent, so many lives can share one filtered wear phase.
LIVES_PER_SPLIT = 8192
WEAR_PHASES_PER_SPLIT = 256


def track_lives(
    indicators: Sequence[ArrayLike], model: Degradation, particles: int = 1000, seed: int = 0
) -> Lives:
    """Run the particle filter over units that ran to failure.

    Args:
        indicators: Each unit's daily indicator, ending on its day of failure.
        model: How the units wear.
        particles: The size of the filter.
        seed: Seeds the random draws.

    Returns:
        One life a unit, with forecasts from its onset of wear.

    Raises:
        InputError: There are no units, or an indicator is not finite after the onset.
    """
    rng = np.random.default_rng(seed)
    phases = [wear_phase(each, model.onset_level) for each in indicators]
    forecasts = [_track(phase, ParticleFilter(model, particles, rng)) for phase in phases]
    return Lives.from_forecasts(forecasts, [np.size(each) for each in indicators])


def simulate_bank(settings: CoolingLives) -> LifeBank:
    train, test = (_simulate_lives(settings, np.random.default_rng(seed)) for seed in (1, 2))
    return LifeBank(train, test, "Simulated cooling units, tracked by a particle filter")


def _simulate_lives(settings: CoolingLives, rng: np.random.Generator) -> Lives:
    model = Degradation(*(getattr(settings, field.name) for field in fields(Degradation)))
    wear = Lives.from_forecasts(
        [
            _track(model.simulate(rng), ParticleFilter(model, settings.particles, rng))
            for _ in range(WEAR_PHASES_PER_SPLIT)
        ]
    )
    # One draw from each equal slice of the Weibull keeps results from depending on the bank's seed.
    survival = 1 - (np.arange(LIVES_PER_SPLIT) + rng.random(LIVES_PER_SPLIT)) / LIVES_PER_SPLIT
    scale = settings.quiet_mean / math.gamma(1 + 1 / settings.quiet_shape)
    quiet = np.rint(scale * (-np.log(survival)) ** (1 / settings.quiet_shape)).astype(np.int64)
    phase = rng.permutation(LIVES_PER_SPLIT) % WEAR_PHASES_PER_SPLIT
    return Lives(quiet + wear.length[phase], quiet, wear.first_row[phase], wear.forecasts)


def _track(phase: np.ndarray, tracker: ParticleFilter) -> np.ndarray:
    rows = np.empty((len(phase), 3))
    for day, indicator in enumerate(phase):
        tracker.update(indicator)
        rows[day] = _quantiles(tracker.rul_distribution(MAX_WEAR_DAYS))
    return rows


def _quantiles(distribution: np.ndarray) -> np.ndarray:
    """The median, 5% and 95% quantile, with each whole day's mass spread evenly around it."""
    edges = np.arange(len(distribution) + 1) - 0.5
    below = np.concatenate([[0], distribution.cumsum()])
    return np.maximum(np.interp([0.5, *QUANTILES], below, edges), 0)
