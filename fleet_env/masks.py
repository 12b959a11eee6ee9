"""Action masks in the forms that other libraries take."""

import numpy as np
from gymnasium import spaces

from fleet_env.errors import InputError


def sampling_mask(mask: np.ndarray, space: spaces.MultiDiscrete) -> tuple[np.ndarray, ...]:
    """What `space.sample(mask=...)` takes, from one environment's `action_masks()`."""
    if not isinstance(space, spaces.MultiDiscrete):
        raise InputError("for a batch, give each row of the masks with `single_action_space`")
    if np.shape(mask) != (choices := space.nvec.sum(),):
        raise InputError(f"the mask has shape {np.shape(mask)}, but the space {choices} choices")
    return tuple(np.split(np.asarray(mask, np.int8), space.nvec.cumsum()[:-1]))
