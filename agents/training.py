"""The training loop: learn, and now and then evaluate and save."""

import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch

from agents.checkpoint import Checkpoint
from agents.policy import POLICY_FILE, TrainedPolicy
from agents.ppo import build_ppo
from fleet_env.rollout import play

EVALUATIONS = 8
MAX_SECONDS_UNSAVED = 120


def train(run: Checkpoint, folder: Path, on_progress: Callable[[Checkpoint], None]) -> None:
    """Spend what is left of a run's budget. The best policy so far is saved in `folder` too."""
    torch.set_num_threads(1)  # the network is too small to gain from more
    scenario, settings = run.scenario, run.settings
    # A resumed run meets new episodes, not its first ones again.
    seed = int(np.random.SeedSequence([run.seed, run.steps]).generate_state(1)[0])
    model, network = build_ppo(scenario, settings, seed, lambda: 1 - run.share_done)
    optimiser = model.policy.optimizer
    if run.arrays:
        run.restore(network, optimiser)
    else:
        run.save(folder)
    policy = TrainedPolicy(scenario, network, settings.attention)
    started = time.monotonic() - run.seconds
    saved_share, saved_seconds = run.share_done, run.seconds

    while run.share_done < 1:
        model.learn(1, reset_num_timesteps=False)  # one rollout and one update
        run.steps += model.n_envs // scenario.aircraft * settings.rollout_days
        run.seconds = time.monotonic() - started
        new_stage = int(run.share_done * EVALUATIONS) > int(saved_share * EVALUATIONS)
        if new_stage or run.seconds - saved_seconds > MAX_SECONDS_UNSAVED:
            point = {"steps": run.steps, "seconds": run.seconds} | _evaluate(policy, run)
            if all(point["cost"] <= earlier["cost"] for earlier in run.curve):
                policy.save(folder / POLICY_FILE)
            run.curve.append(point)
            run.capture(network, optimiser)
            run.save(folder)
            saved_share, saved_seconds = run.share_done, run.seconds
        on_progress(run)


def _evaluate(policy: TrainedPolicy, run: Checkpoint) -> dict[str, float]:
    """The cost on the train split, always on the same episodes, which no benchmark seed gives."""
    seeds = [2**63 + episode for episode in range(run.settings.evaluation_episodes)]
    costs = play(policy, run.scenario, seeds)["cost"]
    return {
        "cost": float(costs.mean()),
        "cost_error": float(costs.std() / max(1, len(costs) - 1) ** 0.5),
    }
