"""A scenario made of a user's tables, from `fleet-env new` to a plan and a report."""

import base64
import csv
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from agents.checkpoint import Checkpoint
from fleet_bench.kinds import cost_parts
from fleet_env import InputError, load_scenario
from fleet_env.env import SimulatorEnv

OWN = "own/scenario.toml"
NASTY = "=<b>$x^$&"
HEALTH = f"bus,component,age,rul,rul_low,rul_high\nA,pump,200,10,10,10\n{NASTY},pump,5,,,\n"
SLOTS = f"bus,date\nA,2027-03-03\nA,2027-03-10\nA,2027-03-24\n{NASTY},2027-03-05\n"


@pytest.fixture
def buses(cli):
    cli("new own")


@pytest.fixture
def two_buses(buses):
    """A's pump has 10 days left. The one spare is back on day 12."""
    Path("own/health.csv").write_text(HEALTH)
    Path("own/slots.csv").write_text(SLOTS)
    Path("own/stock.csv").write_text("quantity,back\n1,2027-03-13\n")
    edit("scenario.toml", "required = 2", "required = 1")


def edit(name, old, new):
    path = Path("own", name)
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_an_episode_starts_from_the_tables(two_buses):
    env = SimulatorEnv(OWN)
    seen = env.layout.read(env.reset(seed=0)[0])
    assert env.scenario.aircraft_names == [NASTY, "A"]
    assert seen.age.ravel().tolist() == [5, 200]
    assert seen.rul.ravel() == pytest.approx([90, 10], abs=1)
    assert (seen.stock, seen.returns.tolist().index(1) + 1) == (0, 12)
    slots = [
        day for day in range(1, 60) if env.layout.read(env.step([0, 0])[0]).slot_wait[1, 0] == 0
    ]
    assert slots == [2, 9, 23, 30, 37, 51, 58], "it repeats after four weeks"
    for spares, shelf, leased in ((3, 2, 0), (0, 0, 1)):
        env = SimulatorEnv(OWN, spares=spares)
        seen = env.layout.read(env.reset(seed=0)[0])
        assert (seen.stock, seen.leased) == (shelf, leased)


def test_a_failed_part_starts_failed(two_buses):
    Path("own/health.csv").write_text(
        f"bus,component,installed,failed on\nA,pump,2027-01-01,2027-02-25\n"
        f"{NASTY},pump,1 Feb 2027,\n"
    )
    env = SimulatorEnv(OWN, system={"replace_on_failure": False})
    seen = env.layout.read(env.reset(seed=0)[0])
    assert (seen.age.ravel().tolist(), seen.failed.ravel().tolist()) == ([28, 59], [False, True])
    assert seen.failed_days[1, 0] == 3


def test_a_plan_worked_on_paper(two_buses, cli):
    """The last slot in time is day 9's, before the spare: 1,200, 100 and a lease of 1,500."""
    edit("health.csv", "10,10,10", "10,9.5,10.5")
    plan = cli(f"plan {OWN} --agent milp --weeks 4 --runs 3 --workers 1 --out here --json")
    (row,) = csv.DictReader(Path("here/plan.csv").read_text().splitlines())
    assert list(row.values())[:4] == ["A", "pump", "2027-03-10", "own"]
    assert [float(each) for each in list(row.values())[4:8]] == pytest.approx(
        [0, 1, 1, 2800], abs=0.01
    )
    assert plan["expected"]["leases"]["mean"] > 0
    assert "on failure" in cli(f"plan {OWN} --agent corrective --runs 2 --workers 1")
    assert "has no start.health" in cli("plan cooling", fails=True)


def test_an_aircraft_with_no_slot_is_planned_in_the_generic_one(two_buses, cli):
    edit("slots.csv", f"{NASTY},2027-03-05\n", "")
    edit("health.csv", "5,,,", "5,20,18,22")
    rows = cli(f"plan {OWN} --agent lookahead --runs 2 --workers 1 --json")["replacements"]
    assert [row["slot"] for row in rows if row["aircraft"] == NASTY] == ["generic"]


def test_a_what_if_is_the_benchmark_at_each_value(buses, cli):
    common = f"{OWN} --workers 1 --set days=150 --set split=test --json"
    result = cli(f"plan {common} --agent alarm --runs 4 --what-if spares=0,9")
    single = cli(f"benchmark {common} --agents alarm --episodes 4 --set spares=9")["agents"][
        "alarm"
    ]
    few, many = result["cases"]
    assert many["metrics"] == single["metrics"]
    assert few["metrics"]["leases"]["mean"] > many["metrics"]["leases"]["mean"]
    assert {path.suffix for path in Path(result["run"]).glob("*.*")} == {".csv", ".png", ".json"}


