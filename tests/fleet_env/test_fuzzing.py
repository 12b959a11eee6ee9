"""Whatever is done to a scenario or a table, its reader gives a sound result or names the file."""

import gzip
import shutil
import tomllib
from functools import partial
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fleet_bench.cli.plan import TEMPLATE
from fleet_env import InputError, load_bank, load_scenario
from fleet_env.dispatch.table import read_forecasts
from fleet_env.prognostics.engines.cmapss import Cmapss, read_engines
from fleet_env.scenarios.loading import BUILT_IN
from tests.support.engines import as_text, invented_table
from tests.support.mutations import as_toml, mutate_bytes, mutate_rows, mutate_values

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")

SCENARIOS = BUILT_IN | {
    "template": TEMPLATE / "scenario.toml",
    "version 2": Path(__file__).parents[1] / "fixtures/scenario-2/scenario.toml",
}
randoms = st.randoms(use_true_random=True)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return shutil.copytree(TEMPLATE, tmp_path_factory.mktemp("fuzz") / "fleet")


def play_some_days(scenario):
    """Returns every number that the environment gave."""
    env = gym.make(f"FleetEnv/{scenario.kind.title()}-v0", scenario=scenario, days=3).unwrapped
    env.action_space.seed(0)
    numbers = [env.reset(seed=0)[0]]
    for _ in range(3):
        observation, reward, _, _, info = env.step(env.action_space.sample())
        assert observation in env.observation_space
        numbers += [observation, [reward]]
    return np.concatenate([*numbers, list(info["metrics"].values())])


@pytest.mark.parametrize("name", SCENARIOS)
@settings(max_examples=25)
@given(random=randoms)
def test_a_mutated_scenario_runs_or_is_refused(folder, short_lives, name, random):
    content, path = SCENARIOS[name].read_bytes(), folder / "mutant.toml"
    if random.random() < 0.2:
        path.write_bytes(mutate_bytes(content, random))
    else:
        values = tomllib.loads(content.decode())
        for _ in range(random.choice([1, 1, 2, 3])):
            mutate_values(values, random)
        path.write_text(as_toml(values))
    try:
        scenario = load_scenario(path)
        for kind, values in getattr(scenario, "part_kinds", {}).items():
            if values.lives.source in ("cooling", "brakes"):
                lives = {"source": "file", "path": short_lives}  # a bank takes seconds to simulate
                young = {"initial_age": [0, 9]}
                quick = {"lives": lives, "system": young}
                if scenario.version == 2:
                    quick = {"parts": {kind: {"lives": lives} | young}}
                scenario = load_scenario(scenario, **quick)
        sound = scenario.aircraft > 200 or np.isfinite(play_some_days(scenario)).all()
    except InputError as error:
        sound = str(error).startswith((str(folder.parent), "scenario ", "'"))
    assert sound


def own_lives(source, path):
    bank = load_bank(load_scenario("cooling", lives={"source": source, "path": path}))
    return np.vstack([bank.train.forecasts, bank.test.forecasts])


def today(key, path):
    return play_some_days(load_scenario(SCENARIOS["template"], **{key: path}))


def true_ruls(path):
    path.with_name("test_FD001.txt").write_text(ENGINES)
    return Cmapss(path.parent).test("FD001")[1]


def example(name, rows=None):
    return "\n".join((TEMPLATE / f"{name}.csv").read_text().splitlines()[1:rows])


ENGINES = as_text(invented_table([3, 2]), ",", "\n")
DISPATCH = "aircraft,module,mean,variance\n1,A,25,7.7\n1,B,3,0.7\n2,A,19,4.4\n2,B,9,2.9"
TABLES = {
    "forecasts": (example("forecasts", 130), partial(own_lives, "forecasts")),
    "histories": (example("histories", 220), partial(own_lives, "histories")),
    "lifetimes": (example("lifetimes"), partial(own_lives, "lifetimes")),
    "health": (example("health"), partial(today, "start.health")),
    "stock": (example("stock"), partial(today, "start.stock")),
    "calendar": (example("slots"), partial(today, "slots.calendar")),
    "dispatch": (DISPATCH, lambda path: np.array(read_forecasts(path, ["A", "B"])[1:])),
    "engines": (ENGINES, lambda path: np.float32(read_engines(path)[0].sensors)),
    "RUL_FD001": ("112\n98", true_ruls),
}


@pytest.mark.parametrize("name", TABLES)
def test_each_table_is_read_before_it_is_mutated(tmp_path, name):
    text, read = TABLES[name]
    (tmp_path / f"{name}.txt").write_text(text)
    assert read(tmp_path / f"{name}.txt").any()


@pytest.mark.parametrize("name", TABLES)
@settings(max_examples=15)
@given(random=randoms)
def test_a_mutated_table_is_read_or_refused(folder, name, random):
    (text, read), path = TABLES[name], folder / f"{name}.txt"
    rows = [line.split(",") for line in text.splitlines()]
    for _ in range(random.choice([1, 1, 2, 3])):
        mutate_rows(rows, random)
    separator = random.choice(",,;\t")
    content = "".join(separator.join(row) + "\n" for row in rows).encode(
        random.choice(["utf-8", "utf-8", "utf-16"])
    )
    content = gzip.compress(content, mtime=0) if random.random() < 0.2 else content
    path.write_bytes(mutate_bytes(content, random) if random.random() < 0.2 else content)
    try:
        sound = np.isfinite(read(path)).all()
    except InputError as error:
        sound = str(error).startswith((str(path), str(TEMPLATE)))
    assert sound
