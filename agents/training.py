"""The training loop: learn, and now and then evaluate and save."""

import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch

from agents.checkpoint import Checkpoint
from agents.files import POLICY_FILE
from agents.policy import TrainedPolicy
from agents.ppo import Learner
from fleet_env.rollout import play

EVALUATIONS = 8
MAX_SECONDS_UNSAVED = 120


def train(run: Checkpoint, folder: Path, on_progress: Callable[[Checkpoint], None]) -> None:
    """Spend what is left of a run's budget. The best policy so far is saved in `folder` too."""
    torch.set_num_threads(1)  # the network is too small to gain from more
    scenario, settings = run.scenario, run.settings
    # A resumed run meets new episodes, not its first ones again.
    seed = int(np.random.SeedSequence([run.seed, run.steps]).generate_state(1)[0])
    learner = Learner(scenario, settings, seed)
    network, optimiser = learner.network, learner.optimiser
    if run.arrays:
        run.restore(network, optimiser)
    else:
        run.save(folder)
    policy = TrainedPolicy(scenario, network, settings)
    started = time.monotonic() - run.seconds
    saved_share, saved_seconds = run.share_done, run.seconds

    while run.share_done < 1:
        learner.learn(1 - run.share_done)
        run.steps += learner.steps_per_round
        run.seconds = time.monotonic() - started
        new_stage = int(run.share_done * EVALUATIONS) > int(saved_share * EVALUATIONS)
        if new_stage or run.seconds - saved_seconds > MAX_SECONDS_UNSAVED:
            point = {"steps": run.steps, "seconds": run.seconds} | _evaluate(policy, run)
            if all(point["score"] <= earlier["score"] for earlier in run.curve):
                policy.save(folder / POLICY_FILE)
            run.curve.append(point)
            run.capture(network, optimiser)
            run.save(folder)
            saved_share, saved_seconds = run.share_done, run.seconds
        on_progress(run)


def _evaluate(policy: TrainedPolicy, run: Checkpoint) -> dict[str, float]:
    """The cost on the train split, always on the same episodes, which no benchmark seed gives.

    The score adds the surcharges, so that the best policy is not the one that gambles most.
    """
    settings = run.settings
    seeds = [2**63 + episode for episode in range(settings.evaluation_episodes)]
    totals = play(policy, run.scenario, seeds)
    costs = totals["cost"]
    scores = (
        costs
        + settings.failure_surcharge * totals.get("failures", 0)
        + settings.aog_day_surcharge * totals.get("aog_days", 0)
    )
    return {
        "cost": float(costs.mean()),
        "cost_error": float(costs.std() / max(1, len(costs) - 1) ** 0.5),
        "score": float(scores.mean()),
    }
