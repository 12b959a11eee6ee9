"""How long a new process takes to be of use, once the kernels are compiled and cached."""

import subprocess
import sys
from collections.abc import Callable, Iterator

from benchmarks.measure import Row, duration, seconds_each

FIRST_STEP = """
import gymnasium as gym
env = gym.make("{}")
env.reset(seed=0)
env.step(env.action_space.sample())
"""


def measure() -> Iterator[Row]:
    cart_pole, bare = _python("-c", FIRST_STEP.format("CartPole-v1")), _python("-c", "")
    for name in ("Cooling", "Engines", "Brakes", "Dispatch", "Lifecycle"):
        program = FIRST_STEP.format(f"fleet_env:FleetEnv/{name}-v0")
        ours, theirs = seconds_each(_python("-c", program), cart_pole, rounds=3)
        work, baseline = f"`gym.make` and a first step, {name.lower()}", duration(theirs)
        yield Row(work, duration(ours), f"CartPole, {baseline}", ours, " s", at_most=1.5)
    ours, theirs = seconds_each(_python("-m", "fleet_bench", "--help"), bare, rounds=3)
    baseline = f"Python alone, {duration(theirs)}"
    yield Row("`fleet-env --help`", duration(ours), baseline, ours, " s", at_most=0.5)


def _python(*arguments: str) -> Callable[[], int]:
    def work() -> int:
        subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)
        return 1

    return work
