"""Action masks in the forms that other libraries take."""

import numpy as np
from gymnasium import spaces

from fleet_env.errors import InputError


def sampling_mask(mask: np.ndarray, space: spaces.MultiDiscrete) -> tuple[np.ndarray, ...]:
    """Turn an action mask into the form that Gymnasium samples with.

    Args:
        mask: One environment's `action_masks()`.
        space: Its action space.

    Returns:
        What `space.sample(mask=...)` takes.

    Raises:
        InputError: The mask does not fit the space, or the space is a batch's.
    """
    if not isinstance(space, spaces.MultiDiscrete):
        raise InputError("for a batch, give each row of the masks with `single_action_space`")
    if np.shape(mask) != (choices := space.nvec.sum(),):
        raise InputError(f"the mask has shape {np.shape(mask)}, but the space {choices} choices")
    return tuple(np.split(np.asarray(mask, np.int8), space.nvec.cumsum()[:-1]))


def choice_places(choice_counts: np.ndarray) -> np.ndarray:
    """(entry, choice): its place in a flat mask. An entry with fewer choices repeats its last."""
    counts = choice_counts[:, None]
    return counts.cumsum(axis=0) - counts + np.minimum(np.arange(counts.max()), counts - 1)


class MaskFormat:
    """Masks as an `info` or an observation holds them: int8, and flat or padded.

    A padded mask has a row for each entry of the action, as long as the entry with most choices.
    """

    def __init__(self, space: spaces.MultiDiscrete | spaces.Discrete, padded: bool) -> None:
        counts = np.atleast_1d(space.nvec if isinstance(space, spaces.MultiDiscrete) else space.n)
        self._is_choice = np.arange(counts.max()) < counts[:, None] if padded else None
        self._shape = (len(counts), int(counts.max())) if padded else (int(counts.sum()),)

    def __call__(self, masks: np.ndarray) -> np.ndarray:
        """From a batch of `action_masks()`."""
        if self._is_choice is None:
            return masks.astype(np.int8)
        padded = np.zeros((len(masks), *self._shape), np.int8)
        padded[:, self._is_choice] = masks
        return padded

    def beside(self, observations: spaces.Box) -> spaces.Dict:
        """The space of observations that come with their masks."""
        masks = spaces.Box(0, 1, self._shape, np.int8)
        return spaces.Dict({"action_mask": masks, "observation": observations})
