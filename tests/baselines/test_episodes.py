"""Whole episodes: against the papers' tables, and on any mix of features."""

import numpy as np
import pytest

from baselines import make_baseline
from fleet_env import load_scenario
from fleet_env.rollout import play
from tests.support.worlds import random_scenario


def means(name, scenario, episodes):
    totals = play(make_baseline(name, scenario), scenario, range(episodes))
    return {metric: values.mean() for metric, values in totals.items()}


@pytest.mark.parametrize(
    ("name", "episodes", "cost", "replacements"),
    [
        ("corrective", 100, 3.075e6, 112.6),
        ("preventive", 100, 2.275e6, 135.1),
        ("milp", 40, 1.585e6, 105.5),
    ],
)
def test_cooling_reproduces_table_4(name, episodes, cost, replacements):
    got = means(name, load_scenario("cooling", split="test"), episodes)
    assert got["maintenance_cost"] == pytest.approx(cost, rel=0.08)
    assert got["replacements"] == pytest.approx(replacements, rel=0.05)


@pytest.mark.parametrize(
    ("forecast", "cost", "margin"), [("model", 9.21e6, 0.06), ("perfect", 7.41e6, 0.04)]
)
def test_engines_reproduces_table_7(forecast, cost, margin):
    got = means("alarm", load_scenario("engines", split="test", forecast=forecast), 20)
    assert got["cost"] == pytest.approx(cost, rel=margin)
    assert got["rejected_actions"] == 0


def test_running_engines_to_failure_costs_what_renewal_theory_says():
    got = means("corrective", load_scenario("engines", split="test"), 20)
    assert got["failures"] == pytest.approx(40 * (3650 / 204.3 - 0.45), rel=0.015)
    assert got["cost"] == got["failures"] * 50_000


@pytest.mark.parametrize("name", ["corrective", "preventive", "alarm", "milp"])
@pytest.mark.parametrize("seed", range(12))
def test_no_baseline_asks_the_impossible_or_depends_on_its_batch(short_lives, name, seed):
    scenario = random_scenario(
        seed, short_lives, days=30, agents={"milp": {"window_days": 6, "period_days": 1}}
    )
    if name == "milp":
        scenario = load_scenario(scenario, slots={"notice_days": 0})
    if scenario.system.replace_on_failure:
        scenario = load_scenario(scenario, agents={"preventive": {"age": 8}})
    together = play(make_baseline(name, scenario), scenario, [0, 1])
    alone = play(make_baseline(name, scenario), scenario, [1])
    assert not together["rejected_actions"].any()
    assert together["cost"][1] == alone["cost"][0]


def test_random_picks_evenly_among_what_the_mask_allows():
    scenario = load_scenario("cooling", aircraft=1000)
    policy = make_baseline("random", scenario)
    policy.reset([0])
    masks = np.tile([True, False, True, True, False, False], (1, 4000))
    shares = np.bincount(policy.act(None, masks)[0], minlength=6) / 4000
    assert shares == pytest.approx([1 / 3, 0, 1 / 3, 1 / 3, 0, 0], abs=0.03)


def test_brakes_reproduces_table_3():
    scenario = load_scenario("brakes", split="test")
    published = {"milp": 0.858, "opportunistic": 0.919, "rul": 1.042, "preventive": 1.078}
    costs = {name: means(name, scenario, 20)["cost"] / 800 for name in published}
    assert costs == pytest.approx(published, rel=0.12)
    assert sorted(costs, key=costs.get) == list(published)
    assert 1 - costs["milp"] / costs["preventive"] == pytest.approx(0.2, abs=0.06)


@pytest.mark.parametrize("name", ["preventive", "opportunistic", "rul", "milp"])
@pytest.mark.parametrize("seed", range(8))
def test_grouping_asks_nothing_impossible_on_any_mix(short_lives, name, seed):
    agents = {"milp": {"planner": "grouping", "period_days": 3}, "preventive": {"age": 8}}
    scenario = random_scenario(seed, short_lives).model_copy(update={"agents": agents})
    got = means(name, scenario, 2)
    assert got["replacements_unfailed"] > 0
    assert got["rejected_actions"] == got["generic_visits"] == 0
