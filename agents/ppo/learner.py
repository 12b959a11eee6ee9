"""Proximal policy optimisation (Schulman et al., 2017), over masked decisions."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import torch

from agents import torch_arrays
from agents.encoders import make_encoder, require_fit
from agents.files import POLICY_FILE
from agents.learner import Learner
from agents.policy import TrainedPolicy
from agents.ppo.experience import Batch, Collector
from agents.ppo.network import AircraftNetwork
from agents.settings import EncoderSettings, PpoSettings
from fleet_env import InputError, Policy, Scenario, load_scenario
from fleet_env.runtime.torch_state import seeded

MAX_GRADIENT_NORM = 0.5


class PpoLearner(Learner):
    def __init__(self, scenario: Scenario, settings: PpoSettings, seed: int) -> None:
        self._settings, self._rng = settings, np.random.default_rng(seed)
        encoder = make_encoder(scenario, settings)
        with seeded(seed):
            self.network = AircraftNetwork(
                encoder.features, encoder.choices, settings.width, settings.leave_bias
            )
        self.optimiser = torch.optim.Adam(self.network.parameters(), eps=1e-5, fused=True)
        worlds = [scenario, *(load_scenario(scenario, **each) for each in settings.variants)]
        self.scenarios = worlds
        fleets = -(-settings.fleets // len(worlds))
        for world in worlds[1:]:
            require_fit(self.network, make_encoder(world, settings), world)
        self._collectors = [
            Collector(world, settings, fleets, self.network, self._rng) for world in worlds
        ]
        self._days_a_rollout = fleets * len(worlds) * settings.rollout_days

    def policy(self) -> TrainedPolicy:
        return TrainedPolicy(self.scenarios[0], self.network, self._settings)

    def save_policy(self, folder: Path) -> None:
        self.policy().save(folder / POLICY_FILE)

    def start_from(self, weights: Callable[[Scenario], Policy]) -> None:
        if not isinstance(policy := weights(self.scenarios[0]), TrainedPolicy):
            raise InputError("its weights are of another --algo")
        for key in ("width", *EncoderSettings.model_fields):
            if (theirs := getattr(policy.settings, key)) != getattr(self._settings, key):
                raise InputError(f"it needs agents.ppo.{key} = {theirs!r}")
        self.network.load_state_dict(policy.network.state_dict())

    def state(self) -> dict[str, np.ndarray]:
        return torch_arrays.capture(self.network, self.optimiser)

    def restore(self, state: dict[str, np.ndarray]) -> None:
        torch_arrays.restore(self.network, self.optimiser, state)

    def learn(self, share_left: float) -> int:
        """Play one rollout and update on it."""
        # Each world by itself, or a dear variant would drown out the others.
        batches = [_normalised(batch) for each in self._collectors if (batch := each.collect())]
        if batches:
            self._update(Batch(*map(torch.cat, zip(*batches, strict=True))), share_left)
        return self._days_a_rollout

    def _update(self, batch: Batch, share_left: float) -> None:
        settings = self._settings
        self.optimiser.param_groups[0]["lr"] = settings.learning_rate * share_left
        rows = len(batch.choices)
        # Minibatches of one size, because torch compiles a product anew for each shape.
        size = settings.minibatch_rows
        order = np.concatenate([self._rng.permutation(rows) for _ in range(settings.epochs)])
        minibatches = np.resize(order, (max(1, len(order) // size), size))
        with _quick_products():
            for picked in torch.from_numpy(minibatches):
                self._descend(Batch(*(each.index_select(0, picked) for each in batch)), share_left)

    def _descend(self, batch: Batch, share_left: float) -> None:
        network, settings = self.network, self._settings
        logits = network.logits(batch.features, batch.masks)
        loss = actor_loss(logits, batch, settings.clip_range, settings.entropy_bonus * share_left)
        loss = loss + torch.nn.functional.mse_loss(network.values(batch.features), batch.returns)
        self.optimiser.zero_grad()
        loss.backward()
        # Apart, so that a rare large cost in the critic's loss does not stall the actor.
        for half in (network.actor, network.critic):
            torch.nn.utils.clip_grad_norm_(half.parameters(), MAX_GRADIENT_NORM, foreach=True)
        self.optimiser.step()


def _normalised(batch: Batch) -> Batch:
    spread, mean = torch.std_mean(batch.advantages, correction=0)
    return batch._replace(advantages=(batch.advantages - mean) / (spread + 1e-8))


@contextmanager
def _quick_products() -> Iterator[None]:
    """Multiply matrices in bfloat16 where the processor can, which halves an update's time."""
    products = torch.backends.mkldnn.matmul  # type: ignore[attr-defined]
    before = products.fp32_precision
    if torch.cpu.get_capabilities().get("avx512_bf16"):
        products.fp32_precision = "bf16"
    try:
        yield
    finally:
        products.fp32_precision = before


def actor_loss(
    logits: torch.Tensor, batch: Batch, clip_range: float, entropy_bonus: float
) -> torch.Tensor:
    """Minus the clipped objective (Eq. 7) and the bonus, from (choice, row) logits."""
    log_probs = logits.log_softmax(dim=0)
    ratio = (log_probs.gather(0, batch.choices[None])[0] - batch.log_probs).exp()
    clipped = ratio.clamp(1 - clip_range, 1 + clip_range)
    gain = torch.minimum(ratio * batch.advantages, clipped * batch.advantages)
    entropy = -(logits.softmax(dim=0) * log_probs).sum(dim=0)
    return -(gain + entropy_bonus * entropy).mean()
