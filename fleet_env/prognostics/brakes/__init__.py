"""Prognostics for landing-gear brakes, from Section 2 of the brakes paper."""

from fleet_env.prognostics.brakes.lives import simulate_wear, track_lives
from fleet_env.prognostics.brakes.regression import WearRegression

__all__ = ["WearRegression", "simulate_wear", "track_lives"]
