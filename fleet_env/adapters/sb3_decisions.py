"""Another path to `fleet_env.adapters.sb3.DecisionVecEnv`."""

from fleet_env.adapters.sb3 import DecisionVecEnv as DecisionVecEnv
