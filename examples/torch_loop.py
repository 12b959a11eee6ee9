"""REINFORCE in plain torch, on the native batch. Usage: python torch_loop.py [ROUNDS]"""

import sys

import gymnasium as gym
import torch

FLEETS, DAYS = 64, 200


def main(rounds: int = 50) -> None:
    batch = gym.make_vec("fleet_env:FleetEnv/Engines-v0", FLEETS, aircraft=1, days=DAYS)
    envs = gym.wrappers.vector.RecordEpisodeStatistics(batch)
    counts = envs.single_action_space.nvec
    torch.manual_seed(0)
    network = torch.nn.Linear(envs.single_observation_space.shape[0], int(counts.sum()))
    with torch.no_grad():
        network.bias.view(len(counts), -1)[:, 0] = 8  # doing nothing is nearly always right
    optimiser = torch.optim.Adam(network.parameters(), lr=0.05)

    for number in range(rounds):
        observations, _ = envs.reset(seed=number * FLEETS)
        log_chance = torch.zeros(FLEETS)
        for _ in range(DAYS):
            masks = torch.from_numpy(envs.unwrapped.action_masks())
            logits = network(torch.from_numpy(observations)).masked_fill(~masks, -1e9)
            choices = torch.distributions.Categorical(logits=logits.view(FLEETS, len(counts), -1))
            actions = choices.sample()
            log_chance += choices.log_prob(actions).sum(dim=1)
            observations, _, _, _, info = envs.step(actions.numpy())
        returns = torch.from_numpy(info["episode"]["r"])
        optimiser.zero_grad()
        (-log_chance * (returns - returns.mean())).mean().backward()
        optimiser.step()
        print("mean reward:", returns.mean().item())


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
