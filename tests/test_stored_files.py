"""Each stored format: its fixture still opens, and a spoilt copy is refused by name.

A fixture is never written again. A new version of a format gets a new folder beside the old.
"""

import csv
import io
import json
import os
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pytest
import torch

from agents.checkpoint import Budget, Checkpoint
from agents.policy import TrainedPolicy
from agents.sb3.network import Network
from fleet_bench.jobs import episodes
from fleet_bench.jobs.agent_specs import make_agent
from fleet_bench.leaderboard import page
from fleet_bench.lifecycle import sweep
from fleet_bench.lifecycle.assessment import NO_PROGNOSTICS
from fleet_bench.lifecycle.report import write_assessment
from fleet_bench.output.exports import write_results
from fleet_bench.planning.report import write_plan, write_what_if
from fleet_bench.runs.benchmarking import BenchmarkRun
from fleet_bench.runs.tuning_file import TuningRecord
from fleet_bench.score.result import ScoreResult
from fleet_env import InputError, LifeBank, load_bank, load_scenario
from fleet_env.files.storage import load_record
from fleet_env.prognostics.engines.cmapss import Engine
from fleet_env.prognostics.engines.cnn import RulModel
from fleet_env.prognostics.engines.lstm import Ensemble, LstmModel
from fleet_env.rollout import play
from fleet_env.scenarios.loading import scenario_from
from tests.support.engines import invented_table

FIXTURES = Path(__file__).with_name("fixtures")
COVERED = NO_PROGNOSTICS | {"coverage": 1}
SHAPE = {"features": 9, "choices": 2, "width": 4}

# Each format that is read back, apart from the scenario: its fixture, and its reader.
READERS = {
    "life bank": ("life-bank-1/bank.npz", LifeBank.load),
    "RUL model": ("rul-model-1/FD001.npz", RulModel.load),
    "RUL ensemble": ("rul-ensemble-1/lstm.npz", Ensemble.load),
    "policy": ("policy-1/policy.npz", lambda at: TrainedPolicy.load(load_scenario("dispatch"), at)),
    "network": ("network-1/policy.npz", Network.load),
    "checkpoint": ("checkpoint-1/checkpoint.npz", lambda at: Checkpoint.load(at.parent)),
    "tuning": ("tuning-1/tuning.json", TuningRecord.load),
    "sweep": ("sweep-1/sweep.json", lambda at: load_record(sweep.Sweep, at)),
    "sweep setting": ("sweep-setting-1/1.npz", lambda at: sweep._load(at, COVERED, 2)),
    "benchmark run": ("benchmark-1/run.json", lambda at: load_record(BenchmarkRun, at)),
    "score": ("score-1/score.json", lambda at: load_record(ScoreResult, at)),
    "episodes": ("episodes-1/batch.npz", lambda at: episodes._load(at, 2)),
}


def fixture(kind):
    return FIXTURES / READERS[kind][0]


def opened(kind):
    return READERS[kind][1](fixture(kind))


def refusal(kind, folder, content):
    """Why the format's reader refuses this content, which it must blame on the file."""
    path = folder / fixture(kind).name
    path.write_bytes(content)
    with pytest.raises(InputError, match=f"^{path}") as caught:
        READERS[kind][1](path)
    return str(caught.value)


def contents(kind):
    """The fixture's header and arrays."""
    if fixture(kind).suffix == ".json":
        return json.loads(fixture(kind).read_text()), None
    with np.load(fixture(kind)) as archive:
        arrays = dict(archive)
    return json.loads(arrays.pop("header").tobytes()), arrays


def packed(header, arrays):
    text, buffer = json.dumps(header).encode(), io.BytesIO()
    if arrays is None:
        return text
    np.savez(buffer, header=np.frombuffer(text, np.uint8), **arrays)
    return buffer.getvalue()


def first_engine():
    rows = invented_table([60])
    return Engine(1, rows[:, 2:5], rows[:, 5:])


def test_the_scenario_and_its_life_bank():
    scenario = load_scenario(FIXTURES / "scenario-1/scenario.toml")
    assert (scenario.name, scenario.parts, scenario.costs.lease) == ("two vans", 6, 250)
    bank = load_bank(scenario)
    assert bank.description == "Three invented lives"
    assert (bank.train.length.tolist(), bank.train.onset.tolist()) == ([30, 12], [27, 12])
    assert bank.test.forecasts_of(0).tolist() == [[1.5, 0.5, 3], [0, 0, 1]]


def test_a_scenario_of_version_2():
    """Blue's pump goes as booked, Red's passes its limit on day 12, and each belt lasts 20 days."""
    scenario = load_scenario(FIXTURES / "scenario-2/scenario.toml")
    totals = play(make_agent("always-no", scenario), scenario, [0])
    assert totals["cost"] == (900 + 50) + (900 + 4000 + 200) + 2 * (30 + 200)
    assert (totals["pump.replacements_unfailed"], totals["belt.failures"]) == (1, 2)


