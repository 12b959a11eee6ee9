"""Several kinds of part, against version 1, renewal theory and the rules of the manual."""

from collections import Counter

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from fleet_env import InputError, load_bank, load_scenario
from fleet_env.fleet.inference import FleetInference
from fleet_env.scenarios.schema import as_number
from fleet_env.simulator import make_simulator
from tests.support.kinds import as_version_2, fleet_of, random_kinds, weibull_kind
from tests.support.worlds import random_action, random_scenario


def random_run(scenario, seed, share=0.2):
    """Yields the simulator, its observation and its reward, after each day of random actions."""
    simulator, rng = make_simulator(scenario, 1), np.random.default_rng(seed)
    simulator.reset([np.random.default_rng(seed)])
    while not simulator.finished:
        observations, rewards = simulator.step(random_action(rng, scenario, share)[None])
        yield simulator, observations[0], rewards[0]


def by_age(scenario, ages, fleets=1):
    """The totals when each component is replaced on reaching its age."""
    simulator = make_simulator(scenario, fleets)
    observations = simulator.reset([np.random.default_rng([5, n]) for n in range(fleets)])
    while not simulator.finished:
        due = simulator.layout.read(observations).age >= ages
        observations, _ = simulator.step(due.reshape(fleets, -1))
    return simulator.metrics()


def assert_same_episode(old, seed):
    runs = zip(random_run(old, seed), random_run(as_version_2(old), seed), strict=True)
    for (first, *step), (second, *same_step) in runs:
        np.testing.assert_equal([*step, first.masks()], [*same_step, second.masks()])
    assert first.metrics_of(0) == second.metrics_of(0)


@pytest.mark.parametrize("name", ["cooling", "engines", "brakes"])
def test_a_released_scenario_agrees_exactly_with_its_version_2_form(name):
    assert_same_episode(load_scenario(name, days=200), 1)


@pytest.mark.parametrize("seed", range(20))
def test_a_random_scenario_agrees_exactly_with_its_version_2_form(short_lives, seed):
    assert_same_episode(random_scenario(seed, short_lives), seed)


def renewal_cost(shape, scale, age, planned, failed):
    """A day's cost in the long run. A life that is over `age` days long is replaced as planned."""
    outlasts = np.exp(-((np.arange(age + 1) / scale) ** shape))
    return (planned * outlasts[age] + failed * (1 - outlasts[age])) / outlasts[:age].sum()


@pytest.mark.parametrize("ages", [(5000, 5000, 5000), (6, 25, 12)])
def test_weibull_kinds_cost_what_renewal_theory_says(ages):
    laws = {"a": (2, 12), "b": (3.5, 40), "c": (0.8, 9)}
    parts = {name: weibull_kind(*law) for name, law in laws.items()}
    totals = by_age(fleet_of(parts, aircraft=500, days=5000), np.array(ages))
    for (name, law), age in zip(laws.items(), ages, strict=True):
        a_day = totals[f"{name}.cost"][0] / 500 / 5000
        assert a_day == pytest.approx(renewal_cost(*law, age, 10, 50), rel=0.01)


def test_a_weibull_forecast_holds_the_quantiles_of_lives_of_that_age():
    lives = load_bank(fleet_of({"pump": weibull_kind(2.5, 400)})).test
    for age in (0, 150, 500):
        left = lives.length[lives.length > age] - 1 - age
        assert lives.forecasts[age] == pytest.approx(np.quantile(left, [0.5, 0.05, 0.95]), abs=1.5)


