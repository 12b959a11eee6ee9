"""The exact optimum: against renewal theory, a linear program, the simulator and other agents."""

from collections import Counter
from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from baselines import make_baseline
from baselines.catalogue import recipes
from baselines.optimal import iteration, policy
from baselines.optimal.calendar import Calendar, CalendarIndex, chain
from fleet_bench.jobs.agent_specs import agent_spec
from fleet_env import InputError, load_bank, load_scenario
from fleet_env.prognostics.bank import LifeBank, Lives
from fleet_env.rollout import mornings, play
from fleet_env.simulator import make_simulator

SHORT = {"lives.scale": 14, "system.initial_age": [0, 5]}
STAYS = SHORT | {"system.replace_on_failure": False, "costs.aog_day": 3000}
GAPS = {"slots.min_gap": 2, "slots.mean_gap": 4, "slots.listed": 1}
GENERIC = {"slots.generic_aircraft": "unlimited", "costs.generic_slot": 2500}
TRIPS = {"cycle_days": 7, "trips": [[20, 50], [70, 170]], "min_ground_hours": 12}
TIMETABLE = {"slots.spacing": "timetable", "slots.timetable": TRIPS}
KINDS = {
    "parts.pump": {"lives": {"scale": 14}, "initial_age": [0, 5]},
    "parts.valve": {"lives": {"scale": 20}, "initial_age": [0, 5]},
}
FORMS = {
    "daily": ("one-part", SHORT),
    "shared visit": ("two-parts", SHORT),
    "one task a visit": ("two-parts", SHORT | GAPS | GENERIC | {"slots.tasks_per_visit": 1}),
    "fixed gaps": ("two-parts", SHORT | {"slots.min_gap": 5, "slots.mean_gap": 5}),
    "random gaps": ("one-part", SHORT | GAPS | GENERIC),
    "some hidden": ("one-part", SHORT | GAPS | {"slots.listed": 3, "slots.known_days": 6}),
    "geometric": ("one-part", STAYS | GAPS | {"slots.spacing": "geometric", "slots.known_days": 3}),
    "timetable": ("two-parts", SHORT | TIMETABLE),
    "grounding": ("two-parts", STAYS | GAPS | GENERIC),
    "redundancy": ("two-parts", STAYS | GAPS | {"system.required": 1}),
    "grace": ("two-parts", STAYS | GAPS | {"system.required": 1, "system.grace_days": 2}),
    "usage": ("one-part", SHORT | GAPS | {"usage": [0.6, 1.7], "system.life_limit": 9}),
    "free leases": ("one-part", SHORT | {"spares": 0, "repair_days": 9}),
    "two kinds": ("two-kinds", KINDS),
}


def saved_lives(path, lengths, forecast):
    lives = Lives.from_forecasts([[[forecast(n, age)] * 3 for age in range(n)] for n in lengths])
    LifeBank(lives, lives).save(path)
    return {"lives": {"source": "file", "path": str(path), "horizon": 9}}


@pytest.mark.parametrize(
    ("shape", "scale", "planned", "failed", "age", "cost"),
    [(2, 12, 10, 50, 6, 40.098 / 12), (2.5, 1000, 1, 5, 493, 0.003462)],
)
def test_one_part_meets_the_textbook(shape, scale, planned, failed, age, cost):
    scenario = load_scenario(
        "one-part",
        lives={"shape": shape, "scale": scale},
        costs={"replacement": planned, "failed_extra": failed - planned},
        system={"initial_age": [0, 0]},
        days=2 * age,
    )
    optimal = make_baseline("optimal", scenario)
    assert optimal.cost_a_day == pytest.approx(cost, rel=3e-4)
    days = mornings(optimal, make_simulator(scenario, 1), [0])
    first = next(today for today, morning in enumerate(days) if morning.actions.any())
    assert first == pytest.approx(age, rel=0.005)
    # Renewal theory gives the cost of each age on the very same lives.
    lengths = load_bank(scenario).train.length
    costs = [
        np.where(lengths <= each, failed, planned).mean() / np.minimum(lengths, each).mean()
        for each in range(1, 2 * age)
    ]
    assert (first, optimal.cost_a_day[0]) == (np.argmin(costs) + 1, pytest.approx(min(costs)))


def test_two_parts_meet_a_linear_program(tmp_path):
    """Its variables are the shares of days in each state with each action."""
    lengths = np.array([1, 3, 4, 4, 5, 5, 5, 6, 6, 6])
    lives = saved_lives(tmp_path / "bank.npz", lengths, lambda _, age: 6 - age)
    slots = {"min_gap": 1, "mean_gap": 2, "listed": 1, "generic_aircraft": "unlimited"}
    scenario = load_scenario(
        "two-parts", slots=slots, costs={"generic_slot": 1800}, system={"initial_age": [0, 0]},
        **lives,
    )  # fmt: skip
    states = list(product(range(6), range(6), (False, True), (1, 2, 3)))
    costs, columns = [], []
    for state, replaced in product(states, product((0, 1), repeat=2)):
        *ages, in_slot, wait = state
        ages = np.where(replaced, 0, ages)
        hazards = np.array([np.mean(lengths[lengths > age] == age + 1) for age in ages])
        cost = 1000 * sum(replaced) + any(replaced) * (1000 if in_slot else 1800)
        flow = dict.fromkeys(states, 0.0) | {state: 1.0}
        calendars = [(False, wait - 1)] if wait > 1 else [(True, gap) for gap in (1, 2, 3)]
        for fails, calendar in product(product((0, 1), repeat=2), calendars):
            if chance := np.where(fails, hazards, 1 - hazards).prod() / len(calendars):
                cost += chance * (5000 * sum(fails) + 1000 * any(fails))
                flow[(*np.where(fails, 0, ages + 1), *calendar)] -= chance
        costs.append(cost)
        columns.append([*flow.values(), 1])
    best = linprog(costs, A_eq=np.transpose(columns), b_eq=[0] * len(states) + [1])
    assert make_baseline("optimal", scenario).cost_a_day == pytest.approx(best.fun, rel=1e-6)