def test_the_rul_models_forecast_as_they_did():
    cnn, lstm = opened("RUL model"), LstmModel(opened("RUL ensemble"), "FD001")
    assert cnn.forecast(first_engine())[30] == pytest.approx([20.45, 20.45, 28.02], abs=0.02)
    assert lstm.forecast(first_engine())[30] == pytest.approx([30.39, 27.64, 42.96], abs=0.02)


def test_the_policy_costs_what_its_run_measured():
    short, seeds = load_scenario("dispatch", days=5), [2**63, 2**63 + 1]
    assert play(opened("policy"), short, seeds)["cost"].mean() == pytest.approx(38_364.7)


def test_the_checkpoint_restores_its_run():
    run, stored = opened("checkpoint"), contents("checkpoint")[1]
    assert (run.scenario.days, run.seed, run.steps, run.budget) == (5, 3, 40, Budget(steps=40))
    assert [(each["steps"], each["cost"]) for each in run.curve] == [(20, 38364.7), (40, 39930.25)]
    np.testing.assert_equal(run.make_learner().state(), stored)


def test_a_stock_learners_checkpoint_restores_its_run_and_its_network_costs_the_same():
    run = Checkpoint.load(FIXTURES / "checkpoint-2")
    assert (run.algo, run.seed, run.settings.net_arch) == ("sb3-ppo", 3, [4])
    restored = run.make_learner().state()
    for name, stored in run.arrays.items():
        np.testing.assert_allclose(restored[name], stored, rtol=1e-6)
    costs = play(opened("network")(run.scenario), run.scenario, [2**63, 2**63 + 1])["cost"]
    assert costs.mean() == min(point["cost"] for point in run.curve) > 0


def test_the_tuning_run_is_an_agent():
    record = opened("tuning")
    best = {"threshold": 55, "persistence": 4, "safety_factor": 0.52}
    assert record.best() == {"settings": best, "cost": 75_000}
    scenario, seeds = scenario_from(record.scenario, "tuning"), [2**62, 2**62 + 1]
    agent = make_agent(str(fixture("tuning")), scenario)
    assert play(agent, scenario, seeds)["cost"].mean() == 75_000


def test_the_sweep_and_its_setting():
    record = opened("sweep")
    assert (record.settings(), record.runs) == ([NO_PROGNOSTICS, COVERED], 2)
    assert scenario_from(record.scenario, "sweep").days == 400
    (row,) = csv.DictReader((FIXTURES / "sweep-1/sweep.csv").read_text().splitlines())
    npv = opened("sweep setting")["npv"].mean()
    assert npv == pytest.approx(float(row["npv"])) == pytest.approx(-50.18e6, rel=1e-3)


@pytest.mark.parametrize(
    ("folder", "write"),
    [("assessment-1", write_assessment), ("plan-1", write_plan), ("what-if-1", write_what_if)],
)
def test_a_results_document_still_gives_its_table(tmp_path, folder, write):
    table, document = (next((FIXTURES / folder).glob(each)) for each in ("*.csv", "*.json"))
    write(json.loads(document.read_text()), tmp_path)
    assert (tmp_path / table.name).read_text() == table.read_text()


def test_the_benchmark_its_run_and_its_episodes(tmp_path):
    results = json.loads((FIXTURES / "benchmark-1/benchmark.json").read_text())
    write_results(results, tmp_path)
    for table in ("summary.csv", "episodes.csv"):
        assert (tmp_path / table).read_text() == (FIXTURES / "benchmark-1" / table).read_text()
    costs = results["agents"]["corrective"]["per_episode"]["cost"]
    assert opened("episodes").totals["cost"].tolist() == costs
    replayed = opened("benchmark run").play(None, 1, lambda done, total: None)
    assert replayed["agents"]["corrective"]["per_episode"]["cost"] == costs


def test_the_leaderboard_still_gives_its_page():
    document = json.loads((FIXTURES / "leaderboard-1/leaderboard.json").read_text())
    assert "| `milp` | 21.5" in page.render(document)


