"""Steps a second, with observations and masks, against CartPole's."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import gymnasium as gym
import numpy as np

from baselines.catalogue import make_baseline
from benchmarks.measure import Row, rate, seconds_each
from fleet_env import load_scenario
from fleet_env.env import make_simulator
from fleet_env.rollout import mornings

DAYS, SINGLE_EPISODES = 365, 32
# A wide batch repeats these fleets. With fewer, the processor would learn their branches by heart.
BATCH, WIDE_BATCH = 256, 2048
# A real policy leaves most parts alone. Random choices, as in early training, are the worst case.
AGENTS = ("preventive", "random")


def measure() -> Iterator[Row]:
    for agent in AGENTS:
        ours, theirs = seconds_each(batch(agent, BATCH, threads=1), cart_pole())
        work = f"{BATCH} cooling fleets, one core, `{agent}` actions"
        yield _beside_cart_pole(work, ours, theirs, at_least=4)
    for agent in AGENTS:
        one, two = seconds_each(*(batch(agent, WIDE_BATCH, threads) for threads in (1, 2)))
        work = f"{WIDE_BATCH:,} cooling fleets, two cores, `{agent}` actions"
        yield Row(work, rate(two, "steps"), f"one core, {rate(one, 'steps')}", one / two, "x", 1.7)
    for name in ("cooling", "engines", "brakes"):
        ours, theirs = seconds_each(single(name, "random"), cart_pole())
        yield _beside_cart_pole(f"a single {name} env, `random` actions", ours, theirs, 0.4)


def _beside_cart_pole(work: str, ours: np.ndarray, theirs: np.ndarray, at_least: float) -> Row:
    baseline = f"CartPole, {rate(theirs, 'steps')}"
    return Row(work, rate(ours, "steps"), baseline, theirs / ours, "x", at_least)


def cart_pole() -> Callable[[], int]:
    env = gym.make("CartPole-v1")
    pushes = np.random.default_rng(0).integers(2, size=10_000).tolist()

    def work() -> int:
        env.reset(seed=0)
        for push in pushes:
            _, _, fell, lasted, _ = env.step(push)
            if fell or lasted:
                env.reset()
        return len(pushes)

    return work


def single(name: str, agent: str) -> Callable[[], int]:
    env: Any = gym.make(f"FleetEnv/{name.title()}-v0", days=DAYS)
    episodes = _recording(name, agent, SINGLE_EPISODES).swapaxes(0, 1).copy()

    def work() -> int:
        for seed, actions in enumerate(episodes):
            _replay(env, seed, actions)
        return SINGLE_EPISODES * DAYS

    return work


def batch(agent: str, fleets: int, threads: int) -> Callable[[], int]:
    envs = gym.make_vec("FleetEnv/Cooling-v0", fleets, days=DAYS, threads=threads)
    actions = np.tile(_recording("cooling", agent, BATCH), (1, fleets // BATCH, 1))

    def work() -> int:
        _replay(envs, [fleet % BATCH for fleet in range(fleets)], actions)
        return fleets * DAYS

    return work


def _replay(env: Any, seed: int | list[int], actions: np.ndarray) -> None:
    action_masks = env.unwrapped.action_masks
    env.reset(seed=seed)
    for action in actions:
        action_masks()
        env.step(action)


@cache
def _recording(name: str, agent: str, fleets: int) -> np.ndarray:
    """(day, fleet, entry): an agent's actions, so that its own time is not counted."""
    scenario = load_scenario(name, days=DAYS)
    simulator = make_simulator(scenario, fleets)
    days = mornings(make_baseline(agent, scenario), simulator, range(fleets))
    return np.array([each.actions for each in days if each.actions is not None], np.int64)
