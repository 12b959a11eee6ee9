"""Policies that learn: masked PPO with one network shared by all aircraft.

`agents.policy.TrainedPolicy` runs trained weights. Importing this package alone loads no torch.
"""