@pytest.mark.parametrize("source", ["forecasts", "histories", "lifetimes"])
def test_every_agent_runs_on_each_kind_of_record_and_stays_above_the_bound(buses, cli, source):
    lives = f"--set lives.source={source} --set lives.path=own/{source}.csv --set days=200"
    agents = "--agents corrective,alarm,milp,lookahead --set agents.lookahead.samples=4"
    results = cli(f"benchmark {OWN} {lives} {agents} --episodes 3 --workers 1 --json")
    costs = {
        name: np.array(each["per_episode"]["cost"]) for name, each in results["agents"].items()
    }
    assert all((each >= results["bound"]["per_episode"]).all() for each in costs.values())
    assert source == "lifetimes" or costs["lookahead"].sum() < costs["corrective"].sum()


def test_a_checkpoint_keeps_the_fleet_without_its_tables(buses, cli):
    small = "--set agents.ppo.fleets=4 --set agents.ppo.evaluation_episodes=2 --set days=60"
    cli(f"train {OWN} {small} --steps 500 --episodes 0 --out run")
    expected = load_scenario(OWN).start
    Path("own/health.csv").unlink()
    assert Checkpoint.load(Path("run")).scenario.start == expected


def test_names_stay_text_in_the_report_and_in_csv(two_buses, cli):
    edit("health.csv", "5,,,", "5,3,,")
    cli(
        f"benchmark {OWN} --agents milp --episodes 2 --workers 1 --set days=30 --out report --set",
        f"name={NASTY}",
    )
    page = Path("report/report.html").read_text()
    assert "<b>" not in page
    assert not re.search(r"<script|https?:", page)
    schedule = ElementTree.fromstring(base64.b64decode(re.findall(r'base64,([^"]+)', page)[-1]))
    assert NASTY in [each.text for each in schedule.iter()]
    cli(f"plan {OWN} --agent milp --runs 2 --workers 1 --out plan")
    assert f"\n'{NASTY},pump" in Path("plan/plan.csv").read_text()


@pytest.mark.parametrize("name", ["cooling", "dispatch", "lifecycle"])
def test_a_report_on_each_kind_accounts_for_the_whole_cost(cli, name):
    results = cli(
        f"benchmark {name} --agents random --episodes 2 --set days=20 --workers 1 --out here --json"
    )
    means = {key: each["mean"] for key, each in results["agents"]["random"]["metrics"].items()}
    *named, rest = cost_parts(load_scenario(name), means).values()
    expected = {
        "cooling": means["visits"] - means.get("generic_visits", 0),
        "dispatch": 50_000 * means.get("aircraft_short", 0),
        "lifecycle": means["cost"] - means["maintenance_cost"] - means.get("delay_cost", 0),
    }
    assert (rest, sum(named) + rest) == pytest.approx((expected[name], means["cost"]), abs=0.01)
    assert Path("here/report.html").read_text().count("<img") == 3


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("health.csv", f"{NASTY},", "a,", "line 3: A, pump is on line 2 too"),
        ("health.csv", "A,pump", "A,fan", "A has no row for pump"),
        ("health.csv", ",200,", ",,", "line 2: it needs an age, or an installed date"),
        ("health.csv", ",age,", ",age (km),", "'age .km.' is not in days"),
        ("health.csv", "10,10,10", "10,12,14", "line 2: it should hold that rul_low <= rul"),
        ("slots.csv", "A,2027-03-10", "B,2027-03-10", "line 3: 'B' is not in start.health"),
        ("slots.csv", "2027-", "2026-", "slots.calendar ends before start.date"),
        ("stock.csv", "1,", "1.5,", "line 2: quantity should be a whole number"),
        ("stock.csv", "03-13", "05-13", "repair_days 21 should be more than that"),
        (
            "scenario.toml",
            "days = 730",
            "days = 730\naircraft = 3",
            "has 2 aircraft of 1 components",
        ),
        ("scenario.toml", "date = 2027-03-01", "", "start: date is missing"),
    ],
)
def test_a_faulty_table_is_named(two_buses, name, old, new, message):
    edit(name, old, new)
    with pytest.raises(InputError, match=message):
        load_scenario(OWN)
