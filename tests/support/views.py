"""A small environment of each kind of problem, and of the decision view."""

import gymnasium as gym
import pytest

VIEWS = {
    "Cooling": {"aircraft": 2, "days": 12},
    "Dispatch": {"days": 12},
    "Lifecycle": {"days": 12},
    "Decisions": {"scenario": "cooling", "aircraft": 3, "days": 60},
}
each_view = pytest.mark.parametrize("view", VIEWS)


def make(view, **keywords):
    return gym.make(f"fleet_env:FleetEnv/{view}-v0", **VIEWS[view] | keywords)


def make_vec(view, fleets=3, **keywords):
    return gym.make_vec(f"fleet_env:FleetEnv/{view}-v0", fleets, **VIEWS[view] | keywords)


def episode(env, seed=0):
    """Each step's five results, after the reset's two."""
    env.action_space.seed(seed)
    steps = [env.reset(seed=seed), env.step(env.action_space.sample())]
    while not steps[-1][3]:
        steps.append(env.step(env.action_space.sample()))
    return steps
