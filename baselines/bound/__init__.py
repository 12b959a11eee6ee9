"""A cost that no policy can beat on an episode, even knowing all its random draws."""

from baselines.bound.relaxation import lower_bounds as lower_bounds
