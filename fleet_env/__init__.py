"""Gymnasium environments for predictive maintenance of aircraft fleets.

Importing this package registers them: `gym.make("fleet_env:FleetEnv/Cooling-v0")`.
"""

import time
from importlib import import_module
from typing import TYPE_CHECKING, Any

import gymnasium as gym

from fleet_env.errors import InputError
from fleet_env.kinds import KINDS
from fleet_env.masks import sampling_mask
from fleet_env.policy import Policy
from fleet_env.prognostics.bank import LifeBank, Lives
from fleet_env.prognostics.sources import load_bank
from fleet_env.scenarios.loading import BUILT_IN, load_scenario
from fleet_env.scenarios.schema import Scenario

if TYPE_CHECKING:
    from fleet_env.decisions.policy import DecisionPolicy

__version__ = "0.1.0"
_IMPORTED_AT = time.time()  # a user's file that is older was not edited after its own import
__all__ = [
    "DecisionPolicy",
    "InputError",
    "LifeBank",
    "Lives",
    "Policy",
    "Scenario",
    "load_bank",
    "load_scenario",
    "sampling_mask",
]


def __getattr__(name: str) -> Any:
    """`DecisionPolicy` loads numba, and so waits until it is used."""
    if name == "DecisionPolicy":
        return import_module("fleet_env.decisions.policy").DecisionPolicy
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def _register(env_id: str, kind: str, scenario: str | None) -> None:
    gym.register(
        env_id,
        entry_point=KINDS[kind].env,
        vector_entry_point="fleet_env.vector:FleetVectorEnv",
        kwargs={"scenario": scenario},
    )


for _name in ("cooling", "engines", "brakes", "airline"):
    _register(f"FleetEnv/{_name.title()}-v0", "fleet", _name)
_register("FleetEnv/Brakes-v1", "fleet", "brakes-v1")
# Gymnasium compares the versions of one name. With a name of its own, v1 neither makes the paper's
# v0 warn that it is out of date, nor takes over the ID that has no version.
gym.spec("FleetEnv/Brakes-v1").name = "Brakes-v1"
for _name, _kind in KINDS.items():
    _register(_kind.env_id, _name, _name if _name in BUILT_IN else None)
gym.register(
    "FleetEnv/Decisions-v0",
    entry_point="fleet_env.decisions.env:DecisionEnv",
    vector_entry_point="fleet_env.decisions.env:DecisionVectorEnv",
)
