"""What a plan says about the example fleet, and about small ones that can be worked on paper."""

import csv
import datetime as dt
import math
import re
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest

from fleet_bench.output import terminal
from fleet_bench.planning import wording
from fleet_bench.planning.plan import make_plan
from fleet_env import load_scenario
from fleet_env.fleet.simulator import FleetSimulator
from fleet_env.runtime.compilation import kernel
from tests.support.kinds import TODAY, fleet_of, weibull_kind

OWN = "own/scenario.toml"
NASTY = '=<script>"&'


@pytest.fixture
def example(cli):
    """Plans the example after a change to one row of its health table, or to its columns."""
    cli("new own")

    def plan(part="Bus 110,front", columns=None, agent="lookahead", **cells):
        rows = list(csv.DictReader(Path("own/health.csv").read_text().splitlines()[1:]))
        for row in rows:
            row |= cells if f"{row['bus']},{row['component']}" == part else {}
        with Path("own/changed.csv").open("w") as file:
            names = columns or list(dict.fromkeys([*rows[0], *cells]))
            writer = csv.DictWriter(file, names, extrasaction="ignore")
            writer.writeheader()
            writer.writerows(rows)
        scenario = load_scenario(OWN, start={"health": "own/changed.csv"})
        result = make_plan(scenario, agent=agent, runs=20, workers=1)
        own = [x for x in result["replacements"] if f"{x['aircraft']},{x['component']}" == part]
        return result, *own

    return plan


def one_part(age, kind, forecast=None, days=range(3, 56, 14), **overrides):
    row = {"aircraft": "A", "part": "pump", "component": "a", "age": age, "forecast": forecast}
    calendar = {"A": [TODAY + dt.timedelta(day) for day in days]}
    slots = {"spacing": "calendar", "calendar": calendar, "known_days": 42, "listed": 3}
    start = {"date": TODAY, "health": [row]}
    return fleet_of(
        {"pump": kind}, start=start, slots=slots, costs={"generic_slot": 8}, **overrides
    )


@pytest.mark.parametrize("shelf", [0, 1])
def test_a_part_that_cannot_last_until_its_slot_takes_the_generic_one(example, shelf):
    Path("own/stock.csv").write_text(f"quantity,back\n{shelf},\n1,2027-03-10\n")
    _, row = example(rul=3, rul_low=1, rul_high=6)
    assert (row["date"], row["slot"]) == ("2027-03-01", "generic")
    assert row["leases"] >= 1 - shelf
    assert row["expected_cost"] == 1200 + 900 + 1500 * row["leases"]
    assert row["cost_of_waiting"] > 2500
    assert row["why"] == "100% risk by its slot on 2027-03-12"


def test_a_part_older_than_any_record_is_changed_with_a_warning(example):
    plan, row = example(columns=["bus", "component", "installed"], installed="2023-11-14")
    assert row["slot"] != "on failure"
    assert row["risk_if_left"] > 0.05
    assert row["risk_before"] > 0 or row["date"] == plan["date"]
    assert re.match(r"Bus 110 front \(1,203 days\): older than any record", *plan["warnings"])


@pytest.mark.parametrize("agent", ["lookahead", "alarm"])
def test_a_booking_is_kept(example, agent):
    _, row = example("Bus 104,front", agent=agent, booked="2027-03-04")
    assert (row["date"], row["slot"], row["why"]) == ("2027-03-04", "own", "already booked")


def test_a_booking_that_comes_too_late_is_brought_forward(example):
    _, row = example(booked="2027-03-26", rul=3, rul_low=1, rul_high=6)
    assert (row["date"], row["slot"]) == ("2027-03-01", "generic")


def test_a_failed_part_is_replaced_today_at_the_cost_of_a_failure(example):
    _, row = example("Bus 108,front", status="FAILED")
    assert (row["date"], row["risk_before"], row["why"]) == ("2027-03-01", 1, "it has failed")
    assert row["expected_cost"] == 1200 + 2500 + 1500 + 1500 * row["leases"]


def test_forecasts_with_no_interval_are_used(example):
    _, row = example("Bus 106,front", columns=["bus", "component", "installed", "rul"])
    assert (row["date"], row["slot"]) == ("2027-03-08", "own")
    assert 0.3 < row["risk_if_left"] < 0.7, "the next slot is on the day of its forecast"


def test_a_parts_own_interval_decides_its_risk_and_its_slot():
    """Its slots are on days 3, 17, 31 and 45, and a failure costs five replacements."""
    sure, unsure = (
        make_plan(one_part(20, weibull_kind(3, 300), (35, low, 40)), runs=2, workers=1)
        for low in (34, 5)
    )
    assert [x["replacements"][0]["date"] for x in (sure, unsure)] == ["2027-04-01", "2027-03-04"]
    by_day_17 = (1 + math.erf((16.5 - 35) / (30 / 1.645) / math.sqrt(2))) / 2
    assert unsure["replacements"][0]["risk_if_left"] == pytest.approx(by_day_17, abs=0.002)


@pytest.mark.parametrize("age", [50, 330, 900])
def test_weibull_lives_hold_at_any_age(age):
    """The bank's longest life is 326 days."""
    simulator = FleetSimulator(one_part(age, weibull_kind(2, 100)), 2000)
    simulator.reset([np.random.default_rng(seed) for seed in range(2000)])
    for days in (1, 5, 20):
        survives = math.exp((age / 100) ** 2 - ((age + days) / 100) ** 2)
        lasting = np.mean(simulator.state.parts["fails_on"] >= days)
        assert lasting == pytest.approx(survives, abs=0.035)


