"""Policies that learn, and their training.

`agents.policy.TrainedPolicy` runs trained weights. Importing this package alone loads no torch.
"""
