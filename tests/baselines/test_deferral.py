"""`alarm-deferral`: alarms that wait for redundancy and for stock."""

import pytest

from baselines import make_baseline
from baselines.catalogue import recipes, settings_of
from fleet_bench.jobs.agent_specs import check_settings
from fleet_env import load_scenario
from fleet_env.rollout import play
from tests.support.mornings import morning
from tests.support.worlds import random_scenario


def act(scenario, **facts):
    policy = make_baseline("alarm-deferral", scenario)
    policy.reset([0])
    return policy.act(*morning(scenario, **facts))[0].tolist()


SECOND_WORN = {"failed_days": {(0, 0): 50}, "rul": {(0, 1): 15}}
SECOND_FAILED = {"failed_days": {(0, 0): 50, (0, 1): 4}}  # with 5 days of grace left


@pytest.mark.parametrize(
    ("facts", "choice"),
    [
        ({"rul": {(0, 1): 5}, "stock": 3}, 0),  # the first failure is allowed
        (SECOND_WORN | {"stock": 1}, 1),
        (SECOND_WORN, 0),  # no spare, and the next slot is in time
        (SECOND_FAILED, 1),  # a lease, since it is not
        (SECOND_FAILED | {"returns": [3]}, 0),  # a spare will be back for the generic slot
        (SECOND_FAILED | {"slots": {0: [12]}}, 0),
        (SECOND_FAILED | {"slots": {0: [12]}, "stock": 1}, 1),
        ({"failed_days": {(0, 0): 50, (0, 1): 9}, "slots": {0: [12]}}, 1),  # its last day
    ],
)
def test_redundancy_is_used_before_spares_and_spares_before_leases(facts, choice):
    scenario = load_scenario("cooling", aircraft=1)
    assert act(scenario, **{"slots": {0: [0, 12, 25]}} | facts) == [0, choice, 0, 0]


def test_the_last_spare_goes_to_the_aircraft_that_would_be_grounded_first():
    facts = {"failed_days": {(0, 0): 50, (1, 0): 50}, "rul": {(0, 1): 20, (1, 1): 15}, "stock": 1}
    actions = act(load_scenario("cooling", aircraft=2), **facts, slots={0: [0, 12], 1: [0, 12]})
    assert actions == [0, 0, 0, 0, 0, 1, 0, 0]


@pytest.mark.parametrize(("rul", "returns", "choice"), [(40, [], 0), (40, [9], 2), (20, [], 2)])
def test_an_engine_waits_for_a_spare_only_while_a_later_slot_is_in_time(rul, returns, choice):
    scenario = load_scenario("engines", aircraft=1, spares=1)
    assert act(scenario, rul={(0, 0): rul}, slots={0: [10, 25]}, returns=returns) == [choice, 0]


def test_it_is_offered_only_where_something_can_wait():
    assert "alarm-deferral" not in recipes(load_scenario("engines"))
    assert recipes(load_scenario("airline"))["alarm-deferral"].is_alias
    assert settings_of("alarm", load_scenario("airline")).kinds["cooling"].deferral
    assert not settings_of("alarm", load_scenario("cooling")).deferral
    # Cooling's table for it must not make such a fleet invalid.
    check_settings(load_scenario("cooling", spares="unlimited", system={"required": 4}))


@pytest.mark.parametrize("seed", range(12))
def test_it_asks_nothing_impossible_on_any_mix(short_lives, seed):
    scenario = random_scenario(seed, short_lives, days=30)
    policy = make_baseline("alarm", scenario, deferral=True, period_days=1 + seed % 2)
    together = play(policy, scenario, [0, 1])
    assert not together["rejected_actions"].any()
    assert together["cost"][1] == play(policy, scenario, [1])["cost"][0]


@pytest.mark.long
def test_on_cooling_it_is_level_with_the_papers_milp():
    scenario = load_scenario("cooling", split="test")
    cost = play(make_baseline("alarm-deferral", scenario), scenario, range(20))["cost"].mean()
    assert cost < 1.585e6  # Table 4
