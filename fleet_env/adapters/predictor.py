"""Run a policy one `predict` call at a time, as Stable-Baselines3 runs its models."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from fleet_env.errors import InputError
from fleet_env.kinds import KINDS

if TYPE_CHECKING:
    from fleet_env.policy import Policy


class Predictor:
    """Gives a policy the masks and the resets that the caller of `predict` leaves out."""

    def __init__(self, policy: "Policy") -> None:
        self._scenario, self._size = policy.scenario, policy.layout.size
        inference = KINDS[policy.scenario.kind].load("inference")
        self._inference = inference(policy.scenario, policy.layout)
        self._mask_size = int(policy.scenario.choice_counts.sum())
        self._episodes = self._days = 0
        self._yesterday: tuple[np.ndarray, np.ndarray] | None = None  # observations and actions

    def predict(
        self, policy: "Policy", observation: Any, episode_start: Any, action_masks: Any
    ) -> np.ndarray:
        given = self._checked(observation)
        observations = given.reshape(-1, self._size)
        fleets = len(observations)
        if action_masks is None:
            masks = self._inference.masks(observations)
        else:
            masks = _flags(action_masks, "action_masks", fleets, self._mask_size)
        if self._is_first_day(observations, episode_start):
            policy.reset(list(range(self._episodes, self._episodes + fleets)))
            self._episodes, self._days = self._episodes + fleets, 0
        actions = np.array(policy.act(observations.copy(), masks))
        self._yesterday, self._days = (observations, actions.copy()), self._days + 1
        return actions if given.ndim == 2 else actions[0]

    def _checked(self, observation: Any) -> np.ndarray:
        if isinstance(observation, Mapping):
            observation = observation.get("observation")
        try:
            given = np.array(observation, np.float32, order="C")
        except (TypeError, ValueError):
            raise InputError(
                f"predict takes an observation, not this {type(observation).__name__}"
            ) from None
        if given.ndim > 2 or given.shape[-1:] != (self._size,) or not given.size:
            raise InputError(
                f"the observation has shape {given.shape}, but the policy was made for scenario "
                f"{self._scenario.name}, whose daily observation has {self._size} values"
            )
        if not (given.min() >= 0 and given.max() <= 1):
            raise InputError("the observation is not within [0, 1]; do not normalise it")
        return given

    def _is_first_day(self, observations: np.ndarray, episode_start: Any) -> bool:
        if self._yesterday is None or len(self._yesterday[0]) != len(observations):
            return True
        if episode_start is None:
            return self._days >= self._scenario.days or bool(self._restarted(observations).any())
        starts = _flags(episode_start, "episode_start", len(observations), 1)[:, 0]
        # `evaluate_policy` leaves the flag set for an environment that has played its share.
        if starts.any() and not starts.all() and self._restarted(observations)[starts].any():
            raise InputError("episode_start: the episodes of a batch must start together")
        return bool(starts.all())

    def _restarted(self, observations: np.ndarray) -> np.ndarray:
        assert self._yesterday is not None
        return self._inference.restarted(*self._yesterday, observations)


def _flags(values: Any, name: str, fleets: int, each: int) -> np.ndarray:
    flags = np.array(values, bool)
    if flags.size != fleets * each:
        raise InputError(f"{name} has {flags.size} values; it should have {fleets * each}")
    return flags.reshape(fleets, each)
