"""The training loop: learn, and now and then evaluate and save."""

import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch

from agents.checkpoint import Checkpoint
from agents.files import POLICY_FILE
from agents.policy import TrainedPolicy
from agents.ppo.learner import Learner
from fleet_env.rollout import play

EVALUATIONS = 8
MAX_SECONDS_UNSAVED = 120


class Training:
    """A run under way. Between its legs it is saved, and may move to another worker."""

    def __init__(self, run: Checkpoint) -> None:
        self.run = run
        torch.set_num_threads(1)
        # A resumed run meets new episodes, not its first ones again.
        seed = int(np.random.SeedSequence([run.seed, run.steps]).generate_state(1)[0])
        self.learner = Learner(run.scenario, run.settings, seed)
        if run.arrays:
            run.restore(self.learner.network, self.learner.optimiser)
        self._policy = TrainedPolicy(run.scenario, self.learner.network, run.settings)
        self._is_best = False

    def advance(self, on_progress: Callable[[Checkpoint], None] = lambda run: None) -> None:
        """Learn until the next evaluation, or until it is time to save."""
        torch.set_num_threads(1)  # the network is too small to gain from more
        run, learner = self.run, self.learner
        started, deadline = time.monotonic() - run.seconds, run.seconds + MAX_SECONDS_UNSAVED
        stage = self._stage
        while self._stage == stage and run.seconds < deadline:
            learner.learn(1 - run.share_done)
            run.steps += learner.steps_per_round
            run.seconds = time.monotonic() - started
            on_progress(run)
        self._is_best = False
        # With a budget in steps, the clock must have no say in which policy is kept.
        if self._stage > stage or run.budget.steps is None:
            point = {"steps": run.steps, "seconds": run.seconds} | _evaluate(self._policy, run)
            self._is_best = all(point["score"] <= earlier["score"] for earlier in run.curve)
            run.curve.append(point)
        run.capture(learner.network, learner.optimiser)

    def save(self, folder: Path) -> None:
        """The checkpoint, and before it the policy if it is the best so far."""
        if self._is_best:
            self._policy.save(folder / POLICY_FILE)
        self.run.save(folder)

    @property
    def _stage(self) -> int:
        return int(self.run.share_done * EVALUATIONS)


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
