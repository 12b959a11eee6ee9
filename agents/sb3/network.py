"""A Stable-Baselines3 `MlpPolicy` as plain arrays, which acts without torch."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np

from agents.files import TrainedOn
from agents.generalist.context import CONTEXT, YES_LOGIT_BONUS, context_of, with_context
from fleet_env import InputError, Policy, Scenario
from fleet_env.files.storage import open_archive, require_arrays, save_archive
from fleet_env.files.validation import Header, validate
from fleet_env.masks import choice_places

FORMAT, VERSION = "network", 1
MODEL_FILE = "model.zip"
SKIP_KEY = "fleet_env_skip"
ACTIVATIONS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "ReLU": lambda x: np.maximum(x, 0),
    "Tanh": np.tanh,
    "ELU": lambda x: np.where(x > 0, x, np.expm1(np.minimum(x, 0))),
    "LeakyReLU": lambda x: np.maximum(x, 0.01 * x),
    "SiLU": lambda x: x * (1 + np.tanh(x / 2)) / 2,
}
_ACTOR = re.compile(r"(mlp_extractor\.policy_net\.(\d+)|action_net|q_net\.q_net\.(\d+))\.weight")
_WEIGHTS = re.compile(
    r"(mlp_extractor\.(policy|value)_net\.\d+|(action|value)_net|q_net\.q_net\.\d+)\.(weight|bias)"
)


class _Header(Header):
    activation: Literal["ReLU", "Tanh", "ELU", "LeakyReLU", "SiLU"]
    skip: bool
    masked: bool
    trained_on: TrainedOn | None = None


@dataclass(frozen=True)
class Network:
    """Calling it with a scenario gives its policy, on whichever view its shape fits."""

    arrays: dict[str, np.ndarray]  # by their names in Stable-Baselines3
    activation: str
    skip: bool = True  # as the decision view had it in training
    masked: bool = False  # whether it was trained with the daily view's masks
    trained_on: TrainedOn | None = None

    def __post_init__(self) -> None:
        if strays := [name for name in self.arrays if not _WEIGHTS.fullmatch(name)]:
            raise InputError(f"it has {strays[0]}, which is no part of a stock MlpPolicy")
        if not self._layers or any(weight.ndim != 2 for weight, _ in self._layers):
            raise InputError("it has no layers of a stock MlpPolicy")
        inputs = self._layers[0][0].shape[1]
        for weight, bias in self._layers:
            if weight.shape[1] != inputs or bias.shape != (inputs := len(weight),):
                raise InputError("the shapes of its layers do not follow on each other")
        require_arrays(self.arrays, {name: each.shape for name, each in self.arrays.items()})

    @classmethod
    def of(
        cls, tensors: Mapping[str, Any], activation: str, skip: bool, masked: bool = False
    ) -> Self:
        """From a policy's `state_dict`."""
        kept = [name for name in tensors if not name.startswith("q_net_target.")]
        return cls({n: tensors[n].float().numpy().copy() for n in kept}, activation, skip, masked)

    @classmethod
    def load(cls, path: Path) -> Self:
        with open_archive(path, FORMAT, VERSION) as (header, arrays):
            return cls(arrays, **dict(validate(_Header, header, "its header")))

    def save(self, path: Path) -> None:
        header = _Header(**{name: getattr(self, name) for name in _Header.model_fields})
        save_archive(path, FORMAT, VERSION, header.model_dump(exclude_none=True), self.arrays)

    def __call__(self, scenario: Scenario) -> Policy:
        from fleet_env.decisions.policy import DecisionPolicy  # which loads numba
        from fleet_env.decisions.questions import require_fleet

        shape = self._layers[0][0].shape[1], len(self._layers[-1][0])
        if shape == (len(DecisionPolicy.feature_names), 2):
            return DecisionPolicy(scenario, self.answer, skip=self.skip)
        if shape == (len(DecisionPolicy.feature_names) + len(CONTEXT), 2):
            answer = partial(self._answer_in, context_of(require_fleet(scenario, self.skip)))
            return DecisionPolicy(scenario, answer, skip=self.skip)
        policy = _DailyPolicy(scenario, self)
        daily = policy.layout.size, int(scenario.choice_counts.sum())
        if shape != daily:
            raise InputError(
                f"the network has {shape[0]} inputs and {shape[1]} outputs, but the decision view "
                f"needs {len(DecisionPolicy.feature_names)} and 2, and the daily view of "
                f"{scenario.name} {daily[0]} and {daily[1]}"
            )
        return policy

    def outputs(self, inputs: np.ndarray) -> np.ndarray:
        """Row by row, so that rounding does not depend on the batch, and BLAS starts no threads."""
        rows = inputs[:, None]
        for weight, bias in self._layers[:-1]:
            rows = ACTIVATIONS[self.activation](rows @ weight.T + bias)
        return (rows @ self._layers[-1][0].T + self._layers[-1][1])[:, 0]

    def answer(self, questions: np.ndarray) -> np.ndarray:
        return self.outputs(questions).argmax(axis=1)

    def _answer_in(self, context: np.ndarray, questions: np.ndarray) -> np.ndarray:
        no, yes = self.outputs(with_context(questions, context)).T
        return yes + YES_LOGIT_BONUS > no

    def require_alike(self, other: Any) -> None:
        """Refuse weights that training cannot start from."""
        if not isinstance(other, Network) or other.arrays.keys() != self.arrays.keys():
            raise InputError("its weights are of another --algo, or of another number of layers")
        for name, own in self.arrays.items():
            if other.arrays[name].shape != own.shape:
                shapes = f"{other.arrays[name].shape}, not {own.shape}"
                raise InputError(f"its {name} has shape {shapes}; set net_arch to match")
        if other.activation != self.activation:
            raise InputError(f"it uses {other.activation}; set activation_fn to match")

    @cached_property
    def _layers(self) -> list[tuple[np.ndarray, np.ndarray]]:
        found = filter(None, map(_ACTOR.fullmatch, self.arrays))
        ordered = sorted(found, key=lambda match: float(match[2] or match[3] or "inf"))
        return [(self.arrays[each[0]], self.arrays[f"{each[1]}.bias"]) for each in ordered]


class _DailyPolicy(Policy):
    def __init__(self, scenario: Scenario, network: Network) -> None:
        super().__init__(scenario)
        self._network, self._places = network, choice_places(scenario.choice_counts)

    def act(self, observations: np.ndarray, masks: np.ndarray) -> np.ndarray:
        outputs = self._network.outputs(observations)
        if self._network.masked:
            outputs = np.where(masks, outputs, -np.inf)
        return outputs[:, self._places].argmax(axis=2)
