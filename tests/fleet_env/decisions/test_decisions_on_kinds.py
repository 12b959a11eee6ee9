import numpy as np
import pytest

from fleet_env import DecisionPolicy, load_bank, load_scenario
from fleet_env.fleet.env import FleetEnv
from fleet_env.fleet.observation import Layout
from fleet_env.rollout import play
from tests.support.decisions import NAMES, asked, by_hash, episode, make
from tests.support.kinds import TODAY, as_version_2, fleet_of, random_kinds, weibull_kind


@pytest.mark.parametrize("seed", range(40))
def test_a_policy_costs_what_its_answers_do_and_no_yes_is_refused(seed):
    scenario, skip = random_kinds(seed), seed % 2 == 0
    env = make(scenario, skip=skip)
    questions, _, rewards, infos = zip(*episode(env, by_hash, seed=7), strict=True)
    metrics = infos[-1]["metrics"]
    totals = play(DecisionPolicy(scenario, by_hash, skip=skip), scenario, [3, 7])
    assert metrics == {name: each[1] for name, each in totals.items()}
    assert (metrics["rejected_actions"], metrics["reschedules"]) == (0, 0)
    assert env.observation_space == make("cooling").observation_space
    assert all(each in env.observation_space for each in questions)
    assert np.abs(rewards).max() < 1e4


def test_version_2_of_one_kind_asks_and_rewards_the_same():
    scenario = load_scenario("cooling", days=300)
    np.testing.assert_equal(
        *(episode(make(x), by_hash) for x in (scenario, as_version_2(scenario)))
    )


def three_kinds(ruls, wait=0):
    """One aircraft's morning. The cost of a failure tells the kinds apart."""
    parts = {
        name: weibull_kind(3, 200, horizon=100, costs={"replacement": 1, "failed_extra": extra})
        for name, extra in (("a", 1), ("b", 2), ("c", 6))
    }
    scenario = fleet_of(parts, slots={"known_days": 40})
    layout = Layout(scenario)
    seen = np.zeros((1, layout.size), np.float32)
    for name in ("rul", "rul_low", "rul_high"):
        layout.view(seen, name)[:] = np.array(ruls) / 100
    layout.view(seen, "booking_wait")[:] = 1
    layout.view(seen, "slot_wait")[:] = [1, wait / 40] if wait else [0, 0.5]
    layout.view(seen, "slot_room")[:] = [not wait, 1]
    return scenario, (seen, None)


def kinds_of(questions):
    return "".join({7: "a", 10: "b", 15: "c"}[round(10 * x["cost_failure"])] for x in questions)


def test_the_most_urgent_kind_comes_first_and_a_paid_visit_is_offered_to_all():
    scenario, seen = three_kinds([100, 60, 40])
    assert kinds_of(asked(scenario, seen, 0, 0)[1]) == "cb"
    assert kinds_of(asked(scenario, seen, 0, 0, 0, skip=False)[1]) == "cba"
    actions, questions = asked(scenario, seen, 0, 1, 1, 0)
    assert (actions, kinds_of(questions)) == ([[0, 1, 1]], "cbca")
    assert [each["visit_paid"] for each in questions] == [0, 0, 1, 1]


def test_only_a_kind_that_cannot_wait_opens_the_generic_slot():
    scenario, seen = three_kinds([100, 60, 4], wait=10)
    assert kinds_of(asked(scenario, seen, 0)[1]) == "c"
    actions, questions = asked(scenario, seen, 1, 0, 1)
    assert (actions, kinds_of(questions)) == ([[1, 0, 1]], "cba")


def test_a_question_tells_of_the_other_kind_that_is_most_in_need():
    scenario, seen = three_kinds([90, 60, 10])
    first, second, _ = asked(scenario, seen, 0, 0, 0)[1]
    assert (first["other_rul"], second["other_rul"]) == pytest.approx((0.8, 1.8))
    assert (first["other_risk"], second["other_risk"]) == (0, 2)


def test_shaping_ranks_policies_as_the_cost_does_at_any_rate_of_use():
    """The reward and the cost differ by the price of all the life that is used, whoever acts."""
    usage = {"parts.engine.usage": [0.5, 2.5] * 3, "parts.brake.usage": [4, 1] * 3}
    scenario, risk = (
        load_scenario("airline", aircraft=6, days=9000, **usage),
        NAMES.index("risk_slot1"),
    )
    used = {"engine": 2 * 1.5, "brake": 8 * 1.25, "cooling": 4}
    lives = sum(6 * 9000 * n / load_bank(scenario, x).train.length.mean() for x, n in used.items())
    for level in (0.01, 1.5):
        steps = episode(make(scenario), lambda x, level=level: x[:, risk] > level)
        gap = steps[-1][3]["metrics"]["cost"] / 10_000 + sum(step[2] for step in steps)
        assert gap == pytest.approx(lives, rel=0.06)


@pytest.mark.parametrize(
    ("limit", "expected"),
    [
        ({"tasks_per_day": 2}, [[1, 0], [0, 0], [0, 0]]),
        ({"aircraft_per_day": 2}, [[1, 1], [0, 0], [1, 0]]),
        ({"aircraft_per_day": 1}, [[0, 0], [0, 0], [1, 0]]),
    ],
)
def test_a_booking_of_the_first_morning_takes_its_room_and_has_paid_for_its_visit(limit, expected):
    health = [
        {"aircraft": name, "part": part, "component": "main", "age": age}
        for name, age in (("A", 90), ("B", 60), ("C", 30))
        for part in ("pump", "fan")
    ]
    health[-1]["booked"] = TODAY
    slots = {"spacing": "calendar", "calendar": {x: [TODAY] for x in "ABC"}, "generic_aircraft": 0}
    parts = {"pump": weibull_kind(3, 100), "fan": weibull_kind(3, 120)}
    start = {"date": TODAY, "health": health}
    scenario = fleet_of(parts, aircraft=3, days=1, slots=slots | limit, start=start)
    env, yeses = FleetEnv(scenario), np.sum(expected)
    actions, questions = asked(scenario, (env.reset(seed=0)[0][None], None), *[1] * yeses)
    assert actions == expected
    assert questions[-1]["visit_paid"] == expected[2][0]
    metrics = env.step(np.ravel(actions))[4]["metrics"]
    assert (metrics["rejected_actions"], metrics["replacements"]) == (0, yeses + 1)
