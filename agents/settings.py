"""The `ppo` learner's settings. A scenario changes them in its `[agents.ppo]` table."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from agents.learner import LearnerSettings
from fleet_env import Scenario, load_scenario
from fleet_env.errors import blaming, require_at_most
from fleet_env.files.validation import Table
from fleet_env.fleet.scenario import FleetScenario, as_one_kind
from fleet_env.simulator import make_simulator

MAX_WIDTH = 1024
MAX_ROLLOUT_AIRCRAFT_DAYS = 1_000_000_000
ONE_KIND_ONLY = (
    "ppo is for one; train with --algo sb3-ppo, or use the agent lookahead, milp or separate"
)


class OptimiserSettings(Table):
    """How rollouts are collected, and how the network learns from them."""

    fleets: int = Field(default=128, ge=1, le=4096)
    """Fleets simulated side by side."""
    variants: list[dict[str, Any]] = Field(default=[], max_length=16)
    """Overrides of the scenario to train on as well. Each takes an equal share of the fleets."""
    rollout_days: int = Field(default=128, ge=1, le=4096)
    """Days played between updates."""
    minibatch_rows: int = Field(default=1024, ge=2, le=1_000_000)
    epochs: int = Field(default=2, ge=1, le=100)
    learning_rate: float = Field(default=4e-3, gt=0, le=1)
    """At the start. It falls linearly to zero over the budget, as `entropy_bonus` does."""
    gamma: float = Field(default=0.99, gt=0, le=1)
    """For each day between two decisions, as `gae_lambda` is."""
    gae_lambda: float = Field(default=0.85, ge=0, le=1)
    clip_range: float = Field(default=0.2, gt=0)
    entropy_bonus: float = Field(default=0.05, ge=0)
    width: int = Field(default=64, ge=1, le=MAX_WIDTH)
    """Neurons in each of the two hidden layers, of the actor and of the critic."""
    leave_bias: float = 2.0
    """The starting logit of doing nothing, which is usually right."""

    @field_validator("variants")
    @classmethod
    def _same_split(cls, variants: list[dict[str, Any]]) -> list[dict[str, Any]]:
        if any("split" in each for each in variants):
            raise ValueError("training uses the train split only")
        return variants


class ShapingSettings(Table):
    """What training charges. None of it changes the cost that is reported."""

    shared_bill: bool = False
    """Charge each decision with the whole fleet's cost, and not only its own aircraft's."""
    part_value: float = Field(default=1.0, ge=0)
    """A whole life's worth, in replacements. Removing a part earns the share that was used."""
    interest: float = Field(default=0.0, ge=0, le=1)
    """On dispatch: the daily charge for life that is paid for and not yet used."""
    slot_toll: float = Field(default=0.0, ge=0)
    """For taking a day's last place, times the risk of failure for the aircraft that loses it."""
    failure_surcharge: float = Field(default=0.0, ge=0)
    aog_day_surcharge: float = Field(default=0.0, ge=0)


class EncoderSettings(Table):
    """What the policy sees and may do. All but the first are for fleet scenarios."""

    attention: float | None = Field(default=None, gt=0)
    """Parts forecast to last this long are left alone: days in a fleet, hours on dispatch."""
    replace_healthy: bool = False
    """Whether a visit may also take parts that are beyond `attention`."""
    watch_spares: bool = True
    """Whether it sees the spare pool, and the aircraft that will draw on it next."""
    memory_days: list[Annotated[float, Field(ge=1)]] = Field(default=[], max_length=8)
    """The spans of the running averages that it keeps of each forecast."""
    memory_weights: list[float] = Field(default=[])
    """For each span: how much of the gap to its average is added to a worn part's forecast."""
    forecast_shift: float = 0.0
    """Days added to that forecast too."""

    @model_validator(mode="after")
    def _a_weight_for_each_span(self) -> Self:
        if len(self.memory_weights) not in (0, len(self.memory_days)):
            raise ValueError("memory_weights should be empty, or as long as memory_days")
        return self


class PpoSettings(EncoderSettings, ShapingSettings, OptimiserSettings, LearnerSettings):
    """All of them, as one flat table."""

    def require_room(self, scenario: Scenario) -> None:
        """Refuse a rollout that could not be kept in memory until the update."""
        worlds = [scenario, *(load_scenario(scenario, **each) for each in self.variants)]
        aircraft = sum(world.aircraft for world in worlds) * -(-self.fleets // len(worlds))
        what = f"scenario {scenario.name}, agents.ppo.fleets x rollout_days x aircraft"
        require_at_most(MAX_ROLLOUT_AIRCRAFT_DAYS, aircraft * self.rollout_days, what)

    def require_trainable(self, scenario: Scenario) -> None:
        if isinstance(scenario, FleetScenario):
            as_one_kind(scenario, ONE_KIND_ONLY)
        self.require_room(scenario)
        with blaming(f"training with agents.ppo.fleets = {self.fleets}"):
            make_simulator(scenario, -(-self.fleets // (1 + len(self.variants))))

    def score(self, totals: dict[str, np.ndarray]) -> np.ndarray:
        """With the surcharges, so that the best policy is not the one that gambles most."""
        return (
            totals["cost"]
            + self.failure_surcharge * totals.get("failures", 0)
            + self.aog_day_surcharge * totals.get("aog_days", 0)
        )
