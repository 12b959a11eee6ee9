"""Play a policy through whole episodes."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fleet_env.policy import Policy
from fleet_env.scenarios.schema import Scenario
from fleet_env.simulator import Simulator, make_simulator


class Morning(NamedTuple):
    observations: np.ndarray
    masks: np.ndarray
    actions: np.ndarray | None
    rewards: np.ndarray  # of the day before


def play(policy: Policy, scenario: Scenario, seeds: Sequence[int]) -> dict[str, np.ndarray]:
    """Each metric for the episodes that `env.reset(seed=...)` starts with these seeds."""
    simulator = play_out(policy, scenario, seeds)
    return dict(getattr(policy, "counts", {})) | simulator.metrics()


def play_out(policy: Policy, scenario: Scenario, seeds: Sequence[int]) -> Simulator:
    """The simulator at the end of those episodes."""
    simulator = make_simulator(scenario, len(seeds))
    for _ in mornings(policy, simulator, seeds):
        pass
    return simulator


def policy_seeds(seeds: Sequence[int]) -> list[int]:
    """One-way hashes of the episodes' seeds, so that a policy cannot replay their random draws."""
    return [int(np.random.SeedSequence([seed, 1]).generate_state(1)[0]) for seed in seeds]


def mornings(policy: Policy, simulator: Simulator, seeds: Sequence[int]) -> Iterator[Morning]:
    """Each morning of those episodes, before its day is run, and then the one after the last."""
    observations = simulator.reset([np.random.default_rng(seed) for seed in seeds])
    policy.reset(policy_seeds(seeds))
    rewards = np.zeros(len(seeds))
    while not simulator.finished:
        masks = simulator.masks()
        actions = policy.act(observations, masks)
        yield Morning(observations, masks, actions, rewards)
        observations, rewards = simulator.step(actions)
    yield Morning(observations, simulator.masks(), None, rewards)
