"""The encoder for each kind of scenario."""

from typing import Any

from agents.encoder import Encoder
from agents.encoders.dispatch.encoder import DispatchEncoder
from agents.encoders.fleet.encoder import FleetEncoder
from agents.encoders.lifecycle.encoder import LifecycleEncoder
from agents.ppo.network import AircraftNetwork
from agents.settings import PpoSettings
from fleet_env import InputError, Scenario

_ENCODERS: dict[str, Any] = {
    "fleet": FleetEncoder,
    "dispatch": DispatchEncoder,
    "lifecycle": LifecycleEncoder,
}


def make_encoder(scenario: Scenario, settings: PpoSettings) -> Encoder:
    return _ENCODERS[scenario.kind](scenario, settings)


def require_fit(network: AircraftNetwork, encoder: Encoder, scenario: Scenario) -> None:
    for name, count in (("choices", encoder.choices), ("features", encoder.features)):
        if network.shape[name] != count:
            raise InputError(
                f"the network has {network.shape[name]} {name}, but {scenario.name} needs {count}; "
                "the components, their redundancy and whether slots are shared must match"
            )
