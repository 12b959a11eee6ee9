import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import fleet_env
from baselines import make_baseline
from fleet_env import DecisionPolicy, InputError, load_scenario
from fleet_env.fleet.observation import Layout
from fleet_env.prognostics.distribution import failure_risk
from fleet_env.rollout import play
from tests.support.decisions import NAMES, asked, by_hash, episode, make
from tests.support.mornings import morning
from tests.support.worlds import random_scenario, save_bank


def test_every_fleet_has_the_same_spaces(cli):
    cli("new buses")
    envs = [
        make(each) for each in ("cooling", "engines", "brakes", "airline", "buses/scenario.toml")
    ]
    for env in [*envs, make("cooling", aircraft=40, components=7)]:
        assert env.observation_space == gym.spaces.Box(-4, 4, (len(set(NAMES)),), np.float32)
        assert env.action_space == gym.spaces.Discrete(2)
        assert env.unwrapped.feature_names == NAMES
    check_env(envs[-1].unwrapped, skip_render_check=True)
    steps = episode(envs[-1], by_hash, seed=4)
    policy = DecisionPolicy("buses/scenario.toml", by_hash)
    assert steps[-1][3]["metrics"]["cost"] == play(policy, policy.scenario, [4])["cost"][0]


@pytest.mark.parametrize("seed", range(80))
def test_a_policy_costs_what_its_answers_do_and_no_yes_is_refused(short_lives, seed):
    scenario, skip = random_scenario(seed, short_lives), seed % 2 == 0
    env = make(scenario, reward="cost", skip=skip)
    questions, _, rewards, infos = zip(*episode(env, by_hash, seed=7), strict=True)
    metrics = infos[-1]["metrics"]
    totals = play(DecisionPolicy(scenario, by_hash, skip=skip), scenario, [3, 7])
    assert metrics == {name: each[1] for name, each in totals.items()}
    assert (metrics["rejected_actions"], metrics["reschedules"]) == (0, 0)
    assert sum(each["days"] for each in infos) == scenario.days
    assert sum(each["cost"] for each in infos) == pytest.approx(metrics["cost"])
    assert sum(rewards) == pytest.approx(-metrics["cost"] * scenario.reward_scale)
    assert all(each in env.observation_space for each in questions)
    shaped = episode(make(scenario, skip=skip), by_hash, seed=7)
    assert shaped[-1][3]["metrics"] == metrics
    assert np.isfinite([step[2] for step in shaped]).all()


def test_the_most_urgent_part_comes_first_and_a_no_skips_those_like_it():
    scenario = load_scenario("cooling", aircraft=1)
    seen = morning(
        scenario, rul={(0, 0): 30, (0, 2): 5}, failed_days={(0, 1): 2}, slots={0: [0, 3]}
    )
    actions, questions = asked(scenario, seen, 0, 1, 0)
    assert actions == [[0, 0, 1, 0]]
    assert [(each["failed"], each["visit_paid"]) for each in questions] == [(1, 0), (0, 0), (0, 1)]
    assert [30 * (each["rul"] + 1) for each in questions] == pytest.approx([0, 5, 30], abs=1e-4)
    assert asked(scenario, seen, 0, 0, 0, 1, skip=False)[0] == [[0, 0, 0, 1]]


def test_parts_that_show_no_wear_go_by_age():
    scenario = load_scenario("brakes", aircraft=1, components=3, system={"required": 3})
    seen = morning(scenario, age=np.array([100, 500, 300]), slots={0: [0, 7]})
    assert asked(scenario, seen, 1, 1, 0)[0] == [[0, 1, 1]]


def test_a_slot_is_asked_about_on_its_last_day_and_while_it_has_room():
    scenario = load_scenario("engines", aircraft=3)
    slots = {0: [7, 22], 1: [7, 22], 2: [8, 22]}
    seen = morning(scenario, rul={(0, 0): 40, (1, 1): 20, (2, 0): 9}, slots=slots)
    assert asked(scenario, seen, 1)[0] == [[0, 0], [0, 2], [0, 0]]
    assert asked(scenario, seen, 0, 1)[0] == [[2, 0], [0, 0], [0, 0]]


@pytest.mark.parametrize(("wait", "answers"), [(9, ()), (10, (1, 0, 0))])
def test_the_generic_slot_is_offered_when_the_own_one_may_come_too_late(wait, answers):
    scenario = load_scenario("cooling", aircraft=1)
    seen = morning(scenario, failed_days={(0, 0): 0, (0, 1): 0}, slots={0: [wait]})
    assert sum(asked(scenario, seen, *answers)[0][0]) == sum(answers)
    assert asked(scenario, seen, 0, 0, 0, 0, skip=False)[1][0]["own_slot"] == -1


