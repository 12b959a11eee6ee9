import itertools
import math
from collections import Counter

import numpy as np
import pytest

from baselines import make_baseline
from fleet_env import InputError, load_scenario
from fleet_env.env import SimulatorEnv
from fleet_env.rollout import play
from tests.support.lifecycles import random_lifecycle, task, tidy

AGENTS = ["corrective", "block", "due", "heuristic", "milp"]
DAYS, BUFFER, FLIGHTS = 4, 1, 2


def small_period(seed):
    """Two aircraft with two tasks, from new, over eight ground times."""
    rng = np.random.default_rng(seed)
    tasks = [
        task(
            name,
            every=int(rng.integers(4, 11)),
            man_hours=int(rng.integers(2, 10)),
            hours=float(rng.choice([1, 5])),
        )
        for name in "AB"
    ]
    return tidy(
        days=DAYS,
        aircraft=2,
        operation={
            "rotation": rng.choice(["hub", "station", "away"], (3, 2), p=[0.5, 0.4, 0.1]).tolist()
        },
        locations={
            name: {
                "man_hours": int(rng.integers(9, 20)),
                "places": int(rng.integers(1, 3)),
                "visit_cost": int(rng.integers(400)),
                "shift_cost": int(rng.integers(400)),
            }
            for name in ("hub", "station")
        },
        scheduled={"tasks": tasks, "min_usage": float(rng.choice([0.4, 0.6]))},
        agents={"milp": {"period_days": DAYS, "buffer_days": BUFFER}},
    )


def ways_to_do(scenario, tail, job):
    """Every series of ground times that keeps a task within Eq. 9-13, with its cost by Eq. 3-4."""
    rotation, price = scenario.operation.rotation, 100 * job.man_hours

    def extend(done, cost):
        last = done[-1][0] if done else 0
        if last + job.every > (DAYS + BUFFER) * FLIGHTS:
            yield cost, done
            return
        for flown in range(last + 1, DAYS * FLIGHTS + 1):
            day, ground = divmod(flown - 1, FLIGHTS)
            airport, used = rotation[(tail + day) % 3][ground], (flown - last) / job.every
            usable = airport != "away" and (job.hours == 1 or ground == FLIGHTS - 1)
            new_day = not done or done[-1][1] < day
            if usable and new_day and scenario.scheduled.min_usage - 1e-9 <= used <= 1:
                step = (flown, day, airport, tail, job.man_hours)
                yield from extend([*done, step], cost + price * (2 - used))

    return list(extend([], 0))


def brute_force(scenario):
    best, at = math.inf, scenario.locations
    jobs = [ways_to_do(scenario, tail, job) for tail in (0, 1) for job in scenario.scheduled.tasks]
    for plan in itertools.product(*jobs):
        steps, shifts = [step for _, done in plan for step in done], Counter()
        visits = {(airport, flown, tail) for flown, _, airport, tail, _ in steps}
        for _, day, airport, _, man_hours in steps:
            shifts[airport, day] += man_hours
        places = Counter(visit[:2] for visit in visits)
        if all(n <= at[airport].places for (airport, _), n in places.items()) and all(
            n <= at[airport].man_hours for (airport, _), n in shifts.items()
        ):
            fixed = sum(at[visit[0]].visit_cost for visit in visits)
            fixed += sum(at[shift[0]].shift_cost for shift in shifts)
            best = min(best, fixed + sum(cost for cost, _ in plan))
    return best


def objective(name, scenario):
    """Eq. 4, from what the simulator billed for the plan."""
    totals = play(make_baseline(name, scenario), scenario, [0])
    assert totals["rejected_actions"] == 0
    return (totals["planned_cost"] + totals["wasted_life"]).item()


def test_the_exact_packer_equals_brute_force():
    solved = 0
    for scenario in map(small_period, range(80)):
        if (best := brute_force(scenario)) < math.inf:
            assert objective("milp", scenario) == pytest.approx(best)
            solved += 1
    assert solved >= 40


def test_two_tasks_share_a_visit_only_if_that_saves_more_than_it_wastes():
    """Doing B with A throws away 2 of its 6 days, a third of its price. A visit costs 700."""

    def cost(man_hours, name):
        tasks = [task("A", every=24), task("B", every=36, man_hours=man_hours)]
        packing = {"milp": {"period_days": 6, "buffer_days": 0}}
        return objective(name, tidy(days=6, scheduled={"tasks": tasks}, agents=packing))

    for name in ("milp", "heuristic"):
        assert cost(18, name) == pytest.approx(1000 + 1800 + 600 + 700)
        assert cost(24, name) == pytest.approx(1000 + 2400 + 2 * 700)
    assert cost(18, "due") == pytest.approx(1000 + 1800 + 2 * 700)


def days_of_work(name, scenario):
    env, policy, days = SimulatorEnv(scenario), make_baseline(name, scenario), []
    observation, _ = env.reset(seed=0)
    policy.reset([0])
    for day in range(scenario.days):
        action = policy.act(observation[None], env.action_masks()[None])[0]
        days += [day] * bool(action.any())
        observation = env.step(action)[0]
    return days


def test_the_buffer_pulls_a_task_into_the_period_before():
    for buffer, day in ((0, 7), (1, 6)):
        packing = {"milp": {"period_days": 7, "buffer_days": buffer}}
        scenario = tidy(scheduled={"tasks": [task(every=48)]}, agents=packing)
        assert days_of_work("milp", scenario) == [day]


def test_the_rules_keep_their_own_dates():
    scenario = tidy(days=31, scheduled={"tasks": [task(every=10, unit="days")]})
    assert days_of_work("due", scenario) == [9, 19, 29]
    assert days_of_work("block", scenario) == [7, 14, 21, 28]


@pytest.mark.parametrize("name", AGENTS)
def test_no_baseline_asks_the_impossible_or_depends_on_its_batch(name):
    for scenario in (random_lifecycle(seed, days=45) for seed in range(12)):
        together = play(make_baseline(name, scenario), scenario, [0, 1])
        alone = play(make_baseline(name, scenario), scenario, [1])
        assert not together["rejected_actions"].any()
        assert together["cost"][1] == alone["cost"][0]


def test_on_the_papers_aircraft_nothing_is_overdue_and_packing_pays():
    scenario = load_scenario("lifecycle", days=29 * 28)  # whole periods, to compare like with like
    totals = {name: play(make_baseline(name, scenario), scenario, [0]) for name in AGENTS}
    assert not any(each["overdue_tasks"] for each in totals.values())
    exact, quick, due, block = (totals[name]["planned_cost"] for name in AGENTS[:0:-1])
    assert max(exact, quick) < min(due, block)
    assert quick == pytest.approx(exact, rel=0.02)


def test_a_period_longer_than_the_horizon_is_refused():
    with pytest.raises(InputError, match="should add up to less than horizon_days 42"):
        make_baseline("milp", tidy(), period_days=40)
