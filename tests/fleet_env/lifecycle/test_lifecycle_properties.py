"""What must hold on any lifecycle, checked from the observations and the scenario's own values."""

import copy
from collections import Counter, defaultdict

import numpy as np
import pytest

from fleet_env import load_scenario
from fleet_env.env import SimulatorEnv
from fleet_env.simulator import make_simulator
from tests.support.lifecycles import random_lifecycle, subsystem, tidy
from tests.support.worlds import random_action


def idle_totals(scenario, fleets):
    simulator = make_simulator(scenario, fleets)
    simulator.reset([np.random.default_rng(seed) for seed in range(fleets)])
    while not simulator.finished:
        simulator.step(np.zeros((fleets, len(scenario.choice_counts)), int))
    return simulator.metrics()


@pytest.mark.parametrize("seed", range(30))
def test_no_task_passes_its_limit(seed):
    """A task's clock is followed here from the flights flown, and restarts when it is renewed."""
    scenario, rng = random_lifecycle(seed, aircraft=1), np.random.default_rng(seed)
    env, tasks = SimulatorEnv(scenario), scenario.scheduled.tasks
    kept = np.array([scenario.redundancy < 1 or each.group not in (1, 2, 3) for each in tasks])
    by_days = np.array([each.unit == "days" for each in tasks])
    limits = np.array([each.every * (1 + scenario.escalation * (each.group > 3)) for each in tasks])
    limits = np.floor(limits * np.where(by_days, scenario.operation.flights, 1))
    env.reset(seed=seed)
    used, flown = np.zeros(len(tasks)), 0
    for _ in range(scenario.days):
        seen = env.layout.read(env.step(random_action(rng, scenario, seed % 3 / 4))[0])
        flights = env._simulator.metrics_of(0)["flights"]
        today, flown = np.where(by_days, scenario.operation.flights, flights - flown), flights
        shown = np.rint((1 - seen.life_left[0, : len(tasks)]) * limits)
        renewed = shown != used + today
        used_when_done = used + today - shown
        assert (shown[kept] < limits[kept]).all()
        assert ((shown <= today) & (used_when_done <= limits))[renewed & kept].all()
        used = shown


@pytest.mark.parametrize("seed", range(30))
def test_no_capacity_is_exceeded(seed):
    """Everything is asked for. What was admitted shows in the tasks that were renewed early."""
    scenario = random_lifecycle(seed, aircraft=3, redundancy=0, unscheduled={"subsystems": []})
    scenario = load_scenario(scenario, scheduled={"heavy_checks": []})
    env, rng, tasks = SimulatorEnv(scenario), np.random.default_rng(seed), scenario.scheduled.tasks
    flights, rotation = scenario.operation.flights, scenario.operation.rotation
    before = env.layout.read(env.reset(seed=seed)[0])
    for day in range(scenario.days):
        action = rng.integers(1, flights + 1, (3, len(tasks)))
        after = env.layout.read(env.step(action.ravel())[0])
        man_hours, present = Counter(), defaultdict(set)
        early = (after.life_left > before.life_left) & (before.due_in > flights)
        for tail, number in np.argwhere(early):
            task, ground = tasks[number], action[tail, number]
            airport = rotation[(tail + day) % len(rotation)][ground - 1]
            assert task.needs in scenario.locations[airport].capabilities
            assert day >= scenario.locations[airport].opens_day
            assert task.hours <= (24 - 2 * flights + 1 if ground == flights else 1)
            man_hours[airport] += task.man_hours * (1.2 if 1 <= task.group <= 4 else 0.7)
            present[airport, ground].add(tail)
        for (airport, _), tails in present.items():
            assert len(tails) <= scenario.locations[airport].places
            assert man_hours[airport] <= scenario.locations[airport].man_hours + 1e-6
        before = after


@pytest.mark.parametrize("seed", range(10))
def test_the_mask_says_exactly_what_would_be_admitted_alone(seed):
    scenario, rng = random_lifecycle(seed), np.random.default_rng(seed)
    env, choices = SimulatorEnv(scenario), 1 + scenario.operation.flights
    env.reset(seed=seed)
    for _ in range(40):
        mask, rejected = env.action_masks(), env._simulator.metrics_of(0)["rejected_actions"]
        place = rng.choice(len(mask), p=(mask + 0.2) / (mask + 0.2).sum())
        action, twin = np.zeros_like(scenario.choice_counts), copy.deepcopy(env)
        action[place // choices] = place % choices
        twin.step(action)
        assert mask[place] == (twin._simulator.metrics_of(0)["rejected_actions"] == rejected)
        env.step(random_action(rng, scenario))


def test_without_coverage_an_aircraft_is_one_that_has_no_prognostics():
    scenario = load_scenario("lifecycle", days=700, coverage=0, false_alarms=1, missed_failures=0.5)
    blind = [each.model_dump() | {"monitorable": False} for each in scenario.unscheduled.subsystems]
    plain = load_scenario(scenario, unscheduled={"subsystems": blind})
    np.testing.assert_equal(idle_totals(scenario, 5), idle_totals(plain, 5))


def test_events_come_at_their_stated_rates():
    """Lives are uniform on 0 to 200 flights, and no repair holds the aircraft."""
    part = subsystem(lives=[200, 0], hours=0)
    work = {"subsystems": [part], "no_fault_found": 0.5}
    totals = idle_totals(tidy(days=1000, coverage=0.6, false_alarms=0.5, unscheduled=work), 100)
    expected = {"failures": 60, "no_fault_found": 60 * 0.4, "false_alarms": 60 * 0.6 * 0.5}
    assert {name: totals[name].mean() for name in expected} == pytest.approx(expected, rel=0.06)
