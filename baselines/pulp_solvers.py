"""Solve a PuLP problem with any solver that PuLP finds, or write it out. For PuLP 3.3 and 4."""

import hashlib
import inspect
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import highspy
import numpy as np
import pulp

from baselines.solver import OPTIONS, InfeasibleError, SolverError, calling_solver, require_optimum
from fleet_env.files.storage import write_atomically

# PuLP's status codes. Only PuLP 4 has the last, which with no gap allowed is an optimum too.
OPTIMAL, INFEASIBLE, GAP_CLOSED = 1, -1, -7


@cache
def available_solvers() -> list[str]:
    return pulp.listSolvers(onlyAvailable=True)


@calling_solver()
def solve(problem: pulp.LpProblem, solver: str, is_tight: bool = False) -> None:
    """Leave the optimum in the problem's variables. A tight one's relaxation is usually whole."""
    result = problem.solve(_make_solver(solver, is_tight))
    if solver == "HiGHS":
        require_optimum(problem.solverModel)
        return
    status = getattr(result, "status", result)
    if status == INFEASIBLE:
        raise InfeasibleError("the program has no solution")
    # PuLP 3 calls a search that was cut short optimal, and says otherwise only in `sol_status`.
    if status not in (OPTIMAL, GAP_CLOSED) or getattr(problem, "sol_status", OPTIMAL) != OPTIMAL:
        raise SolverError(f"{solver} stopped without a proven optimum")


class _RelaxationFirst(pulp.HiGHS):
    """On a tight program, HiGHS's presolve and search take many times as long as the relaxation."""

    def callSolver(self, lp: pulp.LpProblem) -> None:
        highs = lp.solverModel
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("solve_relaxation", True)
        highs.run()
        values = np.array(highs.getSolution().col_value)
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal or not np.allclose(
            values, np.rint(values), rtol=0, atol=1e-9
        ):
            highs.setOptionValue("presolve", "on")
            highs.setOptionValue("solve_relaxation", False)
            highs.clearSolver()
            highs.run()


def _make_solver(name: str, is_tight: bool) -> Any:
    if name == "HiGHS":
        return (_RelaxationFirst if is_tight else pulp.HiGHS)(msg=False, **OPTIONS)
    solver = pulp.getSolver(name, msg=False)
    takes_gap = "gapRel" in inspect.signature(type(solver)).parameters
    return pulp.getSolver(name, msg=False, gapRel=0) if takes_gap else solver


def write_lp(problem: pulp.LpProblem, folder: Path, stem: str) -> None:
    """The name ends in a digest of the program, so no run or worker can overwrite another's."""
    with tempfile.TemporaryDirectory() as scratch:
        problem.writeLP(str(draft := Path(scratch, "program.lp")))
        content = draft.read_bytes()
    path = folder / f"{stem}-{hashlib.sha256(content).hexdigest()[:8]}.lp"
    if not path.exists():
        write_atomically(path, content)
