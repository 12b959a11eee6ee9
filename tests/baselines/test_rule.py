"""`rule`: answers worked out by hand, and its cost against known optima."""

import numpy as np
import pytest
from scipy.stats import weibull_min

from baselines import make_baseline
from baselines.catalogue import settings_of
from baselines.rule.question import Questions, failure_risk
from fleet_env import DecisionPolicy, InputError, load_scenario
from fleet_env.rollout import play
from tests.support.mornings import morning
from tests.support.worlds import random_scenario


def act(name, settings=None, **facts):
    scenario = load_scenario(name, aircraft=1)
    policy = make_baseline("rule", scenario, **settings or {})
    policy.reset([0])
    return policy.act(*morning(scenario, **facts))[0].tolist()


def test_a_question_reads_back_as_the_morning_that_it_came_from():
    scenario, asked = load_scenario("cooling", aircraft=1), []
    policy = DecisionPolicy(scenario, lambda x: asked.append(x.copy()) or np.zeros(len(x)))
    facts = {"rul": {(0, 1): 7}, "failed_days": {(0, 0): 3}, "slots": {0: [0, 9, 21]}, "stock": 1}
    policy.act(*morning(scenario, **facts))
    q = Questions(asked[1], scenario.slots)  # the failed part was asked about first
    got = np.ravel([q.rul, q.days_left, q.wait, q.second_wait, q.slack, q.redundancy, q.in_stock])
    assert got == pytest.approx([7, 7, 9, 21, 7 + 10, 1, 1], abs=1e-3)
    assert [*q.cost("failure"), *q.cost("grounding")] == pytest.approx([0.5, 5], rel=1e-5)


def test_the_risk_of_a_weibull_life_is_exact():
    life, days = weibull_min(2.5, scale=100), np.array([1, 20, 86, 150])
    risk = failure_risk(life.median() - 0.5, life.median() - life.ppf(0.05), days)
    assert risk == pytest.approx(life.cdf(days))


@pytest.mark.parametrize(("rul", "choice"), [(21, 2), (22, 0)])
def test_a_part_of_known_life_takes_the_last_slot_that_it_reaches(rul, choice):
    assert act("engines", rul={(0, 0): rul}, slots={0: [7, 22, 37]}) == [choice, 0]


def test_a_visit_takes_along_the_parts_within_group_days():
    ruls = {(0, 0): 3, (0, 1): 40, (0, 2): 60}
    for group_days, replaced in ((30, 1), (50, 2), (70, 3)):
        actions = act("brakes", {"group_days": group_days}, rul=ruls, slots={0: [0, 7, 14]})
        assert actions == [1] * replaced + [0] * (8 - replaced)


ONE_FAILED, TWO_FAILED = {(0, 0): 50}, {(0, 0): 50, (0, 1): 4}  # the second leaves 5 days of grace


@pytest.mark.parametrize(
    ("facts", "replaced"),
    [
        ({"rul": {(0, 1): 5}, "stock": 3}, 0),  # the first failure is allowed
        ({"failed_days": ONE_FAILED, "stock": 3}, 0),  # and stays
        ({"failed_days": ONE_FAILED, "rul": {(0, 1): 15}, "stock": 1}, 1),
        ({"failed_days": ONE_FAILED, "rul": {(0, 1): 15}}, 0),  # not worth a lease
        ({"failed_days": TWO_FAILED}, 1),  # a lease, or it is grounded before the next slot
        ({"failed_days": TWO_FAILED, "returns": [3]}, 0),  # a spare will be back in time
        ({"failed_days": TWO_FAILED, "slots": {0: [12]}}, 0),  # the generic slot can wait
        ({"failed_days": TWO_FAILED, "slots": {0: [12]}, "stock": 1}, 1),
        ({"failed_days": {(0, 0): 50, (0, 1): 9}, "slots": {0: [12]}}, 1),  # its last day
    ],
)
def test_redundancy_is_used_before_spares_and_spares_before_leases(facts, replaced):
    assert sum(act("cooling", **{"slots": {0: [0, 12, 25]}} | facts)) == replaced


def test_waiting_for_a_spare_saves_most_leases():
    scenario = load_scenario("one-part", days=300, spares=2, repair_days=20, costs={"lease": 2000})
    rule, blind = (
        play(make_baseline(name, scenario), scenario, range(10)) for name in ("rule", "preventive")
    )
    assert rule["leases"].sum() < blind["leases"].sum() / 2
    assert rule["cost"].sum() < blind["cost"].sum()


@pytest.mark.parametrize("seed", range(8))
def test_it_asks_nothing_impossible_on_any_mix(short_lives, seed):
    scenario = random_scenario(seed, short_lives, days=30)
    with np.errstate(invalid="raise", divide="raise", over="raise"):
        together = play(make_baseline("rule", scenario), scenario, [0, 1])
    assert not together["rejected_actions"].any()
    assert together["cost"][1] == play(make_baseline("rule", scenario), scenario, [1])["cost"][0]


@pytest.mark.parametrize(
    ("name", "searched"),
    [
        ("one-part", "caution"),
        ("two-parts", "caution group_days"),
        ("engines", "caution crowding trend spread"),
        ("cooling", "caution reserve lead_days trend spread"),
    ],
)
def test_only_the_settings_that_can_matter_are_tuned(name, searched):
    scenario = load_scenario(name)
    assert list(settings_of("rule", scenario).tunable(scenario)) == searched.split()


def test_a_bad_setting_is_named():
    with pytest.raises(InputError, match=r"agents\.rule.*caution"):
        make_baseline("rule", "one-part", caution=-1)


@pytest.mark.long
@pytest.mark.parametrize(("name", "optimum"), [("one-part", 34.56), ("two-parts", 94.23)])
def test_with_no_table_it_is_near_the_optimum(name, optimum):
    scenario = load_scenario(name, days=1000, split="test")
    assert "rule" not in scenario.agents
    cost = play(make_baseline("rule", scenario), scenario, range(40))["cost"].mean()
    assert cost / (scenario.days * scenario.aircraft) == pytest.approx(optimum, rel=0.04)


@pytest.mark.long
def test_on_cooling_it_beats_the_papers_milp():
    scenario = load_scenario("cooling", split="test")
    cost = play(make_baseline("rule", scenario), scenario, range(20))["cost"].mean()
    assert cost < 0.95 * 1.585e6  # Table 4
