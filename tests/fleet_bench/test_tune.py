import json
from pathlib import Path

import numpy as np
import pytest

from baselines.catalogue import settings_of
from fleet_bench.runs import tuning
from fleet_env import load_scenario

SMALL = "--set aircraft=3 --set days=300 --workers 1"
TUNE = f"tune engines {SMALL} --population 6 --generations 3 --episodes 2 --json"


def test_the_search_finds_the_bottom_of_a_bowl():
    breeder = tuning.evolve([57, 5, 100], 30, np.random.default_rng(0))
    genomes, tried = next(breeder), []
    for _ in range(20):
        tried += genomes.tolist()
        genomes = breeder.send(np.abs(genomes - [42, 0, 43]).sum(axis=1))
    assert np.abs(np.array(tried) - [42, 0, 43]).sum(axis=1).min() <= 1


def test_alarm_is_searched_over_the_papers_ranges():
    space = tuning.search_space("alarm", load_scenario("engines"))
    assert [(each[0], each[-1], len(each)) for each in space.values()] == [
        (7, 63, 57),
        (1, 5, 5),
        (0.01, 1, 100),
    ]


def test_the_result_loads_as_an_agent(cli):
    result = cli(TUNE)
    assert result["start"]["settings"] == {"threshold": 49, "persistence": 1, "safety_factor": 0.44}
    assert result["cost"] < result["start"]["cost"]
    by_hand = " ".join(
        f"--set agents.alarm.{key}={value}" for key, value in result["settings"].items()
    )
    line = f"benchmark engines {SMALL} --episodes 3 --json --agents"
    (tuned,) = cli(f"{line} {result['run']}")["agents"].values()
    assert tuned["per_episode"] == cli(f"{line} alarm {by_hand}")["agents"]["alarm"]["per_episode"]


def test_each_kinds_settings_and_their_order_are_tuned_together(cli):
    small = "airline --set aircraft=3 --set days=40 --workers 1 --json"
    result = cli(f"tune {small} --agent separate --population 2 --generations 1 --episodes 1")
    assert {"engine.threshold", "brake.age", "cooling.risk", "order"} < set(result["settings"])
    by_hand = " ".join(
        f"--set agents.separate.{key}={value}" for key, value in result["settings"].items()
    )
    line = f"benchmark {small} --episodes 2 --no-bound --agents"
    (tuned,) = cli(f"{line} {result['run']}")["agents"].values()
    (given,) = cli(f"{line} separate {by_hand}")["agents"].values()
    assert tuned["per_episode"] == given["per_episode"]


def test_a_resumed_search_equals_an_uninterrupted_one(cli, monkeypatch):
    whole = cli(f"{TUNE} --out whole")
    mean_cost, calls = tuning._mean_cost, []

    def crash_once(*arguments):
        calls.append(arguments)
        if len(calls) == 10:
            raise MemoryError
        return mean_cost(*arguments)

    monkeypatch.setattr(tuning, "_mean_cost", crash_once)
    with pytest.raises(MemoryError):
        cli(f"{TUNE} --out cut")
    assert "add --resume" in cli(f"{TUNE} --out cut", fails=True)
    assert "began with episodes = 2, not 5" in cli(
        "tune --resume --out cut --episodes 5", fails=True
    )
    cli("tune --resume --out cut --workers 1")
    assert Path("cut/tuning.json").read_text() == Path("whole/tuning.json").read_text()
    assert len(calls) == whole["trials"] + 1


@pytest.mark.parametrize(
    ("scenario", "agent", "setting"),
    [
        ("cooling", "milp", "risk"),
        ("brakes", "rul", "quantile"),
        ("engines", "preventive", "age"),
        ("dispatch", "milp", "life_weight"),
        ("airline", "milp", "later_visit"),
        ("airline", "alarm", "cooling.threshold"),
    ],
)
def test_other_baselines_declare_what_to_tune(cli, scenario, agent, setting):
    line = (
        f"tune {scenario} --agent {agent} --set days=9 --population 2 --generations 1 --episodes 1"
    )
    assert setting in cli(f"{line} --workers 1 --json")["settings"]


def test_tuned_settings_lie_over_the_published_ones():
    scenario = load_scenario(
        "engines", agents={"alarm-tuned": {"threshold": 33}, "alarm": {"late_penalty": 5}}
    )
    for name in ("alarm-tuned", "milp-tuned"):
        assert (
            settings_of(name, scenario).threshold,
            settings_of(name, scenario).late_penalty,
        ) == (33, 5)
    assert settings_of("alarm", scenario).threshold == 49


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("tune cooling --agent corrective", "no settings to tune"),
        ("tune cooling --agent mlip", "did you mean 'milp'"),
        ("tune engines --set split=test", "train split only"),
        ("benchmark engines --agents newer.json", "version 2 needs a newer fleet-env"),
        ("benchmark engines --agents cut.json", "cut.json: not a tuning file, or a truncated one"),
    ],
)
def test_a_mistake_exits_2_with_a_message(cli, line, message):
    Path("newer.json").write_text(json.dumps({"format": "tuning", "version": 2}))
    Path("cut.json").write_text('{"format": "tun')
    assert message in cli(line, fails=True)
