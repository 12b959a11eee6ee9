"""The cooling paper's own program, through PuLP's solvers and as LP files."""

from types import SimpleNamespace

import highspy
import pulp
import pytest

from baselines import make_baseline
from baselines.catalogue import settings_of
from baselines.pulp_solvers import available_solvers, solve
from baselines.reliability.fast import plan_window
from baselines.reliability.literal import objective, solve_literal
from baselines.solver import InfeasibleError, SolverError
from fleet_env import InputError, load_scenario
from fleet_env.rollout import play
from tests.baselines.test_fallbacks import out_of_time, solve_on_two_threads
from tests.baselines.test_reliability import window_of
from tests.support.mornings import morning

pytestmark = pytest.mark.filterwarnings("ignore:PULP_CBC_CMD is deprecated")

CBC = "COIN_CMD" if "COIN_CMD" in available_solvers() else "PULP_CBC_CMD"
needs_cbc = pytest.mark.skipif(CBC not in available_solvers(), reason="CBC is not installed")
either_solver = pytest.mark.parametrize("solver", ["HiGHS", pytest.param(CBC, marks=needs_cbc)])

WORN = {"rul": {(0, 0): 4, (0, 1): 4, (1, 3): 5}, "slots": {0: [0], 1: [0]}, "stock": 3, "age": 500}


def first_action(scenario, facts, **settings):
    policy = make_baseline("milp", scenario, window_days=6, **settings)
    policy.reset([7])
    action = policy.act(*morning(scenario, **facts))
    return action.tolist(), {name: count.item() for name, count in policy.counts.items()}


@either_solver
def test_a_solver_plays_at_the_default_planners_optimum(solver, short_lives, monkeypatch):
    lives = {"source": "file", "path": short_lives}
    scenario = load_scenario(
        "cooling", aircraft=2, days=20, lives=lives, system={"initial_age": [0, 0]}
    )
    solved = []

    def recording(window, name):
        solved.append((window, name, solve_literal(window, name)))
        return solved[-1][-1]

    monkeypatch.setattr("baselines.reliability.literal.solve_literal", recording)
    solve_on_two_threads()
    totals = play(make_baseline("milp", scenario, window_days=6, solver=solver), scenario, [0])
    assert totals["replacements"] > 0 == totals["fallbacks"] == totals["rejected_actions"]
    assert [name for _, name, _ in solved] == [solver] * 4
    for window, _, (_, visits) in solved:  # the plans themselves can differ, where they tie
        optimum = objective(window, plan_window(window).visits)
        assert objective(window, visits) == pytest.approx(optimum, abs=1e-3)


@either_solver
@pytest.mark.parametrize("limit", ["tasks_per_visit", "tasks_per_day", "aircraft_per_day"])
def test_a_solver_keeps_to_the_limits_of_own_slots(solver, limit):
    free, limited = (
        window_of(scenario, morning(scenario, **WORN)[0], days=6)
        for scenario in (
            load_scenario("cooling", aircraft=2, slots={limit: most}) for most in ("unlimited", 1)
        )
    )
    optimum, _ = solve_literal(limited, solver)
    assert optimum == pytest.approx(objective(limited, plan_window(limited).visits), abs=0.02)
    assert optimum > objective(free, plan_window(free).visits) + 0.02


@either_solver
def test_a_program_with_no_solution_gives_a_late_plan_and_no_fallback(solver):
    scenario = load_scenario("cooling", aircraft=3)
    facts = {"failed_days": {(tail, unit): 9 for tail in range(3) for unit in (0, 1)}, "stock": 3}
    action, counts = first_action(scenario, facts, solver=solver)
    assert counts == {"late_plans": 1, "fallbacks": 0}
    assert action == first_action(scenario, facts)[0]


def test_a_solver_that_is_cut_short_falls_back(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", out_of_time)
    with pytest.warns(UserWarning, match="Time limit"):
        _, counts = first_action(load_scenario("cooling", aircraft=2), WORN, solver="HiGHS")
    assert counts["fallbacks"] == 1


def test_the_statuses_of_both_versions_of_pulp_are_read():
    def outcome(result, **attributes):
        try:
            solve(SimpleNamespace(solve=lambda solver: result, **attributes), "GLPK_CMD")
        except SolverError as error:
            return type(error)
        return None

    old = [
        outcome(status, sol_status=found) for status, found in [(1, 1), (1, 2), (-1, 0), (0, -1)]
    ]
    new = [outcome(SimpleNamespace(status=status)) for status in (1, -4, -1, 0)]
    assert old == new == [None, SolverError, InfeasibleError, SolverError]


def test_a_solver_that_pulp_does_not_find_is_refused_with_those_that_it_does(cli):
    missing = min({*pulp.listSolvers()} - {*available_solvers()})
    for name in (missing, "nonesuch"):
        error = cli(f"benchmark cooling --agents milp --set agents.milp.solver={name}", fails=True)
        assert name in error
        assert ", ".join(available_solvers()) in error


def test_a_written_program_has_the_same_optimum(tmp_path):
    scenario = load_scenario("cooling", aircraft=2)
    assert first_action(scenario, WORN, write_lp=str(tmp_path)) == first_action(scenario, WORN)
    (path,) = tmp_path.glob("7-day00000-*.lp")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.readModel(str(path))
    highs.run()
    window = window_of(scenario, morning(scenario, **WORN)[0], days=6)
    optimum = objective(window, plan_window(window).visits)
    assert highs.getObjectiveValue() == pytest.approx(optimum, abs=0.02)


def test_each_episode_writes_its_own_files_and_none_is_overwritten(tmp_path):
    def write(folder=tmp_path, **changes):
        scenario = load_scenario("cooling", aircraft=1, days=15, **changes)
        play(make_baseline("milp", scenario, write_lp=str(folder), lp_plans=2), scenario, [0, 1])
        return sorted(tmp_path.iterdir())

    files = write()
    assert len(files) == 4
    files[0].write_text("edited")
    assert write() == files
    assert len(write(costs={"own_slot": 7})) == 8
    assert files[0].read_text() == "edited"
    with pytest.raises(InputError, match="cannot write"):
        write(files[0])


def test_unused_settings_leave_stored_episodes_valid():
    scenario = load_scenario("cooling")
    released = {"window_days": 15, "period_days": 5, "risk": 0.01, "quiet_risk": 0.001}
    assert settings_of("milp", scenario).model_dump(mode="json") == released
    assert settings_of("milp", scenario, solver="HiGHS").model_dump()["solver"] == "HiGHS"
