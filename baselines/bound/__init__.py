"""Costs that no policy can beat: on each episode, even knowing all its draws, and on average."""

from baselines.bound.relaxation import both_bounds as both_bounds
from baselines.bound.relaxation import lower_bounds as lower_bounds
