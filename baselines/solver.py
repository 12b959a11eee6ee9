"""Solve integer programs to proven optimality with HiGHS, in this process.

There is no time limit, which would make plans depend on the machine's load.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import highspy
import numpy as np
import pulp
from numpy.typing import ArrayLike

# Feasibility jump costs more than all the rest on programs this small.
_OPTIONS = {"threads": 1, "mip_rel_gap": 0.0, "mip_heuristic_run_feasibility_jump": False}


class SolverError(RuntimeError):
    """A solver gave no optimum. Each policy has a rule to fall back on."""


class InfeasibleError(SolverError):
    """The solver proved that there is no solution. For some programs that is an answer."""


@contextmanager
def calling_solver() -> Iterator[None]:
    """Turn what a solver's library raises, which varies with its version, into a `SolverError`."""
    try:
        yield
    except SolverError:
        raise
    except Exception as error:
        raise SolverError(f"the solver raised {error!r}") from error


@calling_solver()
def solve(problem: pulp.LpProblem) -> None:
    """Leave the optimum in the problem's variables."""
    problem.solve(pulp.HiGHS(msg=False, **_OPTIONS))
    _require_optimum(problem.solverModel)


def weighted(terms: Iterable[tuple[pulp.LpVariable, float]]) -> pulp.LpAffineExpression:
    """The sum of (variable, weight) pairs."""
    return pulp.lpSum(variable * weight for variable, weight in terms)


class Program:
    """An integer program as arrays, for those that PuLP would take longer to build than solve."""

    @calling_solver()
    def __init__(self) -> None:
        self._highs: Any = highspy.Highs()
        self._priority = np.zeros(0)
        for option, value in (_OPTIONS | {"output_flag": False, "presolve": "off"}).items():
            self._highs.setOptionValue(option, value)

    @calling_solver()
    def add_variables(self, costs: np.ndarray, most: int = 1, priority: float = 1) -> np.ndarray:
        """Whole numbers from 0 to `most`, one for each cost. Returns their indices.

        Branching takes the variable whose fraction times `priority` is largest.
        """
        indices = self._highs.getNumCol() + np.arange(len(costs), dtype=np.int32)
        self._highs.addVars(len(costs), np.zeros(len(costs)), np.full(len(costs), float(most)))
        self._highs.changeColsCost(len(costs), indices, costs.astype(float))
        self._priority = np.r_[self._priority, np.full(len(costs), priority)]
        return indices

    @calling_solver()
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

    @calling_solver()
    def solve(self, nodes: int = 1) -> np.ndarray:
        """The variables at the minimum.

        A tight relaxation is settled by plain branching in up to `nodes` warm starts. That is many
        times quicker than HiGHS's own search, which takes over if they are not enough.
        """
        highs = self._highs
        self._nodes_left = nodes
        self._best: tuple[float, np.ndarray | None] = (np.inf, None)
        if self._branch():
            if self._best[1] is None:
                raise InfeasibleError("the program has no solution")
            return self._best[1]
        columns = np.arange(highs.getNumCol(), dtype=np.int32)
        highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), np.uint8))
        highs.setOptionValue("presolve", "on")
        highs.clearSolver()
        highs.run()
        _require_optimum(highs)
        return np.rint(highs.getSolution().col_value).astype(np.int64)

    def _branch(self) -> bool:
        """Search depth first. False if it ran out of nodes."""
        highs = self._highs
        if not self._nodes_left:
            return False
        self._nodes_left -= 1
        highs.run()
        if (status := highs.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
            return status == highspy.HighsModelStatus.kInfeasible
        if (bound := highs.getObjectiveValue()) > self._best[0] - 1e-6:
            return True
        values = np.array(highs.getSolution().col_value)
        fractions = np.abs(values - np.rint(values))
        if fractions.max() <= 1e-9:
            self._best = (bound, np.rint(values).astype(np.int64))
            return True
        column = int(np.argmax((fractions > 1e-9) * fractions * self._priority))
        _, _, low, high, _ = highs.getCol(column)
        settled = True
        for bounds in ((np.ceil(values[column]), high), (low, np.floor(values[column]))):
            highs.changeColBounds(column, *bounds)
            settled = settled and self._branch()
        highs.changeColBounds(column, low, high)
        return settled


def _require_optimum(highs: Any) -> None:
    """The status comes from HiGHS itself, since PuLP's differs between its versions."""
    status = highs.getModelStatus()
    if status == highspy.HighsModelStatus.kInfeasible:
        raise InfeasibleError("the program has no solution")
    if status != highspy.HighsModelStatus.kOptimal:
        raise SolverError(f"HiGHS stopped with {highs.modelStatusToString(status)!r}")
