"""A released environment and a shipped agent give the same figures in every later release."""

import pytest

from tests.release import describe
from tests.release.record import recorded

TRACES, COSTS = recorded("traces"), recorded("costs")


@pytest.mark.parametrize("env_id", TRACES)
def test_a_released_environment_gives_the_same_trace(env_id):
    released, today = TRACES[env_id], describe.trace(env_id)
    assert (today["spaces"], today["fields"]) == (released["spaces"], released["fields"])
    assert today["sums"] == pytest.approx(released["sums"], rel=1e-9)
    kept = {name: today["metrics"][name] for name in released["metrics"]}
    assert kept == pytest.approx(released["metrics"], rel=1e-9)


@pytest.mark.parametrize("pair", COSTS)
def test_a_shipped_agent_costs_the_same(pair):
    assert describe.costs(*pair.split()) == pytest.approx(COSTS[pair], rel=1e-9)