@pytest.mark.parametrize("kind", READERS)
def test_a_truncated_file_is_refused(tmp_path, kind):
    whole = fixture(kind).read_bytes().removesuffix(b"\n")
    for kept in (0, 3, len(whole) // 2, len(whole) - 1):
        assert f"not a {kind} file, or a truncated one" in refusal(kind, tmp_path, whole[:kept])


@pytest.mark.parametrize("kind", READERS)
def test_a_file_of_another_format_is_refused(tmp_path, kind):
    for other in [FIXTURES / "scenario-1/scenario.toml", *map(fixture, READERS.keys() - {kind})]:
        assert f"not a {kind} file" in refusal(kind, tmp_path, other.read_bytes())
    header, arrays = contents(kind)
    assert "its format is 'menu'" in refusal(kind, tmp_path, packed({"format": "menu"}, arrays))
    assert f"not a {kind}" in refusal(kind, tmp_path, packed(list(header.items()), arrays))


@pytest.mark.parametrize("kind", READERS)
def test_only_a_higher_whole_version_is_called_newer(tmp_path, kind):
    header, arrays = contents(kind)
    newer = refusal(kind, tmp_path, packed(header | {"version": 99}, arrays))
    assert f"{kind} format version 99 needs a newer fleet-env" in newer
    del header["version"]
    for version in [{}, *({"version": each} for each in (True, 1.0, 1.5, "1", 0, [1]))]:
        assert "its version is" in refusal(kind, tmp_path, packed(header | version, arrays))


class Trap:
    """Unpickling it makes a folder."""

    def __init__(self, folder):
        self.folder = str(folder)

    def __reduce__(self):
        return os.mkdir, (self.folder,)


@pytest.mark.parametrize("kind", READERS)
def test_a_pickle_is_refused_without_being_run(tmp_path, kind):
    trap, (header, _) = Trap(tmp_path / "ran"), contents(kind)
    torch.save({"weights": trap}, tmp_path / "model.pt")
    with zipfile.ZipFile(tmp_path / "sb3.zip", "w") as archive:
        archive.writestr("data", "{}")
        archive.write(tmp_path / "model.pt", "policy.pth")
    for content in (
        pickle.dumps(trap),
        (tmp_path / "model.pt").read_bytes(),
        (tmp_path / "sb3.zip").read_bytes(),
        packed(header, {"weights": np.array([trap])}),
    ):
        assert f"not a {kind} file" in refusal(kind, tmp_path, content)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("kind", ["life bank", "RUL model", "RUL ensemble", "policy", "checkpoint"])
def test_arrays_are_checked_as_the_file_is_opened(tmp_path, kind):
    header, arrays = contents(kind)
    for name in sorted(arrays)[:: 1 + len(arrays) // 20]:
        others, own = {each: arrays[each] for each in arrays.keys() - {name}}, arrays[name]
        assert f"'{name}' is missing" in refusal(kind, tmp_path, packed(header, others))
        for spoilt in (np.stack([own, own]), own * np.nan, own.astype(complex)):
            assert "unusable" in refusal(kind, tmp_path, packed(header, others | {name: spoilt}))


@pytest.mark.parametrize(
    ("kind", "change", "message"),
    [
        ("policy", {"shape": SHAPE | {"width": 10**6}}, "shape.width = 1000000"),
        ("policy", {"shape": SHAPE}, "actor.0.weight has shape"),
        ("policy", {"settings": {"widht": 4}}, "did you mean 'settings.width'"),
        ("RUL model", {"window": 10**6}, "window = 1000000"),
        ("RUL model", {"window": True}, "window = True"),
        ("RUL ensemble", {"networks": 1.0}, "networks = 1.0"),
        ("RUL ensemble", {"stretches": {"FD001": np.nan}}, "stretches = nan"),
        ("checkpoint", {"seed": -1}, "seed = -1"),
        ("checkpoint", {"steps": "40"}, "steps = '40'"),
        ("checkpoint", {"seconds": None}, "seconds = None"),
        ("checkpoint", {"budget": {"steps": 0}}, "numbers above 0"),
        ("checkpoint", {"budget": {"minutes": "3"}}, "numbers above 0"),
        ("checkpoint", {"curve": [{"steps": 1}]}, "curve.0.cost is missing"),
        ("checkpoint", {"scenario": []}, "scenario = []"),
        ("checkpoint", {"settings": {"width": 5}}, "actor.0.weight has shape"),
        ("tuning", {"search": {"population": 10**9}}, "search.population = 1000000000"),
        ("sweep", {"runs": 10**9}, "runs = 1000000000"),
        ("sweep", {"grid": {"coverage": []}}, "grid should cross"),
        ("tuning", {"search": {"episodes": 0}}, "search.episodes = 0"),
        ("tuning", {"trials": [{"settings": {"age": [1]}, "cost": 1}]}, "trial 0 should give one"),
        ("tuning", {"scenario": {"a": json.loads("[" * 99 + "]" * 99)}}, "nested over 32 levels"),
    ],
)
def test_a_faulty_header_is_named(tmp_path, kind, change, message):
    header, arrays = contents(kind)
    assert message in refusal(kind, tmp_path, packed(header | change, arrays))


def test_a_truncated_foreign_or_newer_scenario_is_refused(tmp_path):
    whole, path = (FIXTURES / "scenario-1/scenario.toml").read_bytes(), tmp_path / "fleet.toml"
    for content, message in [
        (whole[: whole.index(b"[lives]")], "lives is missing"),
        (fixture("tuning").read_bytes(), "not valid TOML"),
        (fixture("policy").read_bytes(), "not UTF-8 text"),
        (whole.replace(b"version = 1", b"version = 3"), "version 3 needs a newer fleet-env"),
        (whole.replace(b"version = 1", b"version = true"), "its version is True"),
    ]:
        path.write_bytes(content)
        with pytest.raises(InputError, match=f"^{path}.*{message}"):
            load_scenario(path)
