"""Today's interface and behaviour as plain values, to compare with the recorded ones."""

import inspect
import pkgutil
from enum import Enum

import gymnasium as gym
import numpy as np
import typer

import fleet_env
from fleet_bench.cli import app
from fleet_bench.evaluation import benchmark

TRACE_DAYS = 400
# Long enough for parts to wear out, and short enough for the slow planners.
COST_DAYS = {"cooling": 400, "engines": 400, "brakes": 800, "dispatch": 12, "lifecycle": 150}


def parameters(function):
    """Each one's name, kind and default. A default that is no plain value is only marked."""
    described = []
    for each in inspect.signature(function).parameters.values():
        entry = {"name": each.name, "kind": each.kind.name}
        if each.default is not each.empty:
            is_plain = isinstance(each.default, str | int | float | None)
            entry["default"] = each.default if is_plain else "..."
        described.append(entry)
    return described


def signature(name):
    """The parameters of `module:name` or `module:Class.member`, or None if it takes none."""
    value = pkgutil.resolve_name(name)
    is_error = isinstance(value, type) and issubclass(value, Exception)
    return parameters(value) if callable(value) and not is_error else None


def commands(group=None, prefix=""):
    """Every command's arguments and flags, with their defaults and choices."""
    found = {}
    for name, command in (group or typer.main.get_command(app)).commands.items():
        if hasattr(command, "commands"):
            found |= commands(command, f"{prefix}{name} ")
            continue
        arguments = [each for each in command.params if not each.opts[0].startswith("-")]
        found[prefix + name] = {
            "arguments": [_option(each) for each in arguments],
            "flags": {
                flag: _option(each)
                for each in command.params
                for flag in each.opts + each.secondary_opts
                if flag.startswith("-")
            },
        }
    return found


def _option(option):
    default = option.default
    return {
        "required": option.required,
        "default": default if isinstance(default, int | float | None) else str(default),
        "takes_value": not getattr(option, "is_flag", False),
        "choices": list(type(default).__members__) if isinstance(default, Enum) else [],
    }


def trace(env_id):
    """Sums over each 50 days of seeded actions, a few of which the masks forbid."""
    arguments = {"scenario": "cooling", "aircraft": 5} if env_id == "Fleet-v0" else {}
    env = gym.make(f"FleetEnv/{env_id}", days=TRACE_DAYS, **arguments)
    observation, _ = env.reset(seed=11)
    # The legacy generator's stream is fixed for good, which a Generator's is not.
    rng, counts = np.random.RandomState(0), env.action_space.nvec
    weights = rng.random_sample(len(observation)), rng.random_sample(counts.sum())
    days = []
    for _ in range(TRACE_DAYS):
        mask = env.unwrapped.action_masks()
        action = rng.randint(counts) * (rng.random_sample(len(counts)) < 0.02)
        observation, reward, terminated, truncated, info = env.step(action)
        days.append([observation @ weights[0], mask @ weights[1], reward, terminated, truncated])
    return {
        "spaces": [len(observation), len(counts), int(counts.sum())],
        "fields": {name: field.start for name, field in env.unwrapped.layout.fields.items()},
        "sums": np.reshape(days, (-1, 50, 5)).sum(axis=1).ravel().tolist(),
        "metrics": info["metrics"],
    }


def costs(name, agent):
    scenario = fleet_env.load_scenario(name, split="test", days=COST_DAYS[name])
    result = benchmark(scenario, [agent], episodes=2, seed=5, workers=1)
    return result["agents"][agent]["per_episode"]["cost"]
