import csv
from pathlib import Path

import pytest

SHORT = "lifecycle --set days=400 --runs 3 --workers 1"
SWEEP = f"{SHORT} --sweep --coverage 0,1 --redundancy 0.5 --escalation 0 --false-alarms 0,0.5"


def test_no_prognostics_equal_the_reference_exactly(cli):
    result = cli(f"{SHORT} --coverage 0 --false-alarms 0.5 --missed-failures 0.5 --json")
    assert result["assessed"] == result["reference"]
    assert result["most_it_may_cost"]["at_delivery"] == {"mean": 0, "ci95": [0, 0]}
    assert "gains nothing" in cli(f"{SHORT} --coverage 0")


def test_the_yearly_cash_flows_discount_to_the_most_it_may_cost(cli):
    result = cli(f"{SHORT} --redundancy 1 --set aircraft=2 --out here --json")
    gain = 0
    for row in csv.DictReader(Path("here/cash_flows.csv").read_text().splitlines()):
        costs = ("fuel", "labour", "material", "facilities", "delay", "inventory", "other")
        net = float(row["revenue"]) - sum(float(row[name]) for name in costs)
        gain += (1 if row["case"] == "assessed" else -1) * net / 1.07 ** (int(row["year"]) - 2013)
    limit = {name: each["mean"] for name, each in result["most_it_may_cost"].items()}
    assert limit["at_delivery"] == pytest.approx(gain / 2)
    assert limit["a_year"] * (1 / 1.07 + 1.02 / 1.07**2) == pytest.approx(gain / 2)


def test_a_sweep_agrees_with_an_assessment_and_resumes_to_the_same(cli):
    whole = cli(f"{SWEEP} --json")
    folder, last = Path(whole["run"]), whole["settings"][-1]
    single = cli(f"{SHORT} --coverage 1 --redundancy 0.5 --false-alarms 0.5 --json")
    assert len(whole["settings"]) == 4
    assert (last["setting"], last["difference"]) == (single["setting"], single["difference"])
    pictures = {path.stem for path in folder.glob("*.png")}
    assert pictures == {"npv", "utilisation", "man_hours", "maintenance_cost", "costs", "errors"}

    kept = (folder / "settings/1.npz").stat().st_mtime_ns
    (folder / "settings/2.npz").unlink()
    assert cli("lifecycle --sweep --resume --workers 1 --json") == whole
    assert (folder / "settings/1.npz").stat().st_mtime_ns == kept
    assert "began with runs = 3, not 4" in cli("lifecycle --resume --runs 4", fails=True)
    assert "is not empty" in cli(SWEEP, "--out", folder, fails=True)
    (folder / "settings/2.npz").write_bytes((folder / "settings/1.npz").read_bytes())
    assert "2.npz: unusable sweep setting file" in cli("lifecycle --resume", fails=True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("cooling", "is of kind 'fleet', not 'lifecycle'"),
        ("--coverage 0,1", "need --sweep"),
        ("--coverage half", "should be numbers"),
        ("--sweep --redundancy 0,nan", "redundancy = nan"),
        ("--sweep --agent heuristc", "did you mean 'heuristic'"),
        ("--resume", "no run of lifecycle-sweep"),
    ],
)
def test_a_mistake_is_named_before_anything_is_made(cli, arguments, message):
    assert message in cli(f"lifecycle {arguments}", fails=True)
    assert not Path("runs").exists()


def test_the_papers_case_for_coverage_is_reproduced(cli):
    figures = cli("reproduce lifecycle --episodes 12 --workers 1 --json")["lifecycle"]
    ours = {each["figure"]: each["ours"]["mean"] for each in figures}
    assert ours["coverage: NPV gain, millions"] == pytest.approx(3.2, rel=0.25)
    assert 45 < ours["coverage: fall in delay cost, %"] < 70
    for each in figures:
        near = each["ours"]["mean"] == pytest.approx(
            each["published"], rel=0.25, abs=5 * (not each["published"])
        )
        assert near != bool(each["cause"]), each["figure"]
