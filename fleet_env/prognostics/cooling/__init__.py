"""Cooling-unit prognostics of de Pater and Mitici (2021), Section 3."""

from fleet_env.prognostics.cooling.degradation import Degradation
from fleet_env.prognostics.cooling.indicator import choose_sensor, health_indicators
from fleet_env.prognostics.cooling.lives import track_lives
from fleet_env.prognostics.cooling.particle_filter import ParticleFilter

__all__ = ["Degradation", "ParticleFilter", "choose_sensor", "health_indicators", "track_lives"]
