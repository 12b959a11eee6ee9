"""An agent's episodes as a Minari dataset, for offline learning."""

import json
import re
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import gymnasium as gym
import numpy as np

from fleet_bench.evaluation import check_run
from fleet_bench.jobs.episodes import episode_seeds, on_episodes
from fleet_env import DecisionPolicy, InputError, Policy
from fleet_env.errors import import_extra, require_at_most, suggest
from fleet_env.kinds import KINDS
from fleet_env.rollout import mornings, policy_seeds
from fleet_env.scenarios.loading import ScenarioLike, as_scenario
from fleet_env.simulator import Simulator, make_simulator

__all__ = ["export_episodes"]

MAX_EPISODE_VALUES = 2_000_000_000
VERSIONED = re.compile(r".+-v\d+")


def export_episodes(
    scenario: ScenarioLike,
    agent: str,
    dataset_id: str,
    *,
    episodes: int = 10,
    seed: int = 0,
    view: str = "daily",
    on_progress: Callable[[int, int], None] = lambda done, total: None,
) -> Any:
    """Store an agent's episodes in Minari's folder, for offline learning.

    Args:
        scenario: A name, a path or a `Scenario`. Its split is `train` unless it says otherwise.
        agent: Who plays: anything that `--agent` takes.
        dataset_id: A new name, such as `"cooling/milp-v0"`. One with no version gets `-v0`.
        episodes: How many to store.
        seed: Chooses the episodes.
        view: `"daily"`, or `"decisions"` for the decision view with its shaped reward. That needs
            an agent that answers questions, such as `sb3-ppo`.
        on_progress: Is called with the number of stored episodes, and their total.

    Returns:
        The `MinariDataset`.

    Raises:
        InputError: An argument cannot be used, Minari is not installed, or the agent failed.
    """
    scenario, dataset_id = as_scenario(scenario), _with_version(dataset_id)
    a_day = make_simulator(scenario, 1).layout.size + int(scenario.choice_counts.sum())
    what = f"scenario {scenario.name}, days x observation and mask values"
    require_at_most(MAX_EPISODE_VALUES, scenario.days * a_day, what)
    (spec,) = check_run(scenario, [agent], episodes, seed)
    minari = import_extra("minari", "minari")
    # The scenario goes in as plain values, so that `recover_environment` needs no file of it.
    values = json.loads(scenario.model_dump_json())
    policy, seeds = spec.make(scenario), episode_seeds(seed, episodes)
    if view == "daily":
        env = gym.make(KINDS[scenario.kind].env_id, scenario=values)
        record = partial(_daily_episode, policy, make_simulator(scenario, 1))
    elif view != "decisions":
        raise InputError(f"view = {view!r}, {suggest(view, ('daily', 'decisions'))}")
    elif isinstance(policy := getattr(policy, "unwrapped", policy), DecisionPolicy):
        env = gym.make("FleetEnv/Decisions-v0", scenario=values, skip=policy.skip)
        record = partial(_decision_episode, policy, env)
    else:
        raise InputError(
            f"agent {agent} acts on the daily view, and answers no questions; export a "
            "DecisionPolicy, such as sb3-ppo or a run of it"
        )
    try:
        with warnings.catch_warnings(action="ignore"):  # about an author and a link
            dataset = minari.create_dataset_from_buffers(
                dataset_id, [], env, algorithm_name=agent, requirements=["fleet-env"]
            )
    except (ValueError, OSError) as error:  # a name that is taken, or too long
        raise InputError(f"dataset {dataset_id}: {error}") from None
    try:
        for done, each in enumerate(seeds, 1):
            episode = on_episodes(agent, record, [each])
            steps = np.arange(len(episode["rewards"]))
            buffer = minari.data_collector.EpisodeBuffer(
                seed=each, terminations=steps < 0, truncations=steps == steps[-1], **episode
            )
            dataset.update_dataset_from_buffer([buffer])
            on_progress(done, episodes)
    finally:
        if not dataset.total_episodes:
            minari.delete_dataset(dataset_id)
    return dataset


def _with_version(dataset_id: str) -> str:
    """Minari stores a name that it cannot parse, and can then list no dataset at all."""
    *namespace, name = parts = dataset_id.split("/")
    if not all(re.fullmatch(r"[-\w]+", part) for part in parts):
        fault = "should be like cooling/milp-v0, in letters, digits, - and _"
    elif namespace and len(namespace[0]) < 2:
        fault = "Minari needs at least two characters before the first /"
    elif any(part.lower() == "data" or VERSIONED.fullmatch(part) for part in namespace):
        fault = "a part before a / cannot be data or end like -v0, as Minari's own folders do"
    else:
        return dataset_id if VERSIONED.fullmatch(name) else f"{dataset_id}-v0"
    raise InputError(f"dataset {dataset_id}: {fault}")


def _daily_episode(policy: Policy, simulator: Simulator, seeds: Sequence[int]) -> dict[str, Any]:
    days = mornings(policy, simulator, seeds)
    observations, masks, actions, rewards, rejected = zip(
        *((*day, simulator.metrics()["rejected_actions"]) for day in days), strict=True
    )
    chosen, allowed = np.concatenate(actions[:-1]).astype(np.int64), np.concatenate(masks)
    # A mask judges each choice alone, but bookings can swap places. A day's action that was
    # carried out whole was possible, so its mask must allow it.
    whole = np.flatnonzero(np.diff(np.concatenate(rejected)) == 0)
    counts = simulator.scenario.choice_counts
    allowed[whole[:, None], counts.cumsum() - counts + chosen[whole]] = True
    return {
        "observations": np.concatenate(observations),
        "actions": chosen,
        "rewards": np.concatenate(rewards[1:]),
        "infos": {"action_mask": allowed},
    }


def _decision_episode(policy: DecisionPolicy, env: Any, seeds: Sequence[int]) -> dict[str, Any]:
    policy.reset(policy_seeds(seeds))
    question, info = env.reset(seed=seeds[0])
    steps, is_over = [(question, 0, 0.0, info["cost"], info["days"])], False
    while not is_over:
        answer = policy.answer_for(question[None], np.zeros(1, int))
        question, reward, _, is_over, info = env.step(answer)
        steps.append((question, int(np.ravel(answer)[0]), reward, info["cost"], info["days"]))
    questions, answers, rewards, costs, days = map(np.array, zip(*steps, strict=True))
    return {
        "observations": questions,
        "actions": answers[1:],
        "rewards": rewards[1:],
        "infos": {"cost": costs, "days": days},
    }