def test_the_risks_and_costs_are_those_of_the_planners():
    scenario = load_scenario("engines", aircraft=1)
    seen = morning(scenario, rul={(0, 0): 25}, slots={0: [7, 20, 35]})
    for name, days in (("rul_low", 10), ("rul_high", 45)):
        Layout(scenario).view(seen[0], name)[0, 0, 0] = days / 125
    (question,) = asked(scenario, seen, 0)[1]
    risks = [question[f"risk_{when}"] / 2 for when in ("now", "slot1", "slot2")]
    assert risks == pytest.approx(failure_risk(25, 10, 45, np.array([7, 20, 35])), abs=1e-5)
    assert (question["cost_failure"], question["cost_lease"]) == (pytest.approx(2 * 4 / 6), 0)


def one_part(tmp_path):
    """It lives 100 days, can be replaced every tenth, and costs four times more once failed."""
    slots = {
        "spacing": "uniform",
        "min_gap": 10,
        "mean_gap": 10,
        "notice_days": 0,
        "generic_aircraft": 0,
    }
    lives = {"source": "file", "path": str(save_bank(tmp_path, [100]))}
    sizes = {"aircraft": 1, "components": 1, "system": {"required": 1}, "days": 1000}
    return load_scenario("engines", slots=slots, lives=lives, forecast="perfect", **sizes)


def test_the_shaped_reward_charges_the_answer_that_causes_a_cost(tmp_path):
    scenario, rul = one_part(tmp_path), NAMES.index("rul")
    never = episode(make(scenario), lambda x: [0])
    charged = [(125 * (step[0][rul] + 1) / 2, step[2]) for step in never[:-1]]
    assert all((reward < -3.8) == (days < 9.5) for days, reward in charged)
    assert sum(reward < -3.8 for _, reward in charged) >= 9
    # Each yes throws away 90 of 100 days.
    always = episode(make(scenario), lambda x: [1])
    assert [step[2] for step in always[1:-1]] == pytest.approx([-0.9] * (len(always) - 2))


@pytest.mark.parametrize("name", ["cooling", "engines", "brakes"])
def test_shaping_moves_costs_but_ranks_policies_as_the_cost_does(name):
    """The reward and the cost differ by the price of all the fleet's days of life, whoever acts."""
    scenario, risk = load_scenario(name, days=6000), NAMES.index("risk_slot1")
    life = fleet_env.load_bank(scenario).train.length.mean()
    for level in (0.01, 1.5):
        steps = episode(make(scenario), lambda x, level=level: x[:, risk] > level)
        cost = steps[-1][3]["metrics"]["cost"] / scenario.costs.replacement
        gap = cost + sum(step[2] for step in steps)
        assert gap == pytest.approx(scenario.parts * scenario.days / life, rel=0.12)


@pytest.mark.parametrize(
    ("name", "planner"), [("cooling", "preventive"), ("engines", "alarm"), ("brakes", "milp")]
)
def test_answers_that_ignore_the_question_do_badly(name, planner):
    scenario = load_scenario(name, days=1500)
    cost = {
        agent: play(make_baseline(agent, scenario), scenario, [0, 1])["cost"].mean()
        for agent in (planner, "always-no", "always-yes", "random-answers")
    }
    assert sorted(cost.values())[1] > 1.5 * cost[planner]


def test_predict_takes_a_question_as_well_as_a_day():
    policy = DecisionPolicy(load_scenario("cooling", days=30), by_hash)
    cost = play(policy, policy.scenario, [2])["cost"][0]
    for env in (make(policy.scenario), gym.make("FleetEnv/Fleet-v0", scenario=policy.scenario)):
        observation, info = env.reset(seed=2)
        while "metrics" not in info:
            observation, *_, info = env.step(policy.predict(observation)[0])
        assert info["metrics"]["cost"] == cost


def test_a_fleet_with_no_question_ends_in_one_step():
    env = make("engines", days=300, slots={"tasks_per_day": 0})
    ((_, _, _, info),) = episode(env, lambda x: [1])
    assert (info["days"], info["cost"]) == (300, 50_000 * info["metrics"]["failures"])


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda x: np.full(len(x), 2), "an answer is 2"),
        (lambda x: np.full(len(x), np.nan), "an answer is nan"),
        (lambda x: ["yes"] * len(x), "an answer is 'yes'"),
        (lambda x: [None] * len(x), "an answer is None"),
        (lambda x: np.zeros((len(x), 2)), "the answers have shape"),
        (lambda x: (np.zeros(len(x)), None), "no array of 0 and 1"),
    ],
)
def test_what_is_no_answer_is_refused(answer, message):
    with pytest.raises(InputError, match=message):
        play(DecisionPolicy("cooling", answer), load_scenario("cooling"), [0, 1])


def test_other_problems_and_rewards_are_refused():
    with pytest.raises(InputError, match=r"dispatch problem.*the ppo learner"):
        make("dispatch")
    with pytest.raises(InputError, match="did you mean 'cost'"):
        make("cooling", reward="costs")