def test_with_free_visits_and_slots_two_kinds_cost_the_sum_of_each_alone():
    leases = {"replacement": 7, "failed_extra": 9, "lease": 20, "lease_day": 1}
    parts = {
        "pump": weibull_kind(2, 30, 2, spares=3, repair_days=9, costs=leases),
        "fan": weibull_kind(4, 15, 3, spares=5, repair_days=4, costs=leases),
    }
    both = fleet_of(parts, aircraft=5, days=1000)
    together = by_age(both, np.array([20, 20, 11, 11, 11]), fleets=100)
    pump, fan = (by_age(both.only(n), age, 100)["cost"] for n, age in (("pump", 20), ("fan", 11)))
    assert together["pump.leases"].min() > 0 < together["fan.leases"].min()
    np.testing.assert_equal(together["cost"], together["pump.cost"] + together["fan.cost"])
    np.testing.assert_equal(together["pump.cost"], pump)  # the first kind meets the same lives
    assert together["cost"].mean() == pytest.approx((pump + fan).mean(), rel=0.005)


def test_kinds_share_a_visit_and_its_room():
    parts = {"pump": weibull_kind(50, 900), "fan": weibull_kind(50, 900, 2)}
    parts["fan"]["costs"] = {"replacement": 3}
    slots = {"tasks_per_visit": 2, "generic_aircraft": 0}
    env = gym.make(
        "FleetEnv/Fleet-v0", scenario=fleet_of(parts, days=1, slots=slots, costs={"own_slot": 100})
    )
    env.reset(seed=0)
    metrics = env.step([1, 1, 1])[4]["metrics"]
    assert (metrics["cost"], metrics["pump.cost"], metrics["fan.cost"]) == (113, 10, 3)
    assert (metrics["visits"], metrics["rejected_actions"]) == (1, 1)


@pytest.mark.parametrize("seed", range(60))
def test_each_kind_keeps_its_own_parts_and_the_costs_add_up(seed):
    scenario, removed, rewards, mornings = random_kinds(seed), [], 0.0, Counter()
    kinds, positions = scenario.part_kinds, scenario.positions
    for simulator, observation, reward in random_run(scenario, seed, 0.06):
        seen, total = simulator.layout.read(observation), simulator.metrics_of(0)
        rewards += reward
        removed.append([total[f"{name}.replacements"] for name in kinds])
        grounded = np.zeros(scenario.aircraft, bool)
        for number, (name, kind) in enumerate(kinds.items()):
            each_day = np.diff(np.array(removed)[:, number], prepend=0)[::-1]
            in_repair = each_day[: kind.repair_days - 1].sum()
            assert seen.returns[number].sum() == in_repair
            if kind.spares != "unlimited":
                assert seen.stock[number] + in_repair - seen.leased[number] == kind.spares
            failed, days = (each[:, positions[name]] for each in (seen.failed, seen.failed_days))
            overdue = (failed & (days >= as_number(kind.grace_days))).sum(axis=1)
            spare = kind.components - kind.required
            stopped = (failed.sum(axis=1) > spare) | ((spare > 0) & (overdue >= spare))
            mornings[name] += stopped.sum()
            grounded |= stopped
            used = seen.age[:, positions[name]] * np.reshape(kind.usage or 1, (-1, 1))
            assert (used[~failed] <= (kind.life_limit or np.inf)).all()
        np.testing.assert_equal(seen.grounded, grounded)
        mornings["any"] += grounded.sum()
        assert 0 <= observation.min() <= observation.max() <= 1
        inferred = FleetInference(scenario, simulator.layout).masks(observation[None])
        np.testing.assert_equal(inferred, simulator.masks())
        assert simulator.aircraft_costs().sum() == pytest.approx(-reward / scenario.reward_scale)
    for name, kind in kinds.items():
        own, costs = lambda metric, name=name: total[f"{name}.{metric}"], kind.costs
        assert own("aog_days") == mornings[name]
        assert own("cost") == (
            own("replacements") * costs.replacement
            + (own("replacements") - own("replacements_unfailed")) * costs.failed_extra
            + own("leases") * costs.lease
            + own("lease_days") * costs.lease_day
        )
    for metric in ("replacements", "failures", "leases", "lease_days", "wasted_life"):
        assert total[metric] == sum(total[f"{name}.{metric}"] for name in kinds)
    assert total["cost"] == total["maintenance_cost"] + mornings["any"] * scenario.costs.aog_day
    assert rewards == pytest.approx(-total["cost"] * scenario.reward_scale)


