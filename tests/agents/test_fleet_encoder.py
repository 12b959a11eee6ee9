import numpy as np
import pytest

from agents.encoders import make_encoder
from agents.settings import PpoSettings
from fleet_env import load_scenario
from fleet_env.simulator import make_simulator
from tests.support.mornings import morning
from tests.support.worlds import save_bank


def answer(scenario, seen, *choices, **settings):
    """The actions by aircraft, and the rows that were asked, given one choice for each."""
    encoder, asked, answers = make_encoder(scenario, PpoSettings(**settings)), [], iter(choices)

    def choose(rows):
        asked.append(rows)
        return np.array([next(answers)])

    actions = encoder.act(*seen, choose)
    assert len(asked) == len(choices)
    return actions.reshape(scenario.aircraft, -1).tolist(), asked


def allowed(rows):
    return np.flatnonzero(rows.masks[0]).tolist()


def test_the_aircraft_that_can_least_wait_gets_the_days_one_place():
    scenario = load_scenario("engines", aircraft=3)
    # Aircraft 0 has the lower forecast, but would outlast its next slot by 8 days and 1 by 3.
    rul, slots = {(0, 0): 25, (1, 1): 30, (2, 0): 9}, {0: [7, 17], 1: [7, 27], 2: [8, 20]}
    seen = morning(scenario, rul=rul, slots=slots)
    actions, asked = answer(scenario, seen, 1)
    assert (asked[0].aircraft.tolist(), allowed(asked[0])) == ([1], [0, 1])
    assert actions == [[0, 0], [0, 2], [0, 0]]
    assert answer(scenario, seen, 0, 1)[0] == [[2, 0], [0, 0], [0, 0]]
    assert answer(scenario, seen, 0, attention=28.0)[1][0].aircraft.tolist() == [0]


def test_a_booked_part_is_not_asked_about_again():
    scenario = load_scenario("engines", aircraft=1)
    seen = morning(scenario, rul={(0, 0): 9, (0, 1): 40}, bookings={(0, 0): 2}, slots={0: [2, 7]})
    assert answer(scenario, seen, 1)[0] == [[0, 3]]


def test_working_and_failed_parts_are_chosen_apart():
    scenario = load_scenario("cooling", aircraft=1)
    seen = morning(scenario, failed_days={(0, 2): 4}, rul={(0, 0): 12, (0, 3): 5}, slots={0: [0]})
    # Choices 0 to 4 take that many working parts, and 5 to 8 a failed one with 0 to 3 of them.
    actions, asked = answer(scenario, seen, 1)
    assert (actions, allowed(asked[0])) == ([[0, 0, 0, 1]], [0, 1, 2, 5, 6, 7])
    assert answer(scenario, seen, 5)[0] == [[0, 0, 1, 0]]
    actions, asked = answer(scenario, seen, 3, replace_healthy=True)
    assert (actions, allowed(asked[0])) == ([[1, 1, 0, 1]], [0, 1, 2, 3, 5, 6, 7, 8])


@pytest.mark.parametrize(("days", "choices"), [(8, [0, 5, 9]), (9, [5, 9])])
def test_waiting_is_not_offered_on_the_last_day_of_grace(days, choices):
    scenario = load_scenario("cooling", aircraft=1)
    seen = morning(scenario, failed_days={(0, 0): days, (0, 1): 200})
    actions, asked = answer(scenario, seen, 5)
    assert (actions, allowed(asked[0])) == ([[0, 1, 0, 0]], choices)


def test_the_generic_slot_is_not_offered_before_an_own_slot_that_is_in_time():
    scenario = load_scenario("cooling", aircraft=2)
    failed, rul = {(0, 0): 50, (1, 0): 50}, {(0, 1): 8, (1, 1): 8}
    seen = morning(scenario, failed_days=failed, rul=rul, slots={0: [3], 1: [12]})
    assert answer(scenario, seen, 0)[1][0].aircraft.tolist() == [1]


def test_an_aircraft_sees_that_an_earlier_one_took_the_spare():
    scenario = load_scenario("cooling", aircraft=2)
    slots, rul = {0: [0, 9], 1: [0, 9]}, {(1, 1): 8}
    both = morning(
        scenario, failed_days={(0, 0): 50, (0, 1): 3, (1, 0): 50}, rul=rul, slots=slots, stock=1
    )
    alone = morning(scenario, failed_days={(1, 0): 50}, rul=rul, slots=slots, stock=0)
    expected = answer(scenario, alone, 0)[1][0].features
    np.testing.assert_equal(answer(scenario, both, 5, 0)[1][1].features, expected)
    assert not np.array_equal(answer(scenario, both, 0, 0)[1][1].features, expected)