@pytest.mark.parametrize("form", FORMS)
def test_the_simulator_charges_the_computed_cost(form):
    name, changes = FORMS[form]
    scenario = load_scenario(name, aircraft=2, days=700, **changes)
    optimal, simulator = make_baseline("optimal", scenario), make_simulator(scenario, 800)
    days = mornings(optimal, simulator, range(800))
    # The first 100 days are left out, since they depend on the start.
    costs = np.mean([simulator.aircraft_costs() for _ in days][101:], axis=0)
    error = costs.std(axis=0) / np.sqrt(len(costs))
    assert (abs(costs.mean(axis=0) - optimal.cost_a_day) < 3.5 * error).all()
    assert (error < 0.007 * optimal.cost_a_day).all()
    assert not simulator.metrics()["rejected_actions"].any()


@pytest.mark.parametrize("form", ["some hidden", "geometric", "timetable"])
def test_the_slots_that_are_shown_follow_the_chain(form):
    name, changes = FORMS[form]
    scenario = load_scenario(name, aircraft=200, days=100, **changes)
    calendar, optimal = Calendar.of(scenario.slots), make_baseline("optimal", scenario)
    days = mornings(optimal, make_simulator(scenario, 1), [0])
    waits = optimal.layout.read(np.concatenate([each.observations for each in days])).slot_wait
    shown = [tuple(row[np.isfinite(row)]) for row in waits.reshape(-1, waits.shape[-1])]
    states = list(chain(calendar))
    assert [states[n] for n in CalendarIndex(calendar).find(waits).ravel()] == shown
    starts, steps = Counter(shown[:-200]), Counter(zip(shown, shown[200:], strict=False))
    for (before, after), count in steps.items():
        expected = starts[before] * chain(calendar)[before][after]
        assert count == pytest.approx(expected, abs=4 * np.sqrt(expected))


@pytest.mark.parametrize("name", ["corrective", "preventive", "alarm", "milp", "lookahead"])
def test_no_other_agent_is_cheaper(name):
    scenario = load_scenario("two-kinds", aircraft=2, days=200, **KINDS)
    changes = {"samples": 4} if name == "lookahead" else {}
    agents = make_baseline(name, scenario, **changes), make_baseline("optimal", scenario)
    extra = np.subtract(*(play(agent, scenario, range(6))["cost"] for agent in agents))
    assert extra.mean() > -2 * extra.std() / np.sqrt(len(extra))


@pytest.mark.parametrize(
    ("name", "changes", "cause"),
    [
        ("cooling", {}, "4 parts"),
        ("airline", {}, "14 parts"),
        ("engines", {}, "'cmapss' tell more"),
        ("one-part", {"forecast": "perfect"}, "perfect forecasts"),
        ("one-part", {"spares": 2, "costs.lease_day": 1}, "spares are limited"),
        ("one-part", {"slots.notice_days": 1}, "notice_days"),
        ("one-part", {"slots.aircraft_per_day": 4}, "aircraft_per_day is below 5"),
        ("two-parts", {"slots.tasks_per_day": 9}, "tasks_per_day is below 10"),
        ("two-kinds", {"slots.generic_aircraft": 4}, "generic_aircraft is below 5"),
        ("two-kinds", {"slots.known_days": 9}, "known_days is at least 10"),
        ("two-kinds", {"slots.known_days": 99, "slots.listed": 5}, "sets of slots"),
        ("one-part", TIMETABLE | {"slots.known_days": 2}, "day of the timetable"),
        ("two-parts", {"lives.scale": 1000}, "states, and the most is 500,000"),
        ("one-part", {"aircraft": 101, "usage": list(range(100, 201))}, "101 different rates"),
    ],
)
def test_it_is_refused_with_the_reason_and_not_listed(name, changes, cause):
    scenario = load_scenario(name, **changes)
    assert "optimal" not in recipes(scenario)
    for make in (make_baseline, agent_spec):
        with pytest.raises(InputError, match=f"{cause}.*use lookahead"):
            make("optimal", scenario)


def test_a_bank_whose_forecasts_tell_lives_apart_is_refused(tmp_path):
    lives = saved_lives(tmp_path / "bank.npz", [50, 60], lambda length, age: length - age)
    with pytest.raises(InputError, match="its life bank tell more"):
        make_baseline("optimal", load_scenario("one-part", **lives))


def test_listing_solves_nothing_and_a_solution_is_kept(monkeypatch):
    solved = []
    monkeypatch.setattr(policy, "solve", lambda x: solved.append(x) or iteration.solve(x))
    scenario = load_scenario("one-part", costs={"replacement": 1234})
    assert "optimal" in recipes(scenario)
    assert not solved
    for split in ("train", "test"):
        make_baseline("optimal", load_scenario(scenario, split=split))
    assert len(solved) == 1


def test_an_unproven_policy_is_refused(monkeypatch):
    monkeypatch.setattr(iteration, "MAX_ROUNDS", 2)
    with pytest.raises(InputError, match="proven optimum"):
        make_baseline("optimal", load_scenario("one-part", costs={"replacement": 987}))
