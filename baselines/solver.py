"""Solve a PuLP problem to proven optimality with HiGHS, in this process."""

from collections.abc import Iterable

import highspy
import pulp


def solve(problem: pulp.LpProblem) -> bool:
    """True at the optimum, False if the problem is infeasible.

    There is no time limit, which would make plans depend on the machine's load. The status comes
    from HiGHS itself, since PuLP's differs between its versions.
    """
    # Feasibility jump costs more than all the rest on programs this small.
    problem.solve(
        pulp.HiGHS(msg=False, threads=1, gapRel=0, mip_heuristic_run_feasibility_jump=False)
    )
    status = problem.solverModel.getModelStatus()
    if status not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible):
        raise RuntimeError(f"HiGHS stopped on {problem.name} with {status}")
    return status == highspy.HighsModelStatus.kOptimal


def weighted(terms: Iterable[tuple[pulp.LpVariable, float]]) -> pulp.LpAffineExpression:
    """The sum of (variable, weight) pairs, each variable at most once."""
    return pulp.lpSum(variable * weight for variable, weight in terms)
