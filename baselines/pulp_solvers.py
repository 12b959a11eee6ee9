"""Solve a PuLP problem with any solver that PuLP finds, or write it out. For PuLP 3.3 and 4."""

import hashlib
import inspect
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import pulp

from baselines.solver import OPTIONS, InfeasibleError, SolverError, calling_solver, require_optimum
from fleet_env.files.storage import write_atomically

# PuLP's status codes. Only PuLP 4 has the last, which with no gap allowed is an optimum too.
OPTIMAL, INFEASIBLE, GAP_CLOSED = 1, -1, -7


@cache
def available_solvers() -> list[str]:
    return pulp.listSolvers(onlyAvailable=True)


@calling_solver()
def solve(problem: pulp.LpProblem, solver: str) -> None:
    """Leave the optimum in the problem's variables."""
    result = problem.solve(_make_solver(solver))
    if solver == "HiGHS":
        require_optimum(problem.solverModel)
        return
    status = getattr(result, "status", result)
    if status == INFEASIBLE:
        raise InfeasibleError("the program has no solution")
    # PuLP 3 calls a search that was cut short optimal, and says otherwise only in `sol_status`.
    if status not in (OPTIMAL, GAP_CLOSED) or getattr(problem, "sol_status", OPTIMAL) != OPTIMAL:
        raise SolverError(f"{solver} stopped without a proven optimum")


def _make_solver(name: str) -> Any:
    if name == "HiGHS":
        return pulp.HiGHS(msg=False, **OPTIONS)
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
