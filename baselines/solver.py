"""Solve integer programs to proven optimality with HiGHS, in this process.

There is no time limit, which would make plans depend on the machine's load.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike

# Feasibility jump costs more than all the rest on programs this small.
OPTIONS = {"threads": 1, "mip_rel_gap": 0.0, "mip_heuristic_run_feasibility_jump": False}


class SolverError(RuntimeError):
    """A solver gave no optimum. Each policy has a rule to fall back on."""


class InfeasibleError(SolverError):
    """The solver proved that there is no solution. For some programs that is an answer."""


@contextmanager
def calling_solver() -> Iterator[None]:
    """Turn what a solver's library raises, which varies with its version, into a `SolverError`."""
    # HiGHS keeps a pool of threads for each calling thread, and fails if asked for another size.
    # Dropping it before and after lets our solves and the user's own take turns.
    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield
    except SolverError:
        raise
    except Exception as error:
        raise SolverError(f"the solver raised {error!r}") from error
    finally:
        highspy.Highs.resetGlobalScheduler(True)


class Model:
    """A `Program` that is built a named variable and a row at a time.

    HiGHS gets the variables in order of name. That decides between equal optima.
    """

    def __init__(self) -> None:
        self._variables: dict[str, tuple[float, float, bool]] = {}
        self._rows: list[tuple[Mapping[str, float], float, float]] = []

    def add_variable(self, name: str, cost: float = 0, most: float = 1, whole: bool = True) -> str:
        """From 0 to `most`. Returns its name."""
        self._variables[name] = (cost, most, whole)
        return name

    def add_row(
        self, weights: Mapping[str, float], low: float = -np.inf, high: float = np.inf
    ) -> None:
        """Bound the sum of weight x variable."""
        if weights:
            self._rows.append((weights, low, high))

    def solve(self) -> dict[str, float]:
        """The variables at the minimum."""
        program, names = Program(), sorted(self._variables)
        costs, most, whole = np.array([self._variables[name] for name in names], float).T
        column_of = dict(zip(names, program.add_variables(costs, most).tolist(), strict=True))
        rows, low, high = zip(*self._rows, strict=True)
        variables = np.array([column_of[name] for row in rows for name in row])
        weights = [weight for row in rows for weight in row.values()]
        program.add_rows(
            np.repeat(range(len(rows)), [*map(len, rows)]), variables, weights, low, high
        )
        return dict(zip(names, program.search(whole), strict=True))


class Program:
    """An integer program as arrays, many times quicker to build than PuLP's."""

    @calling_solver()
    def __init__(self) -> None:
        self._highs = highspy.Highs()
        for option, value in ({"output_flag": False, "presolve": "off"} | OPTIONS).items():
            self._highs.setOptionValue(option, value)
        self._priority = np.zeros(0)

    @calling_solver()
    def add_variables(
        self, costs: np.ndarray, most: ArrayLike = 1, priority: float = 1
    ) -> np.ndarray:
        """Whole numbers from 0 to `most`, one for each cost. Returns their indices.

        Branching takes the variable whose fraction times `priority` is largest.
        """
        indices = self._highs.getNumCol() + np.arange(len(costs), dtype=np.int32)
        self._highs.addVars(len(costs), np.zeros(len(costs)), np.full(len(costs), most, float))
        self._highs.changeColsCost(len(costs), indices, costs.astype(float))
        self._priority = np.append(self._priority, np.full(len(costs), priority))
        return indices

    @calling_solver()
    def add_rows(
        self,
        rows: ArrayLike,
        variables: np.ndarray,
        weights: ArrayLike = 1,
        low: ArrayLike = -np.inf,
        high: ArrayLike = np.inf,
    ) -> None:
        """Bound the sum of weight x variable over the terms of each distinct value in `rows`."""
        rows, weights = (np.broadcast_to(each, variables.shape) for each in (rows, weights))
        order = np.argsort(rows, kind="stable")
        starts = np.unique(rows[order], return_index=True)[1].astype(np.int32)
        bounds = (np.full(len(starts), each, float) for each in (low, high))
        terms = (variables[order].astype(np.int32), weights[order].astype(float))
        self._highs.addRows(len(starts), *bounds, len(order), starts, *terms)

    def require(
        self,
        rows: np.ndarray,
        users: np.ndarray,
        used: np.ndarray,
        shares: ArrayLike = 1,
        holds: ArrayLike = 1,
    ) -> None:
        """The `users` of row n take their `shares` of the n-th of `used`, which `holds` so much."""
        present = np.unique(rows)
        weights = np.append(np.full(len(users), shares), -np.full(len(used), holds)[present])
        self.add_rows(np.append(rows, present), np.append(users, used[present]), weights, high=0)

    @calling_solver()
    def solve(self, nodes: int = 1) -> np.ndarray:
        """The variables at the minimum.

        A tight relaxation is settled by plain branching in up to `nodes` warm starts. That is many
        times quicker than HiGHS's own search, which takes over if they are not enough.
        """
        self._nodes_left = nodes
        self._best: tuple[float, np.ndarray | None] = (np.inf, None)
        if not self._branch():
            return np.rint(self.search(np.ones(len(self._priority)))).astype(np.int64)
        if self._best[1] is None:
            raise InfeasibleError("the program has no solution")
        return self._best[1]

    @calling_solver()
    def search(self, whole: np.ndarray) -> list[float]:
        """The minimum by HiGHS's own search. `whole` says which variables are integers."""
        highs, columns = self._highs, np.arange(len(whole), dtype=np.int32)
        highs.changeColsIntegrality(len(columns), columns, whole.astype(np.uint8))
        highs.setOptionValue("presolve", "on")
        highs.clearSolver()
        highs.run()
        require_optimum(highs)
        return highs.getSolution().col_value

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


def require_optimum(highs: Any) -> None:
    status = highs.getModelStatus()
    if status == highspy.HighsModelStatus.kInfeasible:
        raise InfeasibleError("the program has no solution")
    if status != highspy.HighsModelStatus.kOptimal:
        raise SolverError(f"HiGHS stopped with {highs.modelStatusToString(status)!r}")
