"""Stock Stable-Baselines3 algorithms as learners, and their networks as agents."""
