"""The training loop: learn, and now and then evaluate and save."""

import time
from collections.abc import Callable
from pathlib import Path

from agents.checkpoint import Checkpoint
from fleet_env import Policy
from fleet_env.rollout import play
from fleet_env.runtime.torch_state import one_thread

EVALUATIONS = 8
MAX_SECONDS_UNSAVED = 120


class Training:
    """A run under way. Between its segments it is saved, and may move to another worker."""

    def __init__(self, run: Checkpoint) -> None:
        with one_thread():
            self.run, self.learner = run, run.make_learner()
            self._is_best = False
            if (
                run.arrays and not run.steps and not run.curve
            ):  # the weights of --init may stay best
                self._add_point()

    @one_thread()
    def advance(self, on_progress: Callable[[Checkpoint], None] = lambda run: None) -> None:
        """Learn until the next evaluation, or until it is time to save."""
        run, learner = self.run, self.learner
        started, deadline = time.monotonic() - run.seconds, run.seconds + MAX_SECONDS_UNSAVED
        stage = self._stage
        while self._stage == stage and run.seconds < deadline:
            run.steps += learner.learn(1 - run.share_done)
            run.seconds = time.monotonic() - started
            on_progress(run)
        self._is_best = False
        # With a budget in steps, the clock must have no say in which policy is kept.
        if self._stage > stage or run.budget.steps is None:
            self._add_point()
        run.arrays = learner.state()

    def save(self, folder: Path) -> None:
        """The checkpoint, and before it the policy if it is the best so far."""
        if self._is_best:
            self.learner.save_policy(folder)
        self.run.save(folder)

    def _add_point(self) -> None:
        run = self.run
        point = {"steps": run.steps, "seconds": run.seconds} | _evaluate(self.learner.policy(), run)
        self._is_best = all(point["score"] <= earlier["score"] for earlier in run.curve)
        run.curve.append(point)

    @property
    def _stage(self) -> int:
        return int(self.run.share_done * EVALUATIONS)


def _evaluate(policy: Policy, run: Checkpoint) -> dict[str, float]:
    """The cost on the train split, always on the same episodes, which no benchmark seed gives."""
    settings = run.settings
    seeds = [2**63 + episode for episode in range(settings.evaluation_episodes)]
    totals = play(policy, run.scenario, seeds)
    costs, scores = totals["cost"], settings.score(totals)
    return {
        "cost": float(costs.mean()),
        "cost_error": float(costs.std() / max(1, len(costs) - 1) ** 0.5),
        "score": float(scores.mean()),
    }
