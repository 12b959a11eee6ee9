import re

import numpy as np
import pytest

from fleet_env import InputError, load_bank, load_scenario
from fleet_env.scenarios.loading import BUILT_IN
from tests.support.worlds import save_bank


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_built_in_value_says_where_it_comes_from(name):
    text = BUILT_IN[name].read_text()
    lines = re.findall(r"^(?!version|base)\w+ = .*", text, re.MULTILINE)
    assert len(lines) > (0 if "\nbase = " in text else 15)
    assert [line for line in lines if not re.search("# (published|assumed|calibrated)", line)] == []


def test_overrides_reach_into_tables_and_leave_the_rest():
    scenario = load_scenario(
        "cooling", aircraft=np.int64(5), costs={"lease": 7}, **{"slots.listed": 2}
    )
    assert (scenario.aircraft, scenario.costs.lease, scenario.slots.listed) == (5, 7, 2)
    assert scenario.costs.lease_day == 1000
    assert load_scenario(
        scenario, aircraft=13, costs={"lease": 4e4}, slots={"listed": 4}
    ) == load_scenario("cooling")


def test_a_file_builds_on_a_base_and_finds_its_bank_beside_itself(tmp_path):
    bank = save_bank(tmp_path, [300, 400])
    path = tmp_path / "mine.toml"
    path.write_text(f'base = "cooling"\nspares = 1\n[lives]\nsource = "file"\npath = "{bank.name}"')
    scenario = load_scenario(path)
    assert (scenario.name, scenario.spares, scenario.aircraft) == ("mine", 1, 13)
    assert load_bank(scenario).train.length.tolist() == [300, 400]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, encoding, newline):
    path = tmp_path / "cooling.toml"
    path.write_text(BUILT_IN["cooling"].read_text() + "# coût", encoding, newline=newline)
    assert load_scenario(path) == load_scenario("cooling")


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"spare": 1}, "unknown key 'spare', did you mean 'spares'"),
        ({"notice_days": 1}, "did you mean 'slots.notice_days'"),
        ({"costs.laese": 1}, "unknown key 'costs.laese', did you mean 'costs.lease'"),
        ({"lives.particle": 1}, "unknown key 'lives.particle', did you mean 'lives.particles'"),
        ({"lives.source": "magic"}, "lives: .*'magic'"),
        ({"lives.source": "file"}, "lives.path is missing"),
        ({"aircraft": 0}, "aircraft = 0: should be greater than or equal to 1"),
        ({"aircraft": 10**9}, "aircraft = 1000000000: should be less than or equal to 10000"),
        ({"aircraft": True}, "aircraft = True"),
        ({"days": 1.5}, "days = 1.5"),
        ({"spares": -1}, 'spares = -1: should be a whole number .* or "unlimited"'),
        ({"split": "dev"}, "split = 'dev': should be 'train' or 'test'"),
        ({"costs": 3}, "costs = 3: should be a table"),
        ({"costs.lease": float("nan")}, "costs.lease = nan"),
        ({"system.required": 5}, "system.required 5 is more than components 4"),
        ({"system.initial_age": [9, 3]}, r"initial_age \[9, 3\] should be \[youngest, oldest\]"),
        ({"slots.notice_days": 30}, "notice_days 30 must be below known_days 30"),
        ({"slots.min_gap": 20}, "mean_gap 10.43 is below min_gap 20"),
        ({"slots.spacing": "timetable"}, "timetable spacing needs timetable"),
        ({"kind": "fleat"}, "did you mean 'fleet'"),
        ({"lives.onset_level": 30}, "onset_level must be below failure_level"),
    ],
)
def test_an_impossible_scenario_is_named(overrides, message):
    with pytest.raises(InputError, match=f"scenario cooling: .*{message}"):
        load_scenario("cooling", **overrides)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"days = = 3", "not valid TOML.*line 1"),
        (b"version = 3", "version 3 needs a newer fleet-env"),
        (b'base = "coolng"', "did you mean 'cooling'"),
        (b"days = 3", "aircraft is missing"),
        (b'# co\xfbt\nname = "co\xfbt"', "line 2: not UTF-8"),
        (b"#" * 2**21, "larger than the limit"),
    ],
    ids=range(6),
)
def test_a_faulty_file_is_named(tmp_path, content, message):
    (tmp_path / "bad.toml").write_bytes(content)
    with pytest.raises(InputError, match=f"bad.toml.*{message}"):
        load_scenario(tmp_path / "bad.toml")


def test_a_timetable_gives_a_slot_for_each_long_ground_time():
    # On the ground for hours 20-30 (day 0), 50-52 (too short) and 80-101 (day 3).
    timetable = {"cycle_days": 4, "trips": [[5, 20], [30, 50], [52, 80]], "min_ground_hours": 10}
    assert load_scenario("brakes", slots={"timetable": timetable}).slots.fixed_gaps == [3, 1]


@pytest.mark.parametrize(
    ("name", "overrides", "message"),
    [
        ("brakes", {"slots.timetable.trips": [[5, 20], [10, 30]]}, "not overlap"),
        ("brakes", {"slots.timetable.min_ground_hours": 99}, "no ground time lasts"),
        ("dispatch", {"aircraft": 5}, "flying 8 is more than aircraft 5"),
        ("dispatch", {"modules.costs": [1]}, "should be equally long"),
        ("dispatch", {"start.mean": [[1, 2]]}, "the same rows, of 4 modules"),
        ("lifecycle", {"operation.flight_hours": 5e-324}, "too small to divide by"),
        ("cooling", {"start": {"date": "2027-03-01", "stock": 3}}, "should be a table's path"),
        ("dispatch", {"station": 2}, "did you mean 'stations'"),
    ],
)
def test_other_impossible_scenarios_are_named(name, overrides, message):
    with pytest.raises(InputError, match=message):
        load_scenario(name, **overrides)
