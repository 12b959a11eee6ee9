"""What the policies that solve a program share: a rule to fall back on, and a count of its uses."""

import warnings
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from baselines.one_kind import OneKindPolicy
from baselines.solver import SolverError
from fleet_env.policy import Policy

Plan = TypeVar("Plan")


class Planner(Policy):
    def reset(self, seeds: Sequence[int]) -> None:
        self.counts = {"fallbacks": np.zeros(len(seeds))}

    def solve_or(self, fleet: int, solve: Callable[[], Plan], rule: Callable[[], Plan]) -> Plan:
        """One fleet's plan from `solve`, or if that fails from `rule`."""
        try:
            return solve()
        except SolverError as error:
            self.counts["fallbacks"][fleet] += 1
            warnings.warn(f"a planner fell back on a simple rule, because {error}", stacklevel=2)
            return rule()


class FleetPlanner(Planner, OneKindPolicy):
    def reset(self, seeds: Sequence[int]) -> None:
        super().reset(seeds)
        self._today = -1
