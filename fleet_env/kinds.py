"""The kinds of problem. A scenario's `kind` is a key of `KINDS`."""

import pkgutil
from typing import Any, Literal, NamedTuple


class Kind(NamedTuple):
    """Where a problem's code is, as `module:name`. Nothing is imported until it is needed."""

    env_id: str  # the environment that takes any scenario of this kind
    env: str
    scenario: str
    layout: str
    simulator: str
    drawing: str
    inference: str

    def load(self, part: Literal["scenario", "layout", "simulator", "drawing", "inference"]) -> Any:
        return pkgutil.resolve_name(getattr(self, part))


KINDS = {
    "fleet": Kind(
        "FleetEnv/Fleet-v0",
        "fleet_env.fleet.env:FleetEnv",
        "fleet_env.fleet.scenario:FleetScenario",
        "fleet_env.fleet.observation:Layout",
        "fleet_env.fleet.simulator:FleetSimulator",
        "fleet_env.fleet.drawing:draw",
        "fleet_env.fleet.inference:FleetInference",
    ),
    "dispatch": Kind(
        "FleetEnv/Dispatch-v0",
        "fleet_env.dispatch.env:DispatchEnv",
        "fleet_env.dispatch.scenario:DispatchScenario",
        "fleet_env.dispatch.observation:DispatchLayout",
        "fleet_env.dispatch.simulator:DispatchSimulator",
        "fleet_env.dispatch.drawing:draw",
        "fleet_env.dispatch.inference:DispatchInference",
    ),
    "lifecycle": Kind(
        "FleetEnv/Lifecycle-v0",
        "fleet_env.lifecycle.env:LifecycleEnv",
        "fleet_env.lifecycle.scenario:LifecycleScenario",
        "fleet_env.lifecycle.observation:LifecycleLayout",
        "fleet_env.lifecycle.simulator:LifecycleSimulator",
        "fleet_env.lifecycle.drawing:draw",
        "fleet_env.lifecycle.inference:LifecycleInference",
    ),
}
