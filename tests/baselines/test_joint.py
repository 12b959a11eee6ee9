"""The joint program, against brute force, renewal theory and cases worked by hand."""

import datetime as dt
import itertools
from collections import Counter

import highspy
import numpy as np
import pytest

from baselines import make_baseline
from baselines.joint.program import solve
from baselines.joint.window import Option, Pool, Slot, Window
from fleet_env.fleet.slots import Slots
from fleet_env.rollout import mornings, play
from fleet_env.simulator import make_simulator
from tests.support.kinds import TODAY, fleet_of, random_kinds, weibull_kind


def tiny_window(seed):
    """Three aircraft with a part of each of two kinds, and few places for them."""
    rng = np.random.default_rng(seed)
    names = ("tasks_per_day", "tasks_per_visit", "aircraft_per_day", "generic_aircraft")
    limits = {name: ("unlimited", 1, 2, 2)[rng.integers(4)] for name in names}
    places = [(0, "generic"), (0, "own"), (2, "own"), (4, "expected")]
    options = []
    for tail in range(3):
        slots = [Slot(tail, *places[n], rng.uniform(0, 20)) for n in rng.choice(4, 2, False)]
        for position in range(2):
            options += [Option(tail, position, s, rng.uniform(-60, 0), s.day) for s in slots]
            options.append(Option(tail, position, None, 0, int(rng.integers(2, 9))))
    stock = (rng.integers(-1, 3) + (rng.random(7) < 0.3).cumsum()).tolist()
    pool = Pool(0, range(1), stock, 3, *rng.uniform(0, [30, 5, 10]))
    booked = {2: Counter([int(rng.integers(4))])} if seed % 2 else {}
    limits = Slots(spacing="uniform", mean_gap=2, known_days=3, listed=2, **limits)
    return Window(options, limits, booked, [pool])


def cost_by_the_day(window, plan):
    """Infinite for a plan that breaks a limit."""
    used, limits = [each.slot for each in plan if each.slot], window.limits
    counts = [(len({s for s in used if s.place == "generic"}), limits.generic_aircraft)]
    for day in range(3):
        tails = [s.tail for s in used if (s.place, s.day) == ("own", day)]
        tails += window.booked.get(day, Counter()).elements()
        counts += [(len(tails), limits.tasks_per_day), (len(set(tails)), limits.aircraft_per_day)]
        counts += [(tails.count(tail), limits.tasks_per_visit) for tail in tails]
    if any(limit != "unlimited" and count > limit for count, limit in counts):
        return np.inf
    (pool,), away = window.pools, [0] * 7
    for each in plan:
        if each.position == 0 and each.spare_day < 4:
            for day in range(each.spare_day, each.spare_day + 3):
                away[day] += 1
    days = list(zip(away, pool.stock, strict=True))
    on_lease = [max(0, units - stock) - max(0, -stock) for units, stock in days]
    from_last = max(sum(unit >= stock for unit in range(1, units + 1)) for units, stock in days)
    spares = pool.lease * max(on_lease) + pool.lease_day * sum(on_lease)
    spares += pool.last_spare * from_last
    return sum(each.cost for each in plan) + sum(slot.fee for slot in set(used)) + spares


@pytest.mark.parametrize("seed", range(30))
def test_the_program_finds_the_cheapest_of_all_plans(seed):
    window = tiny_window(seed)
    by_part = [window.options[first : first + 3] for first in range(0, 18, 3)]
    least = min(cost_by_the_day(window, plan) for plan in itertools.product(*by_part))
    plan = solve(window)
    assert sorted(each[:2] for each in plan) == list(np.ndindex(3, 2))
    assert cost_by_the_day(window, plan) == pytest.approx(least)


def replacements(scenario, **settings):
    """The day, the position and the age of each part that is asked for in one episode."""
    policy = make_baseline("milp", scenario, **settings)
    days = list(mornings(policy, make_simulator(scenario, 1), [0]))[:-1]
    return [
        (day, int(part), policy.layout.read(each.observations).age.ravel()[part])
        for day, each in enumerate(days)
        for part in np.flatnonzero(each.actions)
    ]


@pytest.mark.parametrize(("shape", "failed_extra", "fee"), [(3, 40, 0), (2.5, 400, 15)])
def test_a_lone_weibull_part_goes_at_renewal_theorys_age(shape, failed_extra, fee):
    pump = weibull_kind(shape, 100, costs={"replacement": 10, "failed_extra": failed_extra})
    costs = {"own_slot": fee, "unscheduled_visit": fee, "generic_slot": 1000}
    survives = np.exp(-((np.arange(300) / 100) ** shape))
    rates = (10 + fee + failed_extra * (1 - survives[1:])) / survives[:-1].cumsum()
    scenario = fleet_of({"pump": pump}, days=200, costs=costs)
    (age,) = {age for _, _, age in replacements(scenario)}
    assert rates[int(age) - 1] < 1.01 * rates.min()


def clockwork(life, **values):
    return weibull_kind(1000, life, costs={"replacement": 10, "failed_extra": 1000}, **values)


def test_parts_share_a_visit_only_if_its_fee_is_worth_the_life_lost():
    parts = {"valve": clockwork(40), "pump": clockwork(46)}
    days = {}
    for fee in (0, 50):
        scenario = fleet_of(parts, days=50, costs={"own_slot": fee, "generic_slot": 500})
        days[fee] = [day for day, _, _ in replacements(scenario)]
    assert days == {0: [39, 45], 50: [39, 39]}


def test_a_part_goes_early_rather_than_take_a_lease():
    pump = clockwork(40, spares=1, repair_days=6)
    pump["costs"] |= {"lease": 500}
    slots = {"known_days": 12, "listed": 5, "mean_gap": 4, "min_gap": 4}
    scenario = fleet_of({"pump": pump}, aircraft=2, days=45, slots=slots)
    totals = play(make_baseline("milp", scenario), scenario, range(3))
    assert totals["replacements_unfailed"].tolist() == [2, 2, 2]
    assert not totals["leases"].any()


def test_life_limits_hold_at_each_aircrafts_rate_even_with_no_slot():
    calendar = {"A": [TODAY + dt.timedelta(3)], "B": []}
    scenario = fleet_of(
        {"disc": clockwork(1000, life_limit=60, usage=[2, 3])},
        aircraft=2,
        slots={"spacing": "calendar", "calendar": calendar, "known_days": 15, "listed": 2},
        start={"date": TODAY},
        costs={"generic_slot": 20},
    )
    found = replacements(scenario)
    assert {age for _, part, age in found if part == 0} == {24, 28}  # its slots are weekly
    assert {age for _, part, age in found if part == 1} == {20}


@pytest.mark.filterwarnings("ignore:a planner fell back")
@pytest.mark.parametrize("seed", range(4))
def test_without_its_solver_it_still_replaces_parts_within_the_limits(monkeypatch, seed):
    monkeypatch.setattr(highspy.Highs, "run", lambda _: 1 / 0)
    scenario = random_kinds(seed)
    totals = play(make_baseline("milp", scenario), scenario, [0])
    assert totals["fallbacks"] > 0
    assert totals["replacements_unfailed"] > 0
    assert totals["rejected_actions"] == 0
