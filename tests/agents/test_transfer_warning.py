import dataclasses
import shutil
import warnings
from functools import partial
from pathlib import Path

import pytest

from agents import provenance
from agents.conditions import conditions_of, differences
from agents.files import SHIPPED, TrainedOn
from agents.policy import TrainedPolicy
from agents.sb3.network import Network
from fleet_bench.jobs.agent_specs import make_agent
from fleet_env import InputError, load_scenario

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture(autouse=True)
def nothing_said_yet():
    provenance._warn_once.cache_clear()


def far(name, changes):
    return differences(*(conditions_of(load_scenario(name, **x)) for x in ({}, changes)))


def said(action):
    with warnings.catch_warnings(record=True, action="always") as caught:
        action()
    return [str(each.message) for each in caught if each.category is provenance.TransferWarning]


@pytest.mark.parametrize(
    ("name", "changes", "phrase"),
    [
        ("engines", {"forecast": "perfect"}, "forecast is perfect (was model)"),
        ("brakes", {"forecast_noise": 0.3}, "forecast_noise is 0.3 (was 0)"),
        ("brakes", {"slots.tasks_per_visit": 4}, "slots.tasks_per_visit is 4 (was 8)"),
        ("cooling", {"slots.generic_aircraft": 0}, "generic_aircraft for each aircraft is 0 "),
        ("cooling", {"spares": 2}, "spares for each aircraft is 0.154 (was 0.231)"),
        ("cooling", {"costs.lease": 0}, "costs.lease in replacements is 0 (was 4)"),
        ("engines", {"spares": 10}, "is 0.5 (was unlimited)"),
        ("dispatch", {"stations": 2}, "stations for each aircraft is 0.2 (was 0.3)"),
        ("airline", {"parts.cooling.spares": 2}, "parts.cooling.spares for each aircraft is 0.1 "),
    ],
)
def test_what_differs_is_named(name, changes, phrase):
    (found,) = far(name, changes)
    assert phrase in found


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("cooling", {"days": 30, "split": "test", "system.initial_age": [0, 0]}),
        ("cooling", {"aircraft": 26, "spares": 6, "slots.generic_aircraft": 4}),
        ("cooling", {"aircraft": 20, "spares": 4, "costs.own_slot": 0, "costs.lease": 50_000}),
        ("brakes", {"slots.tasks_per_visit": "unlimited", "forecast_noise": 0.05}),
        ("lifecycle", {"days": 400}),
    ],
)
def test_a_harmless_change_is_not_far(name, changes):
    assert far(name, changes) == []


def test_another_currency_is_not_far():
    costs = {key: 1000 * value for key, value in load_scenario("brakes").costs}
    assert far("brakes", {"costs": costs}) == []


@pytest.mark.parametrize("agent", ["ppo-1", "sb3-ppo"])
def test_shipped_weights_warn_once_and_only_when_far(agent):
    assert said(lambda: make_agent(agent, load_scenario("brakes-v1", split="test"))) == []
    scenario = load_scenario("brakes-v1", slots={"tasks_per_visit": 4})
    (message,) = said(lambda: [make_agent(agent, scenario) for _ in range(3)])
    assert message.startswith(f"agent {agent} was trained on scenario brakes, and may do badly")


def test_a_policy_file_keeps_what_it_was_trained_on_wherever_it_is_saved_again(tmp_path):
    shipped, two = TrainedPolicy.load("dispatch"), load_scenario("dispatch", stations=2)
    TrainedPolicy(two, shipped.network, shipped.settings).save(first := tmp_path / "first.npz")
    assert said(lambda: make_agent(str(first), two)) == []
    three = load_scenario("dispatch", stations=4)
    (message,) = said(lambda: TrainedPolicy.load(three, first).save(tmp_path / "again.npz"))
    assert "stations for each aircraft is 0.4 (was 0.2)" in message
    assert "(was 0.2)" in said(lambda: make_agent(str(tmp_path / "again.npz"), three))[0]


def test_a_variant_that_training_met_is_not_far(tmp_path):
    shipped = TrainedPolicy.load("dispatch")
    settings = shipped.settings.model_copy(update={"variants": [{"stations": 2}]})
    TrainedPolicy("dispatch", shipped.network, settings).save(file := tmp_path / "both.npz")
    scenarios = [load_scenario("dispatch", stations=count) for count in (1, 2, 3)]
    assert [len(said(partial(TrainedPolicy.load, each, file))) for each in scenarios] == [1, 0, 0]


def test_a_network_file_can_say_what_it_was_trained_on(tmp_path):
    network, engines = Network.load(SHIPPED / "engines.sb3-ppo.npz"), load_scenario("engines")
    dataclasses.replace(network, trained_on=TrainedOn.of(engines)).save(tmp_path / "net.npz")
    assert said(lambda: make_agent(str(tmp_path / "net.npz"), engines)) == []
    (message,) = said(lambda: make_agent(str(tmp_path / "net.npz"), load_scenario("one-part")))
    assert "trained on scenario engines" in message


def test_an_older_run_is_known_by_its_checkpoint(tmp_path):
    shutil.copy(FIXTURES / "policy-1/policy.npz", tmp_path)
    two = load_scenario("dispatch", stations=2)
    assert said(lambda: make_agent(str(tmp_path), two)) == []
    shutil.copy(FIXTURES / "checkpoint-1/checkpoint.npz", tmp_path)
    assert "stations" in said(lambda: make_agent(str(tmp_path), two))[0]
    assert provenance.provenance(tmp_path / "policy.npz")[1:] == (3, 40)


def test_a_sound_file_that_does_not_fit_is_not_called_unusable():
    with pytest.raises(InputError, match="is a sound policy file, but does not fit") as caught:
        TrainedPolicy.load("engines", SHIPPED / "cooling.npz")
    assert "unusable" not in str(caught.value)
