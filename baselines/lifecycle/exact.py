"""The cheapest plan for a period, by branch and bound."""

import numpy as np

from baselines.lifecycle.period import Period, ending_cost, first_cost, next_cost
from baselines.solver import Program
from fleet_env.runtime.compilation import jit

OUTSIDE = -1
NODES = 500


def pack_exactly(period: Period, sites: np.ndarray) -> np.ndarray:
    """Which options are chosen. Each job is a unit of flow along the steps between its options."""
    jobs, options = period
    if not len(options):
        return np.zeros(0, bool)
    by_job = (_steps(period, number) for number in range(len(jobs)))
    owner, source, target, costs = map(np.concatenate, zip(*by_job, strict=True))
    program = Program()
    steps = program.add_variables(costs)
    starts, leaves, enters = source == OUTSIDE, source != OUTSIDE, target != OUTSIDE
    program.add_rows(owner[starts], steps[starts], low=1, high=1)
    signs = np.repeat([1, -1], [enters.sum(), leaves.sum()])
    program.add_rows(
        np.r_[target[enters], source[leaves]], np.r_[steps[enters], steps[leaves]], signs, 0, 0
    )

    doing, at = steps[enters], target[enters]
    site, days, legs = options["site"].astype(np.int64), options["day"], options["leg"]
    ground = site * (legs.max() + 1) + legs
    tails = jobs["tail"][options["job"]]
    visit_of, visit = _groups(ground * (tails.max() + 1) + tails)
    shift_of, shift = _groups(site * (days.max() + 1) + days)
    visits = program.add_variables(sites["visit_cost"][site[visit_of]], priority=100)
    shifts = program.add_variables(sites["shift_cost"][site[shift_of]], priority=100)
    program.require(at, doing, visits[visit])
    program.require(np.arange(len(visits)), visits, shifts[shift[visit_of]])

    # Eq. 5 and 6, as shares of each limit, where it could be passed at all.
    load = jobs["man_hours"][options["job"]] / np.maximum(sites["man_hours"][site], 1e-9)
    tight = (np.bincount(shift, load) > 1)[shift[at]]
    program.require(shift[at][tight], doing[tight], shifts, load[at][tight])
    _, place = _groups(ground[visit_of])
    taken = 1 / sites["places"][site[visit_of]]
    tight = (np.bincount(place, taken) > 1)[place]
    program.add_rows(place[tight], visits[tight], taken[tight], high=1)

    return np.bincount(at, program.solve(NODES)[doing], len(options)) > 0


def _groups(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A member of each group of equal keys, and each member's group."""
    _, member, group = np.unique(keys, return_index=True, return_inverse=True)
    return member, group


def _steps(period: Period, number: int) -> tuple[np.ndarray, ...]:
    """A job's allowed steps: the job, the options that each leaves and enters, and its cost."""
    job, costs = period.jobs[number], _step_costs(period, number)
    ends = np.r_[job["first"] : job["last"], OUTSIDE]
    source, target = np.nonzero(costs < np.inf)
    return np.full(len(source), number), ends[source], ends[target], costs[source, target]


@jit
def _step_costs(period: Period, number: int) -> np.ndarray:
    """(from, to) over a job's options and then the outside."""
    job = period.jobs[number]
    options = period.options[job.first : job.last]
    costs = np.empty((len(options) + 1, len(options) + 1))
    costs[OUTSIDE, OUTSIDE] = ending_cost(job, job.due)
    for index, option in enumerate(options):
        costs[OUTSIDE, index] = first_cost(job, option)
        costs[index, OUTSIDE] = ending_cost(job, option.clock + job.interval)
        for other, done in enumerate(options):
            costs[other, index] = next_cost(job, done, option)
    return costs
