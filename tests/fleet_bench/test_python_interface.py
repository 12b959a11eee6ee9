import importlib
import inspect
import json
import os
import pkgutil
import subprocess
import sys
import threading
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import torch

import fleet_env
from agents.policy import TrainedPolicy
from baselines import make_baseline
from fleet_bench import benchmark
from fleet_bench.lifecycle.assessment import assess
from fleet_bench.planning.plan import make_plan
from fleet_env import InputError, Policy, load_bank, load_scenario
from tests.release.record import public_names

SHORT = load_scenario("engines", days=200, aircraft=3, split="test")
SCRIPT = """
import json
import numpy as np
from fleet_bench import benchmark
from fleet_env import Policy, load_scenario

class Fixed(Policy):
    def act(self, observations, masks):
        return np.full((len(observations), self.scenario.parts), CHOICE)

scenario = load_scenario("engines", days=2, aircraft=1, split="test")
for CHOICE, workers in [(0, 2), (1, 1), (1, 2), (0, 1)]:
    result = benchmark(scenario, [Fixed, Fixed(scenario)], episodes=26, workers=workers)
    print(json.dumps(result.to_dataframe()["replacements"].to_dict()))
"""
EDITED = """
import numpy as np
from fleet_env import Policy

class Agent(Policy):
    def act(self, observations, masks):
        from edited_habits import CHOICE
        return np.full((len(observations), self.scenario.parts), CHOICE * {})
"""


class Idle(Policy):
    def act(self, observations, masks):
        return np.zeros((len(observations), self.scenario.parts), int)


def costs(result):
    return {name: each["per_episode"]["cost"] for name, each in result["agents"].items()}


def test_whatever_takes_a_scenario_takes_its_name_or_its_path(cli):
    Path("mine.toml").write_text('base = "engines"\nname = "engines"')
    for given in ("engines", "mine.toml", Path("mine.toml")):
        for policy in (make_baseline("alarm", given), TrainedPolicy.load(given), Idle(given)):
            assert policy.scenario == load_scenario("engines")
        assert load_bank(given) is load_bank(load_scenario("engines"))
    cli("new buses")
    assert make_plan("buses/scenario.toml", agent="alarm", runs=2, workers=1)["replacements"]
    with pytest.raises(InputError, match=r"scenario engines has no start\.health"):
        make_plan("engines")
    with pytest.raises(InputError, match="did you mean 'engines'"):
        benchmark("engine", ["alarm"])


@pytest.mark.parametrize(
    ("base", "score"),
    [
        ("engines", partial(benchmark, agents=["corrective"], episodes=1, workers=1)),
        ("lifecycle", partial(assess, agent="due", runs=1, workers=1)),
    ],
)
def test_the_train_split_is_scored_only_when_asked_for_and_with_a_warning(tmp_path, base, score):
    (path := tmp_path / "short.toml").write_text(f'base = "{base}"\ndays = 5')
    with warnings.catch_warnings(action="error"):
        assert score(path)["scenario"]["split"] == "test"
    with pytest.warns(UserWarning, match="train split") as caught:
        assert score(load_scenario(path))["scenario"]["split"] == "train"
    assert caught[0].filename == __file__


@pytest.mark.parametrize("workers", [1, 2])
def test_objects_and_factories_cost_what_their_names_do(workers):
    agents = {
        "name": "alarm",
        "object": make_baseline("alarm", SHORT),
        "factory": lambda scenario: make_baseline("alarm", scenario),
        "ppo": "ppo",
        "weights": TrainedPolicy.load(SHORT),
    }
    found = costs(benchmark(SHORT, agents, episodes=26, workers=workers))
    assert found["name"] == found["object"] == found["factory"] != found["ppo"] == found["weights"]


def test_a_class_in_a_script_runs_on_workers_as_it_is_in_memory(tmp_path):
    (tmp_path / "study.py").write_text(SCRIPT)
    done = subprocess.run([sys.executable, "study.py"], cwd=tmp_path, capture_output=True)
    expected = [{"Fixed": count, "Fixed-2": count} for count in (0, 4, 4, 0)]
    assert list(map(json.loads, done.stdout.splitlines())) == expected, done.stderr


