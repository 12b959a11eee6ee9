"""Advantages that are discounted by days, and comparable from one scenario to another."""

from typing import Any

import numpy as np
import torch
from stable_baselines3.common.buffers import RolloutBuffer

from agents.generalist.fleets import RandomFleets
from fleet_env.decisions.constants import constants_of
from fleet_env.fleet.scenario import FleetScenario

LEAST_WEIGHT = 0.15  # of the newest rollout in a scenario's running means
REWARD_SIZE, MOST_DEVIATIONS = 0.15, 20


def horizons(scenario: FleetScenario) -> tuple[float, float]:
    """The days over which rewards, and the traces of GAE, fade by a factor of e."""
    life, gap = constants_of(scenario)["mean_life"].min(), scenario.slots.usual_gap
    if scenario.aircraft == 1:
        return max(12 * gap, life), max(1.5 * gap, life / 20)
    # The next question is about another aircraft, so the critic cannot stand in for what follows.
    # A longer trace takes in more of an answer's effects, and more of the other aircraft's noise.
    sources = {kind.lives.source for kind in scenario.part_kinds.values()}
    goes_by_age = "weibull" in sources and scenario.forecast != "perfect"
    trace = max((5 if scenario.slots.notice_days else 1.5) * gap, 10, goes_by_age * life / 3)
    return max(12 * gap, 4 * trace), trace


class DaysBuffer(RolloutBuffer):
    """A step lasts from no days to several weeks, so one discount for all steps fits none."""

    def __init__(self, *arguments: Any, fleets: RandomFleets, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self._fleets, count = fleets, len(fleets.scenarios)
        self._rollouts, self._horizons = np.zeros(count), np.ones((2, count, 1))
        self._reward, self._days, self._variance = np.zeros((3, count, 1))

    def compute_returns_and_advantage(self, last_values: torch.Tensor, dones: np.ndarray) -> None:
        fleets, by_scenario = self._fleets, (self.buffer_size, len(self._rollouts), -1)
        for new in fleets.is_new.nonzero()[0]:
            self._rollouts[new], self._horizons[:, new, 0] = 0, horizons(fleets.scenarios[new])
        days = np.reshape(fleets.days, by_scenario)
        rewards = self._standardised(self.rewards.reshape(by_scenario), days)
        rewards, discounts, traces = (
            each.reshape(self.rewards.shape)
            for each in (rewards, *np.exp(-days / self._horizons[:, None]))
        )
        later, goes_on, advantage = last_values.numpy().ravel(), 1.0 - dones, 0.0
        for step in reversed(range(self.buffer_size)):
            ahead = discounts[step] * goes_on * (later + traces[step] * advantage)
            self.advantages[step] = advantage = rewards[step] + ahead - self.values[step]
            later, goes_on = self.values[step], 1.0 - self.episode_starts[step]
        self.returns = self.advantages + self.values
        advantages = self.advantages.reshape(by_scenario)
        advantages -= _mean(advantages)
        advantages /= np.sqrt(_mean(advantages**2)) + 1e-6

    def _standardised(self, rewards: np.ndarray, days: np.ndarray) -> np.ndarray:
        """Less the scenario's mean for so many days, and over its standard deviation."""
        self._rollouts += 1
        weight = np.maximum(1 / self._rollouts, LEAST_WEIGHT)[:, None]
        self._reward += weight * (_mean(rewards) - self._reward)
        self._days += weight * (_mean(days) - self._days)
        rewards = rewards - days * self._reward / np.maximum(self._days, 1e-3)
        self._variance += weight * (_mean(rewards**2) - self._variance)
        deviations = rewards / np.sqrt(self._variance + 1e-4)
        return REWARD_SIZE * deviations.clip(-MOST_DEVIATIONS, MOST_DEVIATIONS)


def _mean(values: np.ndarray) -> np.ndarray:
    """For each scenario, of values by (step, scenario, fleet)."""
    return values.mean(axis=(0, 2))[:, None]
