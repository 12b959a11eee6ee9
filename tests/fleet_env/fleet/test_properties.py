"""What must hold on any fleet, under actions that ignore the mask."""

import copy
from collections import Counter, defaultdict

import gymnasium as gym
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fleet_env.fleet.env import FleetEnv
from fleet_env.scenarios.schema import as_number
from fleet_env.simulator import make_simulator
from tests.support.worlds import random_action, random_scenario

seeds = st.integers(0, 2**31)


def episode(scenario, seed, share=0.3, actions_seed=0):
    """Yields (morning, next morning, reward, the day's change in each metric)."""
    simulator, rng = make_simulator(scenario, 1), np.random.default_rng([seed, actions_seed])
    before = simulator.layout.read(simulator.reset([np.random.default_rng(seed)])[0])
    while not simulator.finished:
        totals = simulator.metrics_of(0)
        observations, rewards = simulator.step(random_action(rng, scenario, share)[None])
        assert simulator.aircraft_costs().sum() == pytest.approx(
            -rewards[0] / scenario.reward_scale
        )
        after = simulator.layout.read(observations[0])
        change = {name: value - totals[name] for name, value in simulator.metrics_of(0).items()}
        yield before, after, rewards[0], change
        before = after


@given(seeds, st.integers(0, 3))
def test_parts_are_conserved(short_lives, seed, spares):
    scenario = random_scenario(seed, short_lives, spares=spares)
    removed = []
    for _, after, _, change in episode(scenario, seed):
        removed.append(change["replacements"])
        in_repair = sum(removed[::-1][: scenario.repair_days - 1])
        assert after.returns.sum() == in_repair
        assert after.age.size + after.stock + in_repair - after.leased == scenario.parts + spares
        assert after.leased == max(0, sum(removed[-scenario.repair_days :]) - spares)


@given(seeds)
def test_no_capacity_is_exceeded(short_lives, seed):
    scenario = random_scenario(seed, short_lives, system={"initial_age": [1, 5]})
    slots = scenario.slots
    for before, after, _, change in episode(scenario, seed, share=0.6):
        assert change["generic_visits"] <= as_number(slots.generic_aircraft)
        by_day = defaultdict(Counter)
        for tail, position in np.argwhere(np.isfinite(after.booking_wait)):
            wait = after.booking_wait[tail, position]
            assert wait in after.slot_wait[tail]
            assert wait + 1 >= slots.notice_days or wait + 1 == before.booking_wait[tail, position]
            by_day[wait][tail] += 1
        if not change["generic_visits"] and not scenario.system.replace_on_failure:
            by_day["just done"] = Counter(np.nonzero(after.age == 1)[0].tolist())
        for tasks in by_day.values():
            assert tasks.total() <= as_number(slots.tasks_per_day)
            assert len(tasks) <= as_number(slots.aircraft_per_day)
            assert max(tasks.values(), default=0) <= as_number(slots.tasks_per_visit)


@given(seeds)
def test_rewards_sum_to_the_bill(short_lives, seed):
    scenario = random_scenario(seed, short_lives, system={"replace_on_failure": False})
    total, rewards, grounded = Counter(), 0.0, 0
    for _, after, reward, change in episode(scenario, seed):
        total.update(change)
        rewards += reward
        grounded += after.grounded.sum()
    costs = scenario.costs
    maintenance = (
        total["replacements"] * costs.replacement
        + (total["replacements"] - total["replacements_unfailed"]) * costs.failed_extra
        + (total["visits"] - total["generic_visits"]) * costs.own_slot
        + total["generic_visits"] * costs.generic_slot
        + total["reschedules"] * costs.reschedule
        + total["leases"] * costs.lease
        + total["lease_days"] * costs.lease_day
    )
    assert total["maintenance_cost"] == maintenance
    assert total["cost"] == maintenance + grounded * costs.aog_day
    assert rewards == pytest.approx(-total["cost"] * scenario.reward_scale)


@settings(max_examples=40)
@given(seeds)
def test_the_mask_says_exactly_which_single_choices_are_carried_out(short_lives, seed):
    scenario, rng = random_scenario(seed, short_lives, days=9), np.random.default_rng(seed)
    env = FleetEnv(scenario)
    env.reset(seed=seed)
    for _ in range(8):
        env.step(random_action(rng, scenario))
    rejected = copy.deepcopy(env).step([0] * scenario.parts)[4]["metrics"]["rejected_actions"]
    for index, allowed in enumerate(env.action_masks()):
        action = np.zeros(scenario.parts, int)
        action[index // scenario.choices] = index % scenario.choices
        metrics = copy.deepcopy(env).step(action)[4]["metrics"]
        assert metrics["rejected_actions"] == rejected + (not allowed)


@given(seeds)
def test_two_policies_meet_the_same_lives_and_calendars(short_lives, seed):
    system = {"replace_on_failure": False, "initial_age": [1, 5]}  # so age 1 means just fitted
    scenario = random_scenario(seed, short_lives, system=system)

    def history(share, actions_seed):
        lives, calendars = defaultdict(list), []
        for _, after, _, _ in episode(scenario, seed, share, actions_seed):
            calendars.append(after.slot_wait)
            for place in map(tuple, np.argwhere(after.age == 1)):
                lives[place].append(0 if after.failed[place] else after.rul[place] + 1)
        return lives, calendars

    (eager, calendars), (idle, same_calendars) = history(0.5, 1), history(0.1, 2)
    np.testing.assert_equal(calendars, same_calendars)
    for place in eager.keys() & idle.keys():
        shared = min(len(eager[place]), len(idle[place]))
        assert eager[place][:shared] == idle[place][:shared]


def test_nothing_observable_tells_the_time_left():
    short, long = (FleetEnv("engines", days=days) for days in (100, 3650))
    np.testing.assert_equal(short.reset(seed=1), long.reset(seed=1))
    for _ in range(100):
        np.testing.assert_equal(short.step([0] * 40)[0], long.step([0] * 40)[0])


@pytest.mark.parametrize(
    ("name", "per_year", "gaps"),
    [("cooling", 35, None), ("engines", 24.33, range(10, 21)), ("brakes", 52.14, [7])],
)
def test_calendars_have_the_published_rhythm_from_the_first_day(name, per_year, gaps):
    env = gym.make_vec("FleetEnv/Fleet-v0", 100, scenario=name)
    observations, idle = env.reset(seed=0)[0], np.zeros(env.action_space.shape, int)
    today = []
    for _ in range(365):
        today.append(env.layout.read(observations).slot_wait[..., 0].ravel() == 0)
        observations = env.step(idle)[0]
    today = np.array(today)
    assert today.sum(axis=0).mean() == pytest.approx(per_year, rel=0.015)
    assert today[:5].mean() * 365 == pytest.approx(per_year, rel=0.12)
    if gaps:
        assert {gap for each in today.T for gap in np.diff(np.flatnonzero(each))} == set(gaps)
