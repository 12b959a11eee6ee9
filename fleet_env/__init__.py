"""Gymnasium environments for predictive maintenance of aircraft fleets.

Importing this package registers them: `gym.make("fleet_env:FleetEnv/Cooling-v0")`.
"""

import gymnasium as gym

from fleet_env.errors import InputError
from fleet_env.masks import sampling_mask
from fleet_env.policy import Policy
from fleet_env.prognostics.bank import LifeBank, Lives
from fleet_env.prognostics.sources import load_bank
from fleet_env.scenarios.loading import load_scenario
from fleet_env.scenarios.schema import Scenario

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "LifeBank",
    "Lives",
    "Policy",
    "Scenario",
    "load_bank",
    "load_scenario",
    "sampling_mask",
]

for _name, _scenario, _entry_point in [
    ("Cooling", "cooling", "fleet_env.fleet.env:FleetEnv"),
    ("Engines", "engines", "fleet_env.fleet.env:FleetEnv"),
    ("Brakes", "brakes", "fleet_env.fleet.env:FleetEnv"),
    ("Fleet", None, "fleet_env.fleet.env:FleetEnv"),
    ("Dispatch", "dispatch", "fleet_env.dispatch.env:DispatchEnv"),
    ("Lifecycle", "lifecycle", "fleet_env.lifecycle.env:LifecycleEnv"),
]:
    gym.register(
        f"FleetEnv/{_name}-v0",
        entry_point=_entry_point,
        vector_entry_point="fleet_env.vector:FleetVectorEnv",
        kwargs={"scenario": _scenario},
    )
