"""Gymnasium environments for predictive maintenance of aircraft fleets.

Importing this package registers them: `gym.make("fleet_env:FleetEnv/Cooling-v0")`.
"""

import gymnasium as gym

from fleet_env.errors import InputError
from fleet_env.fleet.observation import Layout, Observation
from fleet_env.policy import Policy
from fleet_env.prognostics.bank import LifeBank, Lives
from fleet_env.prognostics.sources import load_bank
from fleet_env.scenarios.loading import load_scenario
from fleet_env.scenarios.schema import Scenario

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "Layout",
    "LifeBank",
    "Lives",
    "Observation",
    "Policy",
    "Scenario",
    "load_bank",
    "load_scenario",
]

for _name, _scenario in {"Cooling": "cooling", "Engines": "engines", "Fleet": None}.items():
    gym.register(
        f"FleetEnv/{_name}-v0",
        entry_point="fleet_env.fleet.env:FleetEnv",
        vector_entry_point="fleet_env.fleet.vector:FleetVectorEnv",
        kwargs={"scenario": _scenario},
    )
