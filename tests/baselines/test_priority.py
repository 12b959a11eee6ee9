"""Single mornings of the cooling paper's priority rules."""

import numpy as np
import pytest

from baselines import make_baseline
from fleet_env import load_scenario
from tests.support.mornings import morning

SCENARIO = load_scenario("cooling", aircraft=3)


def decide(name, **facts):
    observations, masks = morning(SCENARIO, **facts)
    return make_baseline(name, SCENARIO).act(observations, masks).reshape(3, 4).tolist()


def test_one_failed_unit_is_left_by_corrective_and_replaced_by_preventive():
    facts = {"failed_days": {(0, 2): 5}, "slots": {0: [0]}, "stock": 1}
    assert not np.any(decide("corrective", **facts))
    assert decide("preventive", **facts)[0] == [0, 0, 1, 0]


@pytest.mark.parametrize(("slots", "stock"), [([0], 0), ([1], 3)])
def test_preventive_never_leases_or_uses_the_generic_slot_for_one_failed_unit(slots, stock):
    assert not np.any(decide("preventive", failed_days={(0, 2): 5}, slots={0: slots}, stock=stock))


@pytest.mark.parametrize(("wait", "today"), [(0, 1), (6, 0), (7, 1)])
def test_two_failed_units_wait_for_an_own_slot_only_if_it_comes_in_time(wait, today):
    action = decide("corrective", failed_days={(1, 0): 50, (1, 3): 3}, slots={1: [wait]}, stock=0)
    assert np.sum(action) == today


@pytest.mark.parametrize(("stock", "replaced"), [(0, 2), (2, 2), (3, 3)])
def test_a_grounded_aircraft_leases_what_it_must_and_takes_what_it_can(stock, replaced):
    failed = {(0, 0): 9, (0, 1): 2, (0, 2): 0}
    assert np.sum(decide("corrective", failed_days=failed, grounded=[0], stock=stock)) == replaced


def test_grounded_aircraft_come_first_in_the_generic_slot():
    failed = {(tail, unit): days for tail, days in enumerate([1, 4, 10]) for unit in (0, 1)}
    action = decide("corrective", failed_days=failed, grounded=[2], stock=0)
    assert np.sum(action, axis=1).tolist() == [0, 1, 1]


@pytest.mark.parametrize(("returns", "replaced"), [([], 0), ([4], 1), ([5], 0)])
def test_the_last_spare_is_kept_for_a_more_urgent_aircraft(returns, replaced):
    failed = {(0, 0): 9, (1, 0): 0, (1, 1): 0}
    action = decide(
        "preventive", failed_days=failed, slots={0: [0], 1: [4]}, stock=1, returns=returns
    )
    assert np.sum(action) == replaced
