"""REINFORCE in plain torch, on the native batch. Usage: python torch_loop.py [ROUNDS]"""

import sys
from pathlib import Path

import gymnasium as gym
import torch

SCENARIO, FLEETS = Path(__file__).with_name("one_engine.toml"), 256


def make(**changes: object) -> gym.vector.VectorEnv:
    batch = gym.make_vec("fleet_env:FleetEnv/Fleet-v0", FLEETS, scenario=SCENARIO, **changes)
    return gym.wrappers.vector.RecordEpisodeStatistics(batch)


def play(
    envs: gym.vector.VectorEnv, network: torch.nn.Module, seed: int
) -> tuple[torch.Tensor, torch.Tensor]:
    """Each fleet's return, and the log-probability of the actions that it took."""
    observations, info = envs.reset(seed=seed)
    log_probs = torch.zeros(FLEETS)
    while "episode" not in info:
        masks = torch.from_numpy(envs.unwrapped.action_masks())
        logits = network(torch.from_numpy(observations)).masked_fill(~masks, -1e9)
        choices = torch.distributions.Categorical(logits=logits.view(*envs.action_space.shape, -1))
        actions = choices.sample()
        log_probs += choices.log_prob(actions).sum(dim=1)
        observations, _, _, _, info = envs.step(actions.numpy())
    return torch.from_numpy(info["episode"]["r"]), log_probs


def main(rounds: int = 150) -> None:
    envs = make(days=30)  # in a short episode, it is easier to tell which action did good
    torch.manual_seed(0)
    inputs, outputs = envs.single_observation_space.shape[0], envs.single_action_space.nvec.sum()
    network = torch.nn.Linear(inputs, int(outputs))
    optimiser = torch.optim.Adam(network.parameters(), lr=0.6)
    for number in range(rounds):
        returns, log_probs = play(envs, network, seed=(1 + number) * FLEETS)
        optimiser.zero_grad()
        (-log_probs * (returns - returns.mean())).mean().backward()
        optimiser.step()
    returns, _ = play(make(split="test"), network, seed=0)
    print("mean reward:", returns.mean().item())


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
