"""The `ppo` learner: masked PPO with one network shared by all aircraft."""
