"""Play a policy through whole episodes."""

from collections.abc import Sequence

import numpy as np

from fleet_env.env import make_simulator
from fleet_env.policy import Policy
from fleet_env.scenarios.schema import Scenario
from fleet_env.simulator import Simulator


def play(policy: Policy, scenario: Scenario, seeds: Sequence[int]) -> dict[str, np.ndarray]:
    """Each metric for the episodes that `env.reset(seed=...)` starts with these seeds."""
    simulator = play_out(policy, scenario, seeds)
    return dict(getattr(policy, "counts", {})) | simulator.metrics()


def play_out(policy: Policy, scenario: Scenario, seeds: Sequence[int]) -> Simulator:
    """The simulator at the end of those episodes."""
    simulator = make_simulator(scenario, len(seeds))
    observations = simulator.reset([np.random.default_rng(seed) for seed in seeds])
    # A policy's seeds are one-way hashes, so that it cannot replay the episode's luck.
    policy.reset([int(np.random.SeedSequence([seed, 1]).generate_state(1)[0]) for seed in seeds])
    while not simulator.finished:
        observations, _ = simulator.step(policy.act(observations, simulator.masks()))
    return simulator
