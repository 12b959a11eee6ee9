"""Lives of brakes, from recorded wear or from simulated wear."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from fleet_env.prognostics.bank import QUANTILES, LifeBank, Lives
from fleet_env.prognostics.brakes.regression import WearRegression
from fleet_env.scenarios.lives import BrakeLives

LIVES_PER_SPLIT = 1024
# Before this, the noise of a reading is larger than the trend.
SETTLING_CYCLES = 100


def simulate_wear(
    mean_cycles: float, shape: float, noise_sd: float, rng: np.random.Generator
) -> np.ndarray:
    """Simulate one brake's wear as a Gamma process.

    Args:
        mean_cycles: The mean life in flight cycles.
        shape: The Gamma shape of one cycle's wear.
        noise_sd: The standard deviation of a reading's noise.
        rng: The source of randomness.

    Returns:
        A noisy reading after each cycle, up to the one on which the true wear reaches 1.
    """
    wear = np.zeros(1)
    while wear[-1] < 1:
        steps = rng.gamma(shape, 1 / (shape * mean_cycles), int(mean_cycles) + 1)
        wear = np.append(wear, wear[-1] + steps.cumsum())
    wear = wear[1 : np.searchsorted(wear, 1) + 1]
    return wear + rng.normal(0, noise_sd, len(wear))


def track_lives(
    readings: Sequence[ArrayLike], cycles_per_day: int = 2, horizon: int = 100
) -> Lives:
    """Run the regression over brakes that wore out.

    Args:
        readings: Each brake's wear after each cycle, ending on the one that wore it out.
        cycles_per_day: The flight cycles in a day.
        horizon: Forecasts start on the first morning that puts the end within this many days.

    Returns:
        One life a brake.

    Raises:
        InputError: There are no readings, or one is not finite.
    """
    forecasts, lengths = [], []
    for each in readings:
        fit = WearRegression(each)
        mornings = np.arange(0, len(fit.cycles), cycles_per_day)
        settled = mornings[mornings >= SETTLING_CYCLES]
        cycles = np.column_stack([fit.rul(level)[settled - 1] for level in (0.5, *QUANTILES)])
        # The day on which it wears out is not one that it survives.
        days = np.maximum(cycles / cycles_per_day - 0.5, 0)
        forecasts.append(days[np.logical_or.accumulate(days[:, 1] < horizon)])
        lengths.append(len(mornings))
    return Lives.from_forecasts(forecasts, lengths)


def simulate_bank(settings: BrakeLives) -> LifeBank:
    # Evenly spread mean lives keep results from depending on the bank's seed.
    means = np.linspace(*settings.life_cycles, LIVES_PER_SPLIT)
    train, test = (
        track_lives(
            [simulate_wear(mean, settings.wear_shape, settings.noise_sd, rng) for mean in means],
            settings.cycles_per_day,
            settings.horizon,
        )
        for rng in map(np.random.default_rng, (1, 2))
    )
    return LifeBank(train, test, "Simulated brakes, tracked by Bayesian linear regression")
