"""What each policy does when its solver fails."""

import highspy
import numpy as np
import pytest

from baselines import make_baseline
from fleet_bench import benchmark
from fleet_bench.lifecycle.assessment import assess
from fleet_env import load_scenario
from fleet_env.rollout import play
from tests.support.mornings import morning
from tests.support.worlds import random_scenario

RUN = highspy.Highs.run

pytestmark = pytest.mark.filterwarnings("ignore:a planner fell back")


def out_of_time(highs):
    highs.setOptionValue("presolve", "off")  # which could finish before the clock is read
    highs.setOptionValue("time_limit", 0.0)
    return RUN(highs)


def out_of_memory(*_):
    raise MemoryError


@pytest.fixture
def break_highs(monkeypatch):
    return lambda run=out_of_time: monkeypatch.setattr(highspy.Highs, "run", run)


either_failure = pytest.mark.parametrize("failure", [out_of_time, out_of_memory])


def decide(name, scenario, **facts):
    """The action of a fleet that shares a batch with an idle one, and both fleets' fallbacks."""
    policy = make_baseline(name, scenario)
    policy.reset([0, 1])
    batch = map(np.vstack, zip(morning(scenario), morning(scenario, **facts), strict=True))
    return policy.act(*batch)[1].tolist(), policy.counts["fallbacks"].tolist()


@either_failure
def test_reliability_serves_only_critical_aircraft_the_most_urgent_first(
    break_highs, failure, monkeypatch
):
    for shortcut in ("_nothing_in_the_way", "_best_of_all_plans"):  # so that it needs the solver
        monkeypatch.setattr(f"baselines.reliability.fast.{shortcut}", lambda *_: None)
    # Aircraft 1 and 2 have a day left, and 0 has two. Aircraft 3 is worth a visit, but is safe.
    scenario = load_scenario("cooling", aircraft=4, repair_days=4)
    failed = {(tail, unit): days for tail, days in enumerate([8, 9, 9]) for unit in (0, 1)}
    facts = {"failed_days": failed, "rul": {(3, 0): 3}, "slots": {3: [0]}, "stock": 9}

    def served():
        action, fallbacks = decide("milp", scenario, **facts)
        return np.reshape(action, (4, 4)).any(axis=1).tolist(), fallbacks[1]

    assert served() == ([False, True, True, True], 0)
    break_highs(failure)
    assert served() == ([False, True, True, False], 1)


ONE_PLACE = {"aircraft_per_day": 1, "tasks_per_day": 2}  # which is no assignment problem
# The solver moves aircraft 0's booking to make way for aircraft 1, which is more urgent.
CROWDED = {
    "rul": {(0, 0): 48, (1, 0): 25},
    "bookings": {(0, 0): 8},
    "slots": {0: [8, 20], 1: [8, 22]},
}


@either_failure
def test_alarm_keeps_its_bookings_and_fits_new_tasks_around_them(break_highs, failure):
    scenario = load_scenario("engines", aircraft=2, slots=ONE_PLACE)
    assert decide("alarm", scenario, **CROWDED) == ([3, 0, 2, 0], [0, 0])
    break_highs(failure)
    assert decide("alarm", scenario, **CROWDED) == ([0, 0, 3, 0], [0, 1])


def test_alarm_does_the_same_when_scipy_fails(monkeypatch):
    monkeypatch.setattr("scipy.optimize.linear_sum_assignment", out_of_memory)
    scenario = load_scenario("engines", aircraft=2)
    assert decide("alarm", scenario, **CROWDED) == ([0, 0, 3, 0], [0, 1])


@either_failure
def test_grouping_books_each_part_by_itself_within_the_hangars_limit(break_highs, failure):
    scenario = load_scenario("brakes", aircraft=2, components=2, system={"required": 2})
    rul = {(0, 0): 12, (0, 1): 30, (1, 0): 11}
    facts = {"rul": rul, "slots": dict.fromkeys((0, 1), (3, 10, 17, 24))}
    assert decide("milp", scenario, **facts) == ([3, 3, 2, 0], [0, 0])
    break_highs(failure)
    assert decide("milp", scenario, **facts) == ([3, 0, 2, 0], [0, 1])


