"""The encoder for each kind of scenario."""

from typing import Any

from agents.dispatch_rows import DispatchEncoder
from agents.encoder import Encoder
from agents.fleet_rows import FleetEncoder
from fleet_env import Scenario

_ENCODERS: dict[str, Any] = {"fleet": FleetEncoder, "dispatch": DispatchEncoder}


def make_encoder(scenario: Scenario, attention: float | None) -> Encoder:
    return _ENCODERS[scenario.kind](scenario, attention)
