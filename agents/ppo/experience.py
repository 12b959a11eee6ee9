"""Play the policy that is being learned, and keep its decisions with what followed them."""

from typing import NamedTuple

import numpy as np
import torch

from agents.encoder import Rows
from agents.encoders import make_encoder
from agents.ppo.advantages import NO_ROW, estimate_advantages, next_rows
from agents.ppo.network import AircraftNetwork
from agents.settings import PpoSettings
from fleet_env import Scenario
from fleet_env.simulator import make_simulator


class Decisions(NamedTuple):
    features: np.ndarray
    masks: np.ndarray
    choices: np.ndarray
    log_probs: np.ndarray
    accounts: np.ndarray  # who pays: an aircraft or a fleet, in one episode
    days: np.ndarray
    earned: np.ndarray


class Batch(NamedTuple):
    features: torch.Tensor
    masks: torch.Tensor
    choices: torch.Tensor
    log_probs: torch.Tensor
    advantages: torch.Tensor
    returns: torch.Tensor


class Collector:
    """A step runs from one of an account's decisions to its next, so idle days make no rows."""

    def __init__(
        self,
        scenario: Scenario,
        settings: PpoSettings,
        fleets: int,
        network: AircraftNetwork,
        rng: np.random.Generator,
    ) -> None:
        self._scenario, self._settings, self._network, self._rng = scenario, settings, network, rng
        self._simulator = make_simulator(scenario, fleets)
        self._encoder = make_encoder(scenario, settings)
        self._aircraft_per_account = scenario.aircraft if settings.shared_bill else 1
        self._accounts = fleets * scenario.aircraft // self._aircraft_per_account
        self._decisions: list[Decisions] = []
        self._day, self._first_account = 0, 0
        self._start_episodes()

    def collect(self) -> Batch | None:
        """Play a rollout. A decision whose step has not ended yet waits for a later batch."""
        settings = self._settings
        with torch.no_grad():
            for _ in range(settings.rollout_days):
                self._play_day()
            if not self._decisions:
                return None
            made = Decisions(*map(np.concatenate, zip(*self._decisions, strict=True)))
            values = self._network.values(torch.from_numpy(made.features)).numpy()
        following = next_rows(made.accounts)
        advantages = estimate_advantages(
            following, made.days, made.earned, values, settings.gamma, settings.gae_lambda
        )
        ended = following != NO_ROW
        waiting = ~ended & (made.accounts >= self._first_account)
        self._decisions = [Decisions(*(each[waiting] for each in made))]
        columns = (*made[:4], advantages, advantages + values)
        return Batch(*(torch.from_numpy(each[ended]) for each in columns)) if ended.any() else None

    def _start_episodes(self) -> None:
        fleets = self._simulator.fleets
        self._observations = self._simulator.reset([self._rng] * fleets)
        self._encoder.reset(fleets)
        self._first_account += self._accounts
        self._earned, self._discount = np.zeros(self._accounts), np.ones(self._accounts)

    def _play_day(self) -> None:
        simulator, before = self._simulator, self._observations
        actions = self._encoder.act(before, simulator.masks(), self._sample)
        self._observations, _ = simulator.step(actions)
        costs = self._encoder.shaped_costs(simulator, before, self._observations)
        charged = costs.sum(axis=1) if self._settings.shared_bill else costs.ravel()
        self._earned -= self._discount * charged * self._scenario.reward_scale
        self._discount *= self._settings.gamma
        self._day += 1
        if simulator.finished:
            self._start_episodes()

    def _sample(self, rows: Rows) -> np.ndarray:
        logits = self._network.logits(torch.from_numpy(rows.features), torch.from_numpy(rows.masks))
        log_probs = logits.log_softmax(dim=0).numpy()
        running = np.exp(log_probs).cumsum(axis=0)
        choices = (running <= self._rng.random(len(rows.masks)) * running[-1]).sum(axis=0)
        accounts = rows.aircraft // self._aircraft_per_account
        self._decisions.append(
            Decisions(
                rows.features,
                rows.masks,
                choices,
                log_probs[choices, np.arange(len(choices))],
                accounts + self._first_account,
                np.full(len(choices), self._day),
                self._earned[accounts],
            )
        )
        self._earned[accounts], self._discount[accounts] = 0, 1
        return choices
