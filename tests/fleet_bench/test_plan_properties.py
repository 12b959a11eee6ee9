"""Plans of random fleets, against the simulator."""

import datetime as dt
from collections import Counter

import numpy as np
import pytest

from fleet_bench.planning.plan import make_plan
from fleet_bench.planning.spares import Pool
from fleet_env import load_scenario
from fleet_env.fleet.simulator import FleetSimulator
from fleet_env.scenarios.schema import as_number
from tests.support.judging import WEEKS, best_alternative, random_fleet
from tests.support.kinds import TODAY, fleet_of, random_kinds, weibull_kind

CLEARLY = 10  # a tenth of a replacement, beyond two standard errors


def has_a_clearly_cheaper_row(seed, agent):
    scenario = random_fleet(seed)
    plan = make_plan(scenario, agent=agent, weeks=WEEKS, runs=2, workers=1)
    saving, error, change = best_alternative(scenario, plan, futures=1200)
    return change if saving - 2 * error > CLEARLY else None


@pytest.mark.parametrize(
    "seed", [*range(3), *(pytest.param(seed, marks=pytest.mark.long) for seed in range(3, 60))]
)
def test_no_row_has_a_clearly_cheaper_alternative(seed):
    assert has_a_clearly_cheaper_row(seed, None if seed % 4 == 3 else "lookahead") is None


def test_the_judge_finds_fault_with_a_plan_that_is_not_checked():
    assert has_a_clearly_cheaper_row(0, "alarm")


@pytest.mark.parametrize("seed", range(5))
def test_a_plan_keeps_to_the_limits_of_any_fleet(seed):
    fleet, rng = random_kinds(seed), np.random.default_rng(seed)
    health = [
        {"aircraft": name, "part": part, "component": str(place), "age": int(rng.integers(45))}
        | {"failed_days": 1 if rng.random() < 0.1 else None}
        for name in fleet.aircraft_names
        for part, kind in fleet.part_kinds.items()
        for place in range(kind.components)
    ]
    scenario = load_scenario(fleet, start={"date": TODAY, "health": health})
    plan, slots = make_plan(scenario, weeks=2, runs=2, workers=1), scenario.slots
    rows = plan["replacements"]
    own = [(row["date"], row["aircraft"]) for row in rows if row["slot"] == "own"]
    generic = {(row["date"], row["aircraft"]) for row in rows if row["slot"] == "generic"}
    for used, limit in (
        (own, slots.tasks_per_visit),
        ((date for date, _ in own), slots.tasks_per_day),
        ((date for date, _ in set(own)), slots.aircraft_per_day),
        ((date for date, _ in generic), slots.generic_aircraft),
    ):
        assert max(Counter(used).values(), default=0) <= as_number(limit)
    assert all((dt.date.fromisoformat(date) - TODAY).days >= slots.notice_days for date, _ in own)
    assert rows
    assert all(row["why"] and abs(row["cost_of_waiting"] or 0) < 1e6 for row in rows)
    assert sum(plan["costs"].values()) == pytest.approx(plan["expected"]["cost"]["mean"])


@pytest.mark.parametrize("spares", [0, 1, 3])
def test_the_cost_of_one_more_removal_is_the_simulators(spares):
    days, costs = 12, {"replacement": 0, "lease": 100, "lease_day": 1}
    kind = weibull_kind(50, 900, 7, spares=spares, repair_days=4, costs=costs)
    scenario = fleet_of({"pump": kind}, days=days + 5)
    others = np.random.default_rng(spares).integers(days, size=(6, 30))

    def leasing(removals):
        simulator = FleetSimulator(scenario, 30)
        simulator.reset([np.random.default_rng(0)] * 30)
        for today in range(scenario.days):
            simulator.step(today == removals.T)
        return simulator.metrics()["cost"]

    pool = Pool(scenario.part_kinds["pump"], spares, np.zeros(4, int), 30, days)
    pool.add(others, 1)
    *added, without = (leasing(np.vstack([others, np.full(30, x)])) for x in (*range(days), -1))
    np.testing.assert_array_equal(pool.cost_of_another(), added - without)