def test_a_part_goes_in_the_last_slot_before_its_life_limit():
    plan = make_plan(one_part(180, weibull_kind(5, 2000, life_limit=200)), runs=2, workers=1)
    (row,) = plan["replacements"]
    assert (row["date"], row["why"]) == ("2027-03-18", "its life limit is on 2027-03-21")


def test_with_no_planned_work_the_headline_still_has_the_failures_and_their_cost():
    """At a constant hazard no early change pays, and 42 days bring 0.42 failures of 50."""
    plan = make_plan(one_part(10, weibull_kind(1, 100)), runs=400, workers=1)
    assert plan["replacements"] == []
    low, high = plan["expected"]["cost"]["ci95"]
    assert low < 0.42 * 50 < high
    assert plan["left"][0]["risk"] == pytest.approx(1 - math.exp(-0.42), abs=0.002)
    assert "no planned replacements, 0.4 failures expected" in wording.headline(plan)


def test_the_total_is_that_of_the_rows():
    """Nothing is left to chance: one change, in an own slot, and no failure."""
    plan = make_plan(one_part(20, weibull_kind(9, 900), (20, 19, 21)), runs=9, workers=1)
    (row,) = plan["replacements"]
    assert row["expected_cost"] == plan["expected"]["cost"]["mean"] == 10
    assert plan["run_to_failure"]["cost"]["mean"] == 50
    lost_days = 20 + 1 - 17
    assert plan["saving"]["mean"] == pytest.approx(40 - lost_days * 10 / 550, abs=0.2)


def test_an_agent_does_not_win_by_putting_cost_off():
    """Running to failure spends less in these weeks, since the parts are due but fail slowly."""
    health = [{"aircraft": f"A{n}", "component": "a", "age": 1500} for n in range(10)]
    fleet = fleet_of(
        {"pump": weibull_kind(3, 2000, horizon=2000)},
        aircraft=10,
        start={"date": TODAY, "health": health},
    )
    plan = make_plan(fleet, agent=None, runs=12, workers=1)
    agents = plan["comparison"]["agents"]
    assert plan["agent"] == next(iter(agents)) != "corrective"
    assert agents["corrective"]["cost"]["mean"] < agents[plan["agent"]]["cost"]["mean"]
    assert agents["corrective"]["extra_cost"]["mean"] > 0
    assert "no slots.calendar" in plan["warnings"][0]


def test_the_command_names_the_cheapest_agent_and_its_sums_agree(cli):
    cli("new own")
    text = " ".join(cli(f"plan {OWN} --workers 1 --runs 3").split())
    (total,) = set(re.findall(r"total (?:cost )?of ([\d,]+) ±", text))
    parts = re.search(r"rows come to ([\d,]+)\. .*? add ([\d,]+),", text).groups()
    assert sum(int(each.replace(",", "")) for each in parts) == int(total.replace(",", ""))
    assert re.search(r"Planned by \w+, the cheapest of \d ready agents: [\d,]+ ±", text)


@pytest.mark.long
def test_training_meets_the_agent_that_plan_chooses(cli):
    cli("new own")
    best = cli(f"plan {OWN} --workers 1 --json")["agent"]
    small = "--set agents.ppo.fleets=2 --set agents.ppo.evaluation_episodes=2 --set days=20"
    assert best in cli(f"train {OWN} {small} --workers 1 --steps 1 --episodes 2 --json")["agents"]


def test_names_stay_text_on_the_page_and_in_the_table(cli):
    Path("own.toml").write_text(
        f"""version = 2
        name = '{NASTY}'
        days = 50
        aircraft = 1
        slots = {{ spacing = "uniform", mean_gap = 5, known_days = 20, listed = 2 }}
        start = {{ date = 2027-03-01, health = "health.csv" }}
        """
        + "".join(
            f"""[parts.'{name}']
            components = 1
            required = 1
            spares = 0
            costs = {{ replacement = 1, failed_extra = 90 }}
            lives = {{ source = "weibull", shape = 4, scale = 100, horizon = 100 }}
            """
            for name in ("fan", f"{NASTY}kind")
        )
    )
    with Path("health.csv").open("w") as file:
        rows = [[f"{NASTY}bus", kind, f"{NASTY}place", 400] for kind in ("fan", f"{NASTY}kind")]
        csv.writer(file).writerows([["aircraft", "part", "component", "age"], *rows])
    cli("plan own.toml --agent lookahead --weeks 2 --runs 2 --workers 1 --out here")
    page, tags, texts = HTMLParser(), set(), []
    page.handle_starttag, page.handle_data = lambda tag, _: tags.add(tag), texts.append
    page.feed(html := Path("here/plan.html").read_text())
    assert "script" not in tags
    assert not re.search("https?:|src=", html)
    assert {f"{NASTY}kind", "fan", f"{NASTY}bus fan {NASTY}place"} <= set(texts)
    rows = list(csv.DictReader(Path("here/plan.csv").read_text().splitlines()))
    assert {row["part"] for row in rows} == {"fan", f"'{NASTY}kind"}
    assert {row["aircraft"] for row in rows} == {f"'{NASTY}bus"}


def test_compiling_is_announced_once_and_only_when_it_happens(capsys):
    fresh = kernel(eval("lambda x: x + 1"))  # it has no file, so no cache
    for announcements in (1, 0):
        with terminal.progress_bar("work"):
            fresh(1), fresh(1.0)
        assert capsys.readouterr().err.count(terminal.COMPILING) == announcements
