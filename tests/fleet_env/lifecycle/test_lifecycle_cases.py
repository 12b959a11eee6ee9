"""Cases worked on paper. `tidy` gives the prices and the timetable."""

import numpy as np
import pytest

from fleet_env import InputError, load_scenario
from fleet_env.env import SimulatorEnv
from fleet_env.lifecycle.economics import inventory_cost
from fleet_env.simulator import make_simulator
from tests.support.lifecycles import subsystem, task, tidy


def live(scenario, actions=None):
    """`actions` holds the days on which anything is asked for."""
    env, idle = SimulatorEnv(scenario), np.zeros_like(scenario.choice_counts)
    env.reset(seed=0)
    for day in range(scenario.days):
        info = env.step((actions or {}).get(day, idle))[4]
    return info["metrics"]


def holds(metrics, **expected):
    assert {name: metrics[name] for name in expected} == pytest.approx(expected)


def failing(flight, days=1, **changes):
    return live(tidy(days=days, unscheduled={"subsystems": [subsystem(lives=[flight], **changes)]}))


def test_net_present_value():
    """Two years of 366 and 365 days, with one task in the second: 1,000 and a visit of 700."""
    scenario = tidy(
        days=731,
        scheduled={"tasks": [task(every=500, unit="days")]},
        economy={"inflation": 0.1, "discount_rate": 0.25, "other_cost_a_year": 365.25 * 1000},
    )
    first = 366 * (6 * 6000 - 1000)
    second = 1.1 * (365 * (6 * 6000 - 1000) - 1700)
    metrics = live(scenario, {400: [6]})
    holds(metrics, npv=-1e6 + first / 1.25 + second / 1.25**2, cost=1700, maintenance_outlay=1870)
    holds(metrics, revenue=60_000 * (366 + 1.1 * 365), wasted_life=1000 * 99 / 500)


def test_prices_are_brought_to_the_first_year():
    scenario = tidy(days=1, economy={"inflation": 0.1, "economy_ticket": {"year": 2012}})
    holds(live(scenario), revenue=60_000 * 1.21)


def test_a_short_repair_delays_the_next_flight_only_once():
    """Landing at 7, repaired by 9.5: the 8 o'clock flight is 1.5 hours late, as is the last."""
    holds(failing(4, hours=2.5), flights=6, delays=1, delay_hours=1.5, cost=1500 + 9000)


def test_a_long_repair_cancels_flights_until_the_wait_is_bearable():
    """Landing at 7, repaired by 12: the flight at 8 is cancelled, and that at 10 waits 2 hours."""
    holds(failing(4, hours=5), flights=5, cancellations=1, cost=1500 + 6000 + 12_000)


def test_a_flight_that_would_land_in_the_curfew_is_cancelled():
    parts = {"subsystems": [subsystem(lives=[5], hours=3)]}
    holds(live(tidy(days=1, unscheduled=parts, operation={"curfew_hours": 11})), flights=6)
    holds(live(tidy(days=1, unscheduled=parts, operation={"curfew_hours": 12})), flights=5)


def test_a_night_repair_can_run_into_the_morning():
    """Landing at 11, 14 hours of work: an hour late on the next day."""
    holds(failing(6, hours=13, days=2), delay_hours=0, failures=2)
    holds(failing(6, hours=14, days=2), delay_hours=1, failures=2)


def test_a_deferred_defect_waits_for_the_night():
    holds(failing(4, hours=5, deferrable=1), flights=6, deferrals=1, cost=1500)


def test_a_deferral_runs_out_away_from_any_location():
    """Deferred on day 0 for 2 days: on its second night, 2 + 12 hours make day 2 an hour late."""
    part = subsystem(lives=[4, 4, 10**6], hours=12, deferrable=1)
    scenario = tidy(
        operation={"rotation": [["away"] * 6]},
        unscheduled={"subsystems": [part], "deferral_days": 2},
    )
    simulator = make_simulator(scenario, 40)
    simulator.reset([np.random.default_rng(seed) for seed in range(40)])
    rewards = np.array([simulator.step(np.zeros((40, 2), int))[1] for _ in range(3)]).T
    failed_once = simulator.metrics()["failures"] == 1
    assert failed_once.any()
    assert np.allclose(rewards[failed_once] / scenario.reward_scale, [-1500, 0, -6000])


def test_a_task_left_to_its_limit_is_done_on_the_spot():
    """After flight 15, two hours of work in a turn-around of one."""
    metrics = live(tidy(days=3, scheduled={"tasks": [task(every=15)]}))
    holds(metrics, overdue_tasks=1, tasks=1, delay_hours=1, cost=1000 + 5000 + 6000)


def test_a_prediction_is_shown_in_time_and_saves_the_failure():
    """It fails on flight 40, so it is due after 39, and shown 18 flights before that."""
    scenario = tidy(days=7, coverage=1, unscheduled={"subsystems": [subsystem(lives=[40])]})
    env = SimulatorEnv(scenario)
    env.reset(seed=0)
    shown = [env.layout.read(env.step([0, 0])[0]).due_in[0, 1] for _ in range(5)]
    assert shown == [252, 252, 252, 15, 9]
    holds(live(scenario), failures=1)
    holds(live(scenario, {5: [0, 6]}), failures=0, cost=1500 + 700, wasted_life=1500 * 3 / 39)
    holds(
        live(load_scenario(scenario, missed_failures=1), {5: [0, 6]}),
        failures=1,
        rejected_actions=1,
    )