@pytest.mark.parametrize("workers", [1, 2])
def test_an_edited_agent_runs_its_new_code(tmp_path, monkeypatch, workers):
    monkeypatch.chdir(tmp_path)
    scenario = load_scenario(SHORT, days=2, aircraft=1)

    def replacements(factor, choice, agent="edited:Agent"):
        for name, text in (("edited", EDITED.format(factor)), ("edited_habits", f"{choice=}")):
            Path(f"{name}.py").write_text(text.replace("choice", "CHOICE"))
            os.utime(f"{name}.py", (1e9, 1e9))  # as in one second, which fools Python's own cache
        result = benchmark(scenario, [agent], episodes=26, workers=workers, store="kept")
        return result.to_dataframe()["replacements"].item()

    assert [replacements(*edit) for edit in [(0, 1), (1, 1), (1, 0)]] == [0, 4, 0]
    in_memory = importlib.import_module("edited").Agent
    in_memory.act = lambda self, observations, masks: np.ones((len(observations), 2), int)
    assert replacements(0, 0, in_memory) == 4
    del sys.modules["edited"]
    sys.modules.pop("edited_habits", None)


def test_a_policy_that_cannot_be_pickled_runs_in_this_process():
    policy = Idle(SHORT)
    policy.lock = threading.Lock()
    with pytest.warns(UserWarning, match="cannot be pickled"):
        found = costs(benchmark(SHORT, [policy, "corrective"], episodes=26, workers=2))
    assert found["Idle"] == found["corrective"]


@pytest.mark.parametrize(
    ("agent", "message"),
    [
        (7, "should be a name, a Policy, or a function"),
        (lambda scenario: None, "agent lambda gave a NoneType, not a Policy"),
        (lambda observations, masks: 0, "as it was made it raised TypeError"),
        (Idle("engines"), "was made for other observations"),
    ],
)
def test_what_is_no_policy_for_the_scenario_is_refused(agent, message):
    with pytest.raises(InputError, match=message):
        benchmark(SHORT, [agent])


def test_an_agent_that_is_left_out_is_warned_of():
    policy = Idle(SHORT)
    policy.act = lambda observations, masks: 1 / 0
    with pytest.warns(UserWarning, match="left out agent Idle, episode 0.*ZeroDivisionError"):
        assert list(benchmark(SHORT, [policy, "alarm"], episodes=1, workers=1)["agents"]) == [
            "alarm"
        ]


def test_the_result_is_a_document_and_a_data_frame():
    result = benchmark(SHORT, ["corrective", "alarm"], episodes=3, seed=2, workers=1)
    alarm, means = json.loads(json.dumps(result))["agents"]["alarm"], result.to_dataframe()
    assert list(means.index) == ["corrective", "alarm"]
    cost = alarm["metrics"]["cost"]
    assert means.loc["alarm"].iloc[:3].tolist() == pytest.approx([cost["mean"], *cost["ci95"]])
    each = result.to_dataframe(per_episode=True)
    assert each.loc[("alarm", 2_000_001), "cost"] == alarm["per_episode"]["cost"][1]


def test_a_benchmark_leaves_global_state_as_it_was(tmp_path, monkeypatch):
    def state():
        generators = torch.get_rng_state().tolist(), np.random.get_state()[1].tolist()  # noqa: NPY002
        lists = sys.path, sys.meta_path, warnings.filters, os.environ.items()
        return torch.get_num_threads(), generators, *map(list, lists)

    monkeypatch.chdir(tmp_path)
    Path("tidy.py").write_text("from baselines.random_policy import Random")
    benchmark(SHORT, ["ppo", "alarm"], episodes=1, workers=1)  # libraries add filters as they load
    threads = torch.get_num_threads()
    torch.set_num_threads(3)
    warnings.resetwarnings()
    before = state()
    benchmark(SHORT, ["ppo", "alarm", "tidy:Random"], episodes=2, workers=1)
    after = state()
    torch.set_num_threads(threads)
    assert after == before


def test_every_public_function_documents_its_arguments_and_result():
    faults = []
    for name in public_names():
        value = pkgutil.resolve_name(name)
        if inspect.isfunction(value) and value.__qualname__ in _exported(value):
            text, signature = inspect.getdoc(value) or "", inspect.signature(value)
            wanted = [f"{each}:" for each in signature.parameters] + ["Returns:"]
            faults += [f"{name} lacks {each}" for each in wanted if each not in text]
    assert faults == []


def _exported(function):
    modules = [sys.modules[name] for name in sys.modules if function.__module__.startswith(name)]
    return [name for module in modules for name in getattr(module, "__all__", ())]


def test_the_version_and_the_whole_help(cli):
    assert cli("--version") == f"fleet-env {fleet_env.__version__}\n"
    for line, sentence in [
        ("--help", "Search a baseline's settings on the train split, with a genetic algorithm."),
        ("--help", "RUL forecasts: the engines' models, and the scores of any life bank."),
        ("rul --help", "Train the models, and forecast held-out engines into a life bank."),
    ]:
        assert sentence in " ".join(cli(line).split())