def test_airline_is_an_ordinary_environment_that_shows_each_kind():
    env = gym.make("fleet_env:FleetEnv/Airline-v0", render_mode="ansi", days=30)
    check_env(env.unwrapped, skip_render_check=True)
    seen = env.unwrapped.layout.read(env.reset(seed=0)[0])
    assert seen.stock.tolist() == [np.inf, np.inf, 5]
    assert seen.rul.max(axis=0)[[2, 10]].tolist() == [100, 60]
    assert all(text in env.render() for text in ("engine 1", "brake 7", "cooling: On the shelf 5"))


def test_a_file_keeps_the_order_of_its_kinds_and_takes_overrides(tmp_path):
    table = "components = 2\nrequired = 1\ncosts = {replacement = 1}\n"
    table += 'lives = {source = "weibull", shape = 2, scale = 40, horizon = 30}\n'
    slots = 'slots = {spacing = "uniform", mean_gap = 3, known_days = 9, listed = 2}'
    text = (
        f"version = 2\ndays = 9\naircraft = 2\n{slots}\n[parts.pump]\n{table}[parts.fan]\n{table}"
    )
    (tmp_path / "s.toml").write_text(text)
    scenario = load_scenario(tmp_path / "s.toml", **{"parts.pump.spares": 2})
    assert scenario.component_names == ["pump 0", "pump 1", "fan 0", "fan 1"]
    assert [kind.spares for kind in scenario.part_kinds.values()] == [2, "unlimited"]
    assert list(load_scenario(scenario.model_dump(mode="json")).part_kinds) == ["pump", "fan"]


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("airline", {"spares": 2}, r"its own spares: parts\.NAME\.spares"),
        ("airline", {"costs.lease": 2}, r"its own costs\.lease: parts\.NAME\.costs\.lease"),
        ("airline", {"parts.brake.spare": 2}, "did you mean 'parts.brake.spares'"),
        ("airline", {"parts.brakes.spares": 2}, "unknown kind 'brakes', did you mean 'brake'"),
        ("airline", {"parts.brake.required": 9}, "parts.brake: required 9 is more than components"),
        ("airline", {"parts.brake.lives.noise_sd": 9}, "parts.brake.lives.noise_sd = 9"),
        ("airline", {"parts.brake.life_limit": 0}, "parts.brake.life_limit = 0"),
        ("airline", {"parts.brake.usage": [1, 2]}, "parts.brake.usage has 2 values for 20"),
        ("airline", {"usage": {"0": 1}}, "usage has no value for aircraft '1'"),
        ("airline", {"usage": 0}, "usage = 0: should hold numbers from"),
        ("airline", {"usage": "often"}, "should be a number, a list"),
        ("cooling", {"parts.pump.spares": 1}, "need version = 2"),
    ],
)
def test_a_faulty_value_is_named(name, changes, message):
    with pytest.raises(InputError, match=message):
        load_scenario(name, **changes)


def test_the_limit_on_components_is_stated_and_can_be_reached():
    parts = {f"kind{n}": weibull_kind(50, 4.5, 64) for n in range(4)}
    assert by_age(fleet_of(parts, days=5), 99)["kind3.failures"][0] == 64
    with pytest.raises(InputError, match="257 components; the most is 256"):
        fleet_of(parts | {"more": weibull_kind(2, 9)})


def test_each_kind_has_its_own_life_bank():
    np.testing.assert_equal(
        *(load_bank(*x).test.length for x in (["airline", "brake"], ["brakes"]))
    )
    with pytest.raises(InputError, match="name one of engine, brake, cooling"):
        load_bank("airline")
