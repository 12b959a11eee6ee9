"""An agent of your own. In this folder, run:

fleet-env benchmark brakes --agents milp,custom_agent:Together
"""

import numpy as np

from fleet_env import Policy


class Together(Policy):
    """When any brake may not last two more weeks, change all that show wear, in one visit."""

    def act(self, observations: np.ndarray, masks: np.ndarray) -> np.ndarray:
        seen = self.layout.read(observations)  # arrays by fleet, aircraft and component
        urgent = (seen.rul_low < 14).any(axis=2, keepdims=True)
        slot_today = seen.slot_room[..., :1] > 0
        replace = urgent & slot_today & (seen.rul < 90)
        return replace.reshape(len(observations), -1).astype(np.int64)