def test_memory_tells_a_sudden_drop_from_a_steady_fall_and_forgets_a_removed_part():
    scenario = load_scenario("engines", aircraft=1)

    def last_row(*days):
        encoder, rows = make_encoder(scenario, PpoSettings(memory_days=[3.0])), []
        for age, rul in days:
            seen = morning(scenario, age=age, rul={(0, 0): rul, (0, 1): 99}, slots={0: [7]})
            encoder.act(*seen, lambda asked: rows.append(asked.features) or np.array([0]))
        return rows[-1]

    steady = last_row((1, 31), (2, 30))
    assert not np.allclose(last_row((1, 50), (2, 30)), steady)
    np.testing.assert_equal(last_row((1, 90), (2, 9), (1, 31), (2, 30)), steady)


@pytest.mark.parametrize(("weight", "first"), [(0.4, 0), (0.6, 1)])
def test_the_trend_corrects_the_order_of_turns(weight, first):
    scenario, asked = load_scenario("engines", aircraft=2), []
    encoder = make_encoder(scenario, PpoSettings(memory_days=[2], memory_weights=[weight]))
    # Aircraft 0's average ends at (41 - 1 + 20) / 2 = 30, so it counts as 20 + 10 x the weight.
    for age, rul, wait in [(1, {(0, 0): 41, (1, 0): 26}, 8), (2, {(0, 0): 20, (1, 0): 25}, 7)]:
        seen = morning(scenario, age=age, rul=rul, slots={0: [wait], 1: [wait]})
        encoder.act(*seen, lambda rows: asked.append(rows.aircraft.item()) or np.array([1]))
    assert asked == [first]


@pytest.mark.parametrize("name", ["cooling", "engines", "brakes"])
def test_whatever_is_offered_is_carried_out(name, short_lives):
    lives = {"source": "file", "path": short_lives}
    scenario = load_scenario(name, days=150, spares=2, lives=lives, system={"initial_age": [0, 0]})
    encoder, rng = make_encoder(scenario, PpoSettings()), np.random.default_rng(0)
    simulator = make_simulator(scenario, 4)
    seen = simulator.reset([rng] * 4)
    encoder.reset(4)

    def choose(rows):
        assert rows.masks.any(axis=1).all()
        assert np.abs(rows.features).max() < 10
        return (rng.random(rows.masks.shape) * rows.masks).argmax(axis=1)

    while not simulator.finished:
        seen, _ = simulator.step(encoder.act(seen, simulator.masks(), choose))
    totals = simulator.metrics()
    assert totals["replacements_unfailed"].all()
    assert not totals["rejected_actions"].any()


def charges(tmp_path, name, today, settings, **overrides):
    """Each day's charge for one aircraft whose parts last 10 days, given actions by day."""
    scenario = load_scenario(
        name, aircraft=1, days=12, lives={"source": "file", "path": save_bank(tmp_path, [10])},
        **{"system.initial_age": [0, 0], "slots.mean_gap": 1000, "slots.min_gap": 1000} | overrides,
    )  # fmt: skip
    encoder, simulator = make_encoder(scenario, settings), make_simulator(scenario, 1)
    before, found = simulator.reset([np.random.default_rng(0)]), []
    for day in range(scenario.days):
        after, _ = simulator.step(np.array([today.get(day, [0] * scenario.components)]))
        found.append(encoder.shaped_costs(simulator, before, after).item())
        before = after
    return found


def test_a_removal_is_credited_with_the_life_that_was_used(tmp_path):
    settings = PpoSettings(part_value=1.2, failure_surcharge=500)
    found = charges(tmp_path, "engines", {6: [1, 0]}, settings, **{"costs.generic_slot": 0})
    # Day 6: 10,000, less six flights and the day of the failure at 1,200. Day 9: the other fails.
    assert found == pytest.approx([0] * 6 + [1600, 0, 0, 50_000 - 12_000 + 500, 0, 0], abs=0.1)


def test_a_failed_part_earns_its_idle_days_and_a_grounding_is_surcharged(tmp_path):
    found = charges(tmp_path, "cooling", {}, PpoSettings(aog_day_surcharge=7, failure_surcharge=1))
    grounded = 50_000 + 7 - 4 * 1000
    assert found == pytest.approx([0] * 9 + [grounded + 4, grounded, grounded])


def test_taking_the_days_place_is_tolled_by_the_losers_risk():
    scenario = load_scenario("engines", aircraft=2)
    encoder = make_encoder(scenario, PpoSettings(slot_toll=1000))
    simulator = make_simulator(scenario, 1)
    before = simulator.reset([np.random.default_rng(0)])
    seen = morning(scenario, rul={(0, 0): 10, (1, 0): 30}, slots={0: [7, 22], 1: [7, 22]})
    simulator.layout.view(seen[0], "rul_low")[0, 1, 0] = 21.5 / 125  # so 5% not to last 22 days
    encoder.act(*seen, lambda rows: np.array([1]))
    after, _ = simulator.step(np.zeros((1, 4), int))
    assert encoder.shaped_costs(simulator, before, after)[0] == pytest.approx([50, 0], abs=0.1)
