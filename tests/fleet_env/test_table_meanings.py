"""What a table's headers and words mean, and what the user is told about it."""

import json
import logging

import pytest

from fleet_env import InputError, load_scenario
from fleet_env.files.tables.columns import Columns
from fleet_env.files.tables.profile import Profile
from fleet_env.files.tables.statuses import meaning_of, spelt_out
from fleet_env.files.tables.units import is_stated, require_rate, unit_of

TABLE = Columns(("life",), ("status",))


def read(tmp_path, text, mapping={}):  # noqa: B006
    (path := tmp_path / "lives.csv").write_text(text)
    profile = Profile(str(path), TABLE, mapping, "")
    profile.choose("life")
    return profile.read()


def test_a_mapped_header_replaces_the_usual_one_and_the_report_says_so(tmp_path, caplog):
    cells = read(tmp_path, "life,Time On Wing,note\n1,700,a\n", {"life": "time on wing"})
    with caplog.at_level(logging.INFO, "fleet_env.tables"):
        cells.report({"life": "life in hours"})
    assert cells.columns == {"life": ["700"]}
    assert caplog.messages == [
        f"{cells.name}: read 'Time On Wing' as life in hours; left 'life', 'note'"
    ]


@pytest.mark.parametrize(
    ("mapping", "cause"),
    [
        ({"lief": "life"}, "no column has the role 'lief', did you mean 'life'"),
        ({"status": "stat"}, "no 'stat' to take as status, did you mean 'state'"),
        ({"status": "state", "ignore": "state"}, "cannot be both status and ignore"),
    ],
)
def test_a_faulty_mapping_is_refused(tmp_path, mapping, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, "life,state\n1,0\n", mapping)


@pytest.mark.parametrize(
    ("header", "failed", "running"),
    [
        ("status", "Failed", "Still running"),
        ("status", "F", "S"),
        ("failed", "T", "F"),
        ("event", "1.000", "0.000"),
        ("Censored?", "no", "yes"),
        ("Censored", "", "+"),
        ("Failure", "x", ""),
        ("Status (1=failed, 0=censored)", "1", "0"),
        ("Status (1 = suspended)", "0", "1"),
        ("code: dead=2 alive=1", "2", "1"),
    ],
)
def test_statuses_are_words_letters_or_flags(header, failed, running):
    words = spelt_out([failed, running], header).values()
    assert [meaning_of(word, header) for word in words] == ["failed", "running"]


def test_a_flag_under_a_header_that_names_both_meanings_is_unclear():
    assert meaning_of("1", "Failed/Censored") is None


def test_the_unit_that_a_header_names():
    named = {
        "Flight Hrs": "hours",
        "age (h)": "hours",
        "OPERATINGHOURS": "hours",
        "odometer_km": "km",
        "Kilocycles": "thousand cycles",
        "Cycles to Failure (millions)": "million cycles",
        "Hundreds of hours": "hundred hours",
        "Days (x1000)": "thousand days",
        "hours x 100": "hundred hours",
        "Mileage (000s)": "thousand miles",
        "Distance ('000 km)": "thousand km",
        "Life [10^6 revs]": "million revolutions",
        "age (1,000 h)": "thousand hours",
        "K miles": "thousand miles",
        "failures per thousand hours": "hours",
        "Hours since the 100 hour check": "hours",
        "Cost (thousands)": None,
        "ageInDays": "days",
        "life": None,
        "mission": None,
    }
    assert {header: unit_of(header) for header in named} == named


def test_hours_are_days_only_if_someone_says_so():
    with pytest.raises(InputError, match="how many hours make a day"):
        require_rate("hours", 1.0, "it")
    require_rate("hours", 1, "it")


def lives_of(**keys):
    lives = {"source": "lifetimes", "path": "/lives.csv", "horizon": 9} | keys
    return load_scenario("cooling", lives=lives)


@pytest.mark.parametrize(
    ("keys", "stated"), [({}, False), ({"per_day": 1}, True), ({"per_day": 1.0}, True)]
)
def test_a_stated_rate_of_one_outlasts_storage_and_leaves_the_dump_as_released(keys, stated):
    stored = json.loads(lives_of(**keys).model_dump_json())
    assert stored["lives"] == {
        "source": "lifetimes",
        "path": "/lives.csv",
        "horizon": 9,
        "per_day": 1,
    }
    again = load_scenario(load_scenario(stored), split="test").lives
    assert is_stated(again.per_day) == stated
    assert (again in {lives_of().lives}) != stated


def test_mappings_outlast_storage_and_tell_cache_keys_apart():
    scenario = lives_of(columns={"life": "TSN"}, statuses={"U": "failed"}, as_of="2025-01-31")
    again = load_scenario(json.loads(scenario.model_dump_json())).lives
    assert len({scenario.lives, again, lives_of(columns={"life": "CSN"}).lives}) == 2