def test_aircraft_compete_for_places_and_man_hours():
    def three(**hub):
        scenario = tidy(days=3, aircraft=3, scheduled={"tasks": [task()]}, locations={"hub": hub})
        return live(scenario, {2: [6, 6, 6]})

    holds(three(places=3), tasks=3, cost=3000 + 3 * 300 + 400)
    holds(three(places=2), tasks=2, rejected_actions=1)
    holds(three(places=3, man_hours=19), tasks=1, rejected_actions=2)


@pytest.mark.parametrize(
    ("day", "choice", "changes"),
    [
        (0, 6, {}),  # a quarter of its life used
        (2, 5, {}),  # two hours in a turn-around
        (2, 6, {"locations": {"hub": {"opens_day": 3}}}),
        (2, 6, {"locations": {"hub": {"capabilities": ["hangar"]}}}),
    ],
)
def test_an_impossible_request_is_dropped(day, choice, changes):
    scenario = tidy(days=3, scheduled={"tasks": [task()]}, **changes)
    holds(live(scenario, {day: [choice]}), tasks=0, rejected_actions=1, cost=0)


@pytest.mark.parametrize(
    ("changes", "man_hours"),
    [
        ({}, 10 * (5 + 5 + 5)),
        ({"redundancy": 0.4}, 10 * (3 + 5 + 5)),
        ({"redundancy": 1}, 10 * (5 + 5)),
        ({"escalation": 1}, 10 * (5 + 2 + 5)),
        ({"scheduled": {"routine_maturity": [2], "other_maturity": [0.5]}}, 10 * (10 + 10 + 2.5)),
    ],
)
def test_each_group_responds_to_its_own_setting(changes, man_hours):
    tasks = [task(f"T{group}", group=group, every=12) for group in (2, 4, 0)]
    metrics = live(load_scenario(tidy(scheduled={"tasks": tasks}), **changes))
    holds(metrics, planned_man_hours=man_hours)


@pytest.mark.parametrize(("redundancy", "lost", "man_hours"), [(0, 24, 100), (1, 17, 60)])
def test_a_heavy_check_follows_eq_2(redundancy, lost, man_hours):
    """96 x (1 - 0.8 x 0.5) = 57.6 hours: two days, and the departures at 0 to 8."""
    check = {"name": "C", "every_months": 1, "hours": 96, "routine_man_hours": 80}
    check |= {"other_man_hours": 20, "material": 7, "redundant_share": 0.5}
    metrics = live(tidy(days=40, redundancy=redundancy, scheduled={"heavy_checks": [check]}))
    holds(metrics, flights_lost_to_checks=lost, check_cost=100 * man_hours + 7)


def test_the_spare_pool_meets_its_service_level():
    """Two parts in repair on average: P(at most 4) = 0.947 and P(at most 5) = 0.983."""
    pool = {"service_level": 0.95, "repair_days": 20, "pool_aircraft": 10, "carrying_rate": 0.2}
    scenario = tidy(inventory=pool, unscheduled={"subsystems": [subsystem(price=1000)]})
    costs = inventory_cost(scenario, np.array([[10], [0]]), np.array([[0], [10]]), days=1000)
    assert costs == pytest.approx([5 * 20, 2 * 20])


def test_the_tasks_add_up_to_table_5():
    table = {
        "S": [4612, 1902, 2454, 1193, 8881, 3588],
        "M": [9871, 3298, 2355, 2453, 3773, 8250],
    }
    scenario, hours_in = load_scenario("lifecycle"), {"hours": 1, "cycles": 1.25, "days": 7.5}
    for kind, count, span in (("S", 12, (80, 1000)), ("M", 71, (4500, 13_500))):
        tasks = [each for each in scenario.scheduled.tasks if each.name[0] == kind]
        intervals = np.array([each.every * hours_in[each.unit] for each in tasks])
        man_hours = [each.man_hours for each in tasks] * (7.5 * 9131 // intervals)
        assert (len(tasks), intervals.min(), intervals.max()) == (count, *span)
        by_group = np.bincount([each.group for each in tasks], man_hours)
        assert by_group == pytest.approx(table[kind], rel=0.002)
    assert (len(scenario.unscheduled.subsystems), len(scenario.monitorable)) == (25, 12)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"coverage": 1.5}, "coverage = 1.5: should be less than or equal to 1"),
        ({"scheduled": {"tasks": [task(), task(unit="km")]}}, "scheduled.tasks.1.unit = 'km'"),
        ({"scheduled": {"tasks": [task(), task()]}}, "2 tasks or subsystems are called 'T'"),
        ({"scheduled": {"tasks": [task(needs="hanger")]}}, "task T needs.*did you mean 'hangar'"),
        ({"scheduled": {"tasks": [task(every=3)]}}, "task T: every 3 cycles"),
        ({"locations.hub.place": 1}, "did you mean 'locations.hub.places'"),
        ({"operation.flight_hours": 3}, "6 flights take 23 hours"),
        ({"operation.rotation": [["hub"], ["hub", "hub"]]}, "same number of flights"),
    ],
)
def test_a_faulty_scenario_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        tidy(**changes)
