import csv
import datetime as dt
import json
import re
from pathlib import Path

import pytest

from fleet_bench.cli import main
from fleet_bench.fitting.report import print_fit
from fleet_env import load_bank, load_scenario

TESTS = Path(__file__).parents[1]
DATA = TESTS / "fleet_env/records/data"
EXAMPLE = TESTS.parent / "examples/records/workshop_log.csv"


def fit(capsys, *arguments, code=0):
    with pytest.raises(SystemExit) as stopped:
        main(["fit", *map(str, arguments)])
    assert stopped.value.code == code
    return capsys.readouterr()


def test_the_example_gives_back_the_lives_that_it_was_simulated_from(capsys):
    costs = ["--planned-cost", 400, "--failure-cost", 2500, "--failure-cost", "water pump=400"]
    printed = fit(capsys, EXAMPLE, "--json", *costs)
    parts = json.loads(printed.out)["parts"]
    truth = {"Brake pads": (4.5, 260), "Headlamp": (1, 400), "Water pump": (3.2, 520)}
    for name, values in truth.items():
        for key, value in zip(("shape_ci95", "scale_ci95"), values, strict=True):
            assert parts[name][key][0] < value < parts[name][key][1]
    assert [name for name in parts if parts[name]["replacement"]["age"]] == ["Brake pads"]
    assert printed.err.count("'Component' as kind of part") == 1
    assert re.findall("warning: (.*): .*cannot pay", printed.err) == ["Headlamp"]


def test_a_log_becomes_a_scenario_with_todays_ages(tmp_path, capsys):
    printed = fit(capsys, DATA / "event_log.csv", "--as-of", "31 Dec 2025", "--out", tmp_path)
    scenario = load_scenario(tmp_path / "scenario.toml")
    assert "2 failures are too few" in printed.err
    assert scenario.start.date == dt.date(2025, 12, 31)
    assert [(row.aircraft, row.age) for row in scenario.health] == [("V1", 64), ("V2", 214)]
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")
    for line in (tmp_path / "scenario.toml").read_text().splitlines():
        if "=" in line and not line.startswith(("version", "name")):
            assert re.search("# (calibrated|given|assumed)", line), line
    assert "not empty" in fit(capsys, DATA / "event_log.csv", "--out", tmp_path, code=2).err


def test_meters_become_usage_and_names_stay_text(tmp_path, capsys):
    part = 'pump "$\\frac$" [b]'
    with (tmp_path / "log.csv").open("w", newline="") as file:
        rows = [("bus", "date", "odometer (km)", "part", "event")]
        for bus, rate, failure in (("A.1", 100, 30), ('B "2"', 200, 20)):
            for day, event in ((0, "fitted"), (failure, "failed"), (50, "reading")):
                date = dt.date(2025, 1, 1) + dt.timedelta(day)
                rows.append((bus, date, day * rate, part, event))
        csv.writer(file).writerows(rows)
    assert part in fit(capsys, tmp_path / "log.csv", "--out", tmp_path / "out").out
    scenario = load_scenario(tmp_path / "out/scenario.toml")
    assert scenario.usage == {"A.1": 100, 'B "2"': 200}
    assert [(row.part, row.age) for row in scenario.health] == [(part, 20), (part, 30)]


def test_hours_with_no_fleet_become_a_scenario_of_marked_guesses(tmp_path, capsys):
    printed = fit(capsys, DATA / "hours_header.csv", "--per-day", 10, "--out", tmp_path)
    assert "20 ages are guesses" in printed.err
    lengths = load_bank(tmp_path / "scenario.toml").train.length
    assert (lengths > 783.7).mean() == pytest.approx(0.368, abs=0.005)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--column", "lief=life"], "did you mean 'life'"),
        (["--column", "life=age"], "the header has no 'age'"),
        (["--status", "yes=broken"], "cannot mean 'broken'"),
        (["--status", "yes=running"], "failures at two ages"),
        (["--planned-cost", "5"], "needs both"),
        (["--planned-cost", "pump=5"], "no kind of part 'pump'"),
        (["--as-of", "3/4/2025"], "which comes first"),
    ],
)
def test_faulty_options_are_named(capsys, arguments, cause):
    assert cause in fit(capsys, DATA / "count.csv", *arguments, code=2).err


def test_a_stored_fit_keeps_its_keys(capsys):
    stored = json.loads((TESTS / "fixtures/fit-1/fit.json").read_text())
    costs = ["--planned-cost", 1, "--failure-cost", 5]
    fresh = json.loads(fit(capsys, DATA / "event_log.csv", "--json", *costs).out)
    assert stored.keys() <= fresh.keys()
    assert stored["parts"]["pump"].keys() <= fresh["parts"]["pump"].keys()
    print_fit(stored)
    assert "2.478" in capsys.readouterr().out


def test_names_that_look_like_formulas_are_written_as_text_and_load_as_they_were(tmp_path, capsys):
    names = ["+2", "-3", "=1+1", "@4"]
    rows = [
        f"{bus},{km},=pump,@top,{event}"
        for n, bus in enumerate(names)
        for km, event in ((100 + 9 * n, "failed"), (200, "reading"))
    ]
    (tmp_path / "log.csv").write_text("\n".join(["bus,odometer,part,position,event", *rows]))
    fit(capsys, tmp_path / "log.csv", "--per-day", 1, "--out", tmp_path / "out")
    written = list(csv.reader((tmp_path / "out/health.csv").read_text().splitlines()))
    assert [row[:3] for row in written[1:]] == [[f"'{n}", "'=pump", "'@top"] for n in names]
    health = load_scenario(tmp_path / "out/scenario.toml").health
    assert [(r.aircraft, r.part, r.component) for r in health] == [
        (n, "=pump", "@top") for n in names
    ]
