"""Solve integer programs to proven optimality with HiGHS, in this process.

There is no time limit, which would make plans depend on the machine's load.
"""

from collections.abc import Iterable
from typing import Any

import highspy
import numpy as np
import pulp
from numpy.typing import ArrayLike

# Feasibility jump costs more than all the rest on programs this small.
_OPTIONS = {"threads": 1, "mip_rel_gap": 0.0, "mip_heuristic_run_feasibility_jump": False}


def solve(problem: pulp.LpProblem) -> bool:
    """True at the optimum, False if the problem is infeasible."""
    problem.solve(pulp.HiGHS(msg=False, **_OPTIONS))
    return _is_optimal(problem.solverModel)


def weighted(terms: Iterable[tuple[pulp.LpVariable, float]]) -> pulp.LpAffineExpression:
    """The sum of (variable, weight) pairs."""
    return pulp.lpSum(variable * weight for variable, weight in terms)


class Program:
    """An integer program as arrays, for those that PuLP would take longer to build than solve."""

    def __init__(self) -> None:
        self._highs: Any = highspy.Highs()
        for option, value in (_OPTIONS | {"output_flag": False, "presolve": "off"}).items():
            self._highs.setOptionValue(option, value)

    def add_variables(self, costs: np.ndarray, most: int = 1) -> np.ndarray:
        """Whole numbers from 0 to `most`, one for each cost. Returns their indices."""
        indices = self._highs.getNumCol() + np.arange(len(costs), dtype=np.int32)
        self._highs.addVars(len(costs), np.zeros(len(costs)), np.full(len(costs), float(most)))
        self._highs.changeColsCost(len(costs), indices, costs.astype(float))
        return indices

    def add_rows(
        self,
        rows: ArrayLike,
        variables: np.ndarray,
        weights: ArrayLike = 1,
        low: float = -np.inf,
        high: float = np.inf,
    ) -> None:
        """Bound the sum of weight x variable over the terms of each distinct value in `rows`."""
        rows, weights = (np.broadcast_to(each, variables.shape) for each in (rows, weights))
        order = np.argsort(rows, kind="stable")
        starts = np.unique(rows[order], return_index=True)[1].astype(np.int32)
        bounds = (np.full(len(starts), float(each)) for each in (low, high))
        terms = (variables[order].astype(np.int32), weights[order].astype(float))
        self._highs.addRows(len(starts), *bounds, len(order), starts, *terms)

    def solve(self) -> np.ndarray | None:
        """The variables at the minimum, or None if the program is infeasible."""
        highs = self._highs
        # The relaxation often has a whole optimum, and is many times quicker.
        highs.run()
        values = np.array(highs.getSolution().col_value)
        solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        if not solved or np.abs(values - np.rint(values)).max() > 1e-9:
            columns = np.arange(highs.getNumCol(), dtype=np.int32)
            highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), np.uint8))
            highs.setOptionValue("presolve", "on")
            highs.clearSolver()
            highs.run()
            if not _is_optimal(highs):
                return None
        return np.rint(highs.getSolution().col_value).astype(np.int64)


def _is_optimal(highs: Any) -> bool:
    """The status comes from HiGHS itself, since PuLP's differs between its versions."""
    status = highs.getModelStatus()
    if status not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible):
        raise RuntimeError(f"HiGHS stopped with {status}")
    return status == highspy.HighsModelStatus.kOptimal
