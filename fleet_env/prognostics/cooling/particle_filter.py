"""The particle filter that tracks a wearing unit and forecasts its RUL (Eq. 5-10)."""

import numpy as np

from fleet_env.errors import InputError
from fleet_env.prognostics.cooling.degradation import MAX_WEAR_DAYS, Degradation


class ParticleFilter:
    """Give `update` each day's health indicator, starting with the day on which wear sets in.

    Args:
        model: How the unit wears.
        particles: The number of particles.
        seed: A seed, or a generator to draw from.
    """

    def __init__(
        self, model: Degradation, particles: int = 1000, seed: int | np.random.Generator = 0
    ) -> None:
        self._model = model
        self._rng = np.random.default_rng(seed)
        self._day = -1
        self.levels = np.zeros(particles)

    def update(self, indicator: float) -> None:
        """Move the particles one day on (Eq. 5), weigh them by the reading, and resample.

        Args:
            indicator: Today's health indicator.

        Raises:
            InputError: It is not finite.
        """
        if not np.isfinite(indicator):
            raise InputError(f"the health indicator {indicator} is not a finite number")
        model, count = self._model, len(self.levels)
        self._day += 1
        if self._day == 0:
            self.levels = self._rng.normal(indicator, model.noise_sd, count)
            return
        moved = self.levels + model.rises(self._day, count, self._rng)
        misfit = ((indicator - moved) / model.noise_sd) ** 2 / 2
        # Weights relative to the best particle cannot all underflow.
        weights = np.exp(misfit.min() - misfit).cumsum()
        evenly = (np.arange(count) + self._rng.random()) / count
        self.levels = moved[np.searchsorted(weights, evenly * weights[-1])]

    def rul_samples(self, horizon: int = MAX_WEAR_DAYS) -> np.ndarray:
        """Run each particle on to its failure (Eq. 7).

        Args:
            horizon: The most days to look ahead.

        Returns:
            The whole days that each particle survives from today.

        Raises:
            InputError: `update` has not been called yet.
        """
        if self._day < 0:
            raise InputError("call update with a health indicator before asking for a forecast")
        rul = np.full(len(self.levels), horizon)
        alive, levels = np.arange(len(self.levels)), self.levels
        for ahead in range(horizon):
            levels = levels + self._model.rises(self._day + ahead + 1, len(alive), self._rng)
            failed = levels >= self._model.failure_level
            rul[alive[failed]] = ahead
            alive, levels = alive[~failed], levels[~failed]
            if not len(alive):
                break
        return rul

    def rul_distribution(self, horizon: int = MAX_WEAR_DAYS) -> np.ndarray:
        """Return P(RUL = 0), ..., P(RUL >= `horizon`) from `rul_samples` (Eq. 8, and 10 summed)."""
        return np.bincount(self.rul_samples(horizon), minlength=horizon + 1) / len(self.levels)