@pytest.mark.parametrize("planner", ["reliability", "alarm", "grouping"])
def test_a_fleets_fallback_asks_nothing_impossible_on_any_mix(short_lives, break_highs, planner):
    break_highs()
    fallbacks = 0
    for seed in range(8):
        scenario = random_scenario(seed, short_lives, days=20)
        if planner == "reliability":
            scenario = load_scenario(scenario, slots={"notice_days": 0})
        agents = {"milp": {"planner": planner, "period_days": 1}}
        scenario = scenario.model_copy(update={"agents": agents})
        totals = play(make_baseline("milp", scenario), scenario, [seed])
        assert not totals["rejected_actions"].any()
        fallbacks += totals["fallbacks"].sum()
    assert fallbacks


@either_failure
@pytest.mark.parametrize(
    ("name", "days", "rule"), [("dispatch", 4, "corrective"), ("lifecycle", 60, "heuristic")]
)
def test_the_other_exact_planners_act_as_their_rule(break_highs, failure, name, days, rule):
    scenario = load_scenario(name, days=days)
    assert play(make_baseline("milp", scenario), scenario, [0])["fallbacks"].tolist() == [0]
    break_highs(failure)
    got, expected = (
        play(make_baseline(each, scenario), scenario, [0, 1]) for each in ("milp", rule)
    )
    assert got["cost"].tolist() == expected["cost"].tolist()
    assert got["fallbacks"].all()


def test_the_dispatch_command_says_that_it_fell_back(cli, break_highs):
    exact = cli("dispatch --json")
    break_highs()
    plan = cli("dispatch --json")
    assert (exact["fallbacks"], plan["fallbacks"], plan["optimum"]) == (0, 1, None)
    assert plan["cost"] >= exact["cost"]
    assert "the solver failed" in cli("dispatch")
    assert "Time limit reached" in cli("dispatch --set stations=1", code=1)
    genetic = cli("dispatch --agent genetic --set agents.genetic.generations=20 --json")
    assert (genetic["feasible"], genetic["optimum"]) == (True, None)


PLANNERS = {
    "reliability": ("cooling", {"days": 400, "aircraft": 40, "spares": 1}),
    "alarm": ("engines", {"days": 300, "slots": ONE_PLACE}),
    "grouping": ("brakes", {"days": 30, "system": {"initial_age": [500, 600]}}),
    "dispatch": ("dispatch", {"days": 2}),
    "lifecycle": ("lifecycle", {"days": 30}),
}


def play_planner(planner):
    name, changes = PLANNERS[planner]
    scenario = load_scenario(name, **changes)
    return play(make_baseline("milp", scenario), scenario, [0])


@pytest.mark.parametrize("planner", PLANNERS)
def test_a_planner_that_falls_back_warns_with_the_cause(break_highs, planner):
    break_highs(out_of_memory)
    with pytest.warns(UserWarning, match="fell back on a simple rule, because .*MemoryError"):
        play_planner(planner)


def solve_on_two_threads():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 2)
    highs.maximize(highs.addVariable(0, 3))
    return highs.getModelStatus(), highs.getObjectiveValue()


@pytest.mark.parametrize("planner", PLANNERS)
def test_planners_and_the_users_own_threaded_solves_take_turns(planner):
    alone = play_planner(planner)
    assert solve_on_two_threads() == (highspy.HighsModelStatus.kOptimal, 3)
    assert play_planner(planner) == alone
    assert not alone["fallbacks"].any()


def test_benchmark_and_assess_warn_of_fallbacks_and_the_table_shows_them(cli, break_highs):
    line = "benchmark dispatch --agents milp --episodes 2 --workers 1 --set days=3"
    assert "fallbacks" not in cli(line)
    break_highs()
    with pytest.warns(UserWarning, match="agent milp fell back .* in 2 of 2 episodes"):
        assert "fallbacks" in cli(line)
    dispatch, life = (
        load_scenario(each, days=30, split="test") for each in ("dispatch", "lifecycle")
    )
    with pytest.warns(UserWarning, match="agent milp fell back .* in 1 of 1 episodes"):
        benchmark(dispatch, ["milp"], episodes=1, workers=1)
    with pytest.warns(UserWarning, match="agent milp fell back .* in 2 of 2 episodes"):
        assess(life, agent="milp", runs=2, workers=1)
