"""Steps a second, with observations and masks, against CartPole's."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import gymnasium as gym
import numpy as np

from baselines.catalogue import make_baseline
from benchmarks.measure import Row, rate, seconds_each
from fleet_bench.jobs.agent_specs import make_agent
from fleet_env import load_scenario
from fleet_env.rollout import mornings
from fleet_env.simulator import make_simulator

DAYS, SINGLE_EPISODES, QUESTIONS = 365, 32, 1500
# A wide batch repeats these fleets. With fewer, the processor would learn their branches by heart.
BATCH, WIDE_BATCH, WIDE_ROUNDS = 256, 4096, 45
# A real policy leaves most parts alone. Random choices, as in early training, are the worst case.
AGENTS = ("preventive", "random")


def measure() -> Iterator[Row]:
    for agent in AGENTS:
        ours, theirs = seconds_each(batch(agent), cart_pole())
        work = f"{BATCH} cooling fleets, one core, `{agent}` actions"
        yield _beside_cart_pole(work, ours, theirs, at_least=4)
    for agent in AGENTS:
        yield from _on_two_cores(agent)
    for name in ("cooling", "engines", "brakes"):
        ours, theirs = seconds_each(single(name, "random"), cart_pole())
        yield _beside_cart_pole(f"a single {name} env, `random` actions", ours, theirs, 0.4)
    for agent in ("sb3-ppo", "random-answers"):
        for count, at_least in ((BATCH, 3), (1, 0.5)):
            ours, theirs = seconds_each(decisions(agent, count), cart_pole())
            envs = f"{count} decision envs, one core" if count > 1 else "a single decision env"
            yield _beside_cart_pole(f"{envs}, `{agent}`", ours, theirs, at_least)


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
            env.reset(seed=seed)
            _replay(env, actions)
        return SINGLE_EPISODES * DAYS

    return work


def batch(agent: str) -> Callable[[], int]:
    envs = gym.make_vec("FleetEnv/Cooling-v0", BATCH, days=DAYS, threads=1)

    def work() -> int:
        envs.reset(seed=0)
        _replay(envs, _recording("cooling", agent, BATCH))
        return BATCH * DAYS

    return work


def decisions(agent: str, count: int) -> Callable[[], int]:
    """The decision view of cooling. The agent's answers are recorded first, and then replayed."""
    name, rng = "FleetEnv/Decisions-v0", np.random.default_rng(0)
    env: Any = gym.make_vec(name, count, scenario="cooling", threads=1)
    questions, answers = env.reset(seed=0)[0], []
    policy: Any = make_agent(agent, env.unwrapped.scenario)
    for _ in range(QUESTIONS):
        yes = policy.answer(questions) if agent == "sb3-ppo" else rng.random(count) < 0.5
        answers.append(yes.astype(int) if count > 1 else int(yes[0]))
        questions = env.step(yes)[0]
    env, episodes = (env, 1) if count > 1 else (gym.make(name, scenario="cooling"), 8)

    def work() -> int:
        for _ in range(episodes):
            env.reset(seed=0)
            for each in answers:
                env.step(each)
        return episodes * count * QUESTIONS

    return work


def _on_two_cores(agent: str) -> Iterator[Row]:
    """Two halves that never wait for each other show how much the second core has to give."""
    actions = np.tile(_recording("cooling", agent, BATCH), (1, WIDE_BATCH // BATCH, 1))
    first, second = (_stretches(half, threads=1) for half in np.split(actions, 2, axis=1))
    with ThreadPoolExecutor(1) as other:

        def halves() -> int:
            theirs = other.submit(first)
            return second() + theirs.result()

        wholes = (_stretches(actions, threads) for threads in (1, 2))
        one, two, apart = seconds_each(*wholes, halves, rounds=WIDE_ROUNDS)
    work = f"{WIDE_BATCH:,} cooling fleets, two cores, `{agent}` actions"
    baseline = f"one core, {rate(one, 'steps')}"
    yield Row(work, rate(two, "steps"), baseline, one / two, at_least=1.7)
    yield Row("the same as two separate halves", rate(apart, "steps"), baseline, one / apart)


def _stretches(actions: np.ndarray, threads: int) -> Callable[[], int]:
    """Each call plays the episodes' next few days."""
    fleets = actions.shape[1]
    envs = gym.make_vec("FleetEnv/Cooling-v0", fleets, days=DAYS, threads=threads)
    envs.reset(seed=[fleet % BATCH for fleet in range(fleets)])  # type: ignore[arg-type]
    stretches = iter(np.array_split(actions, WIDE_ROUNDS + 1))

    def work() -> int:
        _replay(envs, days := next(stretches))
        return fleets * len(days)

    return work


def _replay(env: Any, actions: np.ndarray) -> None:
    action_masks = env.unwrapped.action_masks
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
