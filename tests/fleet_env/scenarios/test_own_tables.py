"""Health, stock and calendar tables: each column that matters is used, or the table is refused."""

import datetime as dt
import logging

import pytest

from fleet_env import InputError, load_scenario

TODAY = dt.date(2027, 3, 1)
HEAD = """
days = 60
[start]
date = 2027-03-01
health = "health.csv"
stock = "stock.csv"
[slots]
calendar = "slots.csv"
known_days = 30
listed = 3
"""
LIVES = 'lives = { source = "weibull", shape = 2.0, scale = 400.0, horizon = 90 }\n'
KIND = "required = 1\nrepair_days = 20\ncosts = { replacement = 1 }\n" + LIVES
ONE_KIND = f"repair_days = 20\ncosts.replacement = 1\nsystem.required = 1\n{LIVES}{HEAD}"
TWO_KINDS = f"version = 2\n{HEAD}[parts.pump]\n{KIND}[parts.Fan]\n{KIND}"
HEALTH = "bus,component,age\nA,left,10\nA,right,20\nB,left,30\nB,right,40\n"
STOCK = "quantity,back\n2,\n1,2027-03-05\n"
SLOTS = "bus,date\nA,2027-03-04\nB,2027-03-05\nB,2027-03-12\n"
KINDS_HEALTH = "bus,part,position,age\nA,pump,L,1\nA,PUMP,R,2\nA,fan,1,3\n"
KINDS_STOCK = "part,qty,back\nPump,2,\nfan,3,\nfan,1,2027-03-09\n"


def plus(table, header, *cells):
    rows = zip(table.splitlines(), (header, *cells), strict=True)
    return "".join(f"{row},{cell}\n" for row, cell in rows)


@pytest.fixture
def load(tmp_path, caplog):
    caplog.set_level(logging.INFO, "fleet_env.tables")

    def load(health=HEALTH, stock=STOCK, slots=SLOTS, scenario=ONE_KIND, changes=None):
        for name, text in (("health", health), ("stock", stock), ("slots", slots)):
            (tmp_path / f"{name}.csv").write_text(text)
        (tmp_path / "scenario.toml").write_text(scenario)
        return load_scenario(tmp_path / "scenario.toml", **changes or {})

    return load


@pytest.fixture
def load_kinds(load):
    def load_kinds(health=KINDS_HEALTH, stock=KINDS_STOCK, scenario=TWO_KINDS, changes=None):
        return load(health, stock, "bus,date\nA,2027-03-04\n", scenario, changes)

    return load_kinds


def column(scenario, name):
    return [getattr(row, name) for row in scenario.health]


@pytest.mark.parametrize(
    "health",
    [
        KINDS_HEALTH,
        "bus,component,side,age\nA,pump,L,1\nA,PUMP,R,2\nA,fan,1,3\n",
        "bus,Gruppe,component,age\nA,pump,L,1\nA,PUMP,R,2\nA,fan,1,3\n",
        "bus,component,age\nA,pump left,1\nA,Right Pump,2\nA,FAN,3\n",
        "bus,component,age\nA,pump1,1\nA,pump_2,2\nA,fans,3\n",
        "bus,part,age\nA,pump,1\nA,fan,3\nA,pump,2\n",
    ],
)
def test_the_tables_give_each_kind_its_components_and_spares(load_kinds, health):
    scenario = load_kinds(health)
    rows = sorted(zip(column(scenario, "age"), column(scenario, "part"), strict=True))
    assert rows == [(1, "pump"), (2, "pump"), (3, "Fan")]
    counts = [(kind.components, kind.spares) for kind in scenario.part_kinds.values()]
    assert counts == [(2, 2), (1, 4)]
    assert [(each.part, each.back.day) for each in scenario.start.in_repair] == [("Fan", 9)]


def test_numbered_kinds_are_told_apart(load_kinds):
    numbered = TWO_KINDS.replace("pump", "comp1").replace("Fan", "comp12")
    health = "machineID,comp,age\nA,comp12,1\nA,comp1,2\n"
    scenario = load_kinds(health, "part,qty\ncomp1,5\n", numbered)
    assert column(scenario, "age") == [2, 1]
    assert [kind.spares for kind in scenario.part_kinds.values()] == [5, 0]


def test_counts_that_the_user_wrote_stay(load_kinds):
    scenario = load_kinds(scenario=TWO_KINDS + "spares = 7\n", changes={"parts.pump.spares": 9})
    assert [kind.spares for kind in scenario.part_kinds.values()] == [9, 7]


def test_a_part_that_the_scenario_lacks_is_never_counted(load, load_kinds):
    with pytest.raises(InputError, match=r"line 5: 'pump seal' is none .* start.health.parts"):
        load_kinds(KINDS_HEALTH + "A,pump seal,1,9\n")
    left = {"start.health.parts": {"pump seal": "ignore"}}
    assert load_kinds(KINDS_HEALTH + "A,pump seal,1,9\n", changes=left).components == 3
    assert load_kinds(stock=KINDS_STOCK + "pump seal,40,\n").part_kinds["pump"].spares == 2
    with pytest.raises(InputError, match="did you mean 'pump'"):
        load_kinds(stock=KINDS_STOCK + "pummp,4,\n")
    with pytest.raises(InputError, match="no column says which of pump, Fan"):
        load_kinds(stock=STOCK)
    two = "part,quantity,back\ncompressor,1,\nwiper blade,40,\n"
    with pytest.raises(InputError, match="'compressor', 'wiper blade' look like different parts"):
        load(stock=two)
    assert load(stock=two, changes={"start.stock.parts": {"Wiper Blade": "ignore"}}).spares == 1
    with pytest.raises(InputError, match="'pump', 'fan' look like different parts"):
        load(KINDS_HEALTH)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("status", ("", "FAILED", "ok", "")),
        ("Condition", ("good", "U/S", "good", "good")),
        ("failed", ("no", "yes", "no", "no")),
        ("Serviceable?", (1, 0, 1, 1)),
        ("Befund", ("", "defekt", "", "")),
    ],
)
def test_a_status_is_used(load, header, cells):
    assert column(load(plus(HEALTH, header, *cells)), "failed_days") == [None, 0, None, None]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("days_left", (7, 14, "", 70)),
        ("Est. days to failure", (7, 14, "", 70)),
        ("Remaining life (weeks)", (1, 2, "", 10)),
        ("Predicted failure date", ("2027-03-08", "15 March 2027", "", "2027-05-10")),
    ],
)
def test_a_forecast_is_used(load, header, cells):
    forecasts = column(load(plus(HEALTH, header, *cells)), "forecast")
    assert [each and each[0] for each in forecasts] == pytest.approx([7, 14, None, 70])


def test_a_booking_is_used(load):
    scenario = load(plus(HEALTH, "Booked for", "", "", "2027-03-12", ""))
    assert column(scenario, "booked") == [None, None, dt.date(2027, 3, 12), None]


def test_any_header_and_word_can_be_mapped_in_the_file(load):
    spec = """[start.health]
    path = "health.csv"
    columns = { aircraft = "Wagen", age = "x", rul = "y", status = "Ampel", ignore = "q" }
    statuses = { Rot = "failed", "grün" = "running" }
    [slots]"""
    scenario = load(
        "Wagen,component,x,y,Ampel,q\nA,1,5,6,ROT,1\nB,1,7,8,grün,0\n",
        scenario=ONE_KIND.replace('health = "health.csv"\n', "").replace("[slots]", spec),
    )
    rows = [(row.age, row.forecast[0], row.failed_days) for row in scenario.health]
    assert rows == [(5, 6, 0), (7, 8, None)]
    assert load_scenario(scenario.model_dump()) == scenario


def test_ages_and_forecasts_in_the_parts_own_unit(load):
    health = "bus,component,Age (hours),hours left\nA,1,800,80\nB,1,800,160\n"
    with pytest.raises(InputError, match="how many hours make a day"):
        load(health)
    for table, changes, ages, ruls in (
        (health, {"lives.per_day": 8}, [100, 100], [10, 20]),
        (health, {"usage": {"A": 4, "B": 16}}, [200, 50], [20, 10]),
        (plus(health, "hours/week", 28, 112), {"lives.per_day": 8}, [200, 50], [20, 10]),
        (
            health.replace(" (hours)", "").replace("hours left", "rul"),
            {"usage": [4, 16], "start.health.unit": "hours"},
            [200, 50],
            [20, 10],
        ),
    ):
        scenario = load(table, changes=changes)
        assert column(scenario, "age") == ages
        assert [each[0] for each in column(scenario, "forecast")] == ruls


def test_usage_applies_only_to_lives_in_its_unit(load, load_kinds, tmp_path):
    health = plus(KINDS_HEALTH, "km per day", 200, 200, "")
    with pytest.raises(InputError, match="nothing shows that the lives are in km"):
        load_kinds(health)
    kinds = load_kinds(health, changes={"parts.pump.lives.per_day": 250}).part_kinds
    assert [kind.usage for kind in kinds.values()] == [{"A": 200}, None]
    (tmp_path / "lives.csv").write_text("life (cycles),failed\n5,1\n")
    lives = {"source": "lifetimes", "path": tmp_path / "lives.csv", "per_day": 3}
    with pytest.raises(InputError, match="the lives are in cycles"):
        load(HEALTH.replace("age", "age (h)"), changes={"lives": lives})


def test_units_that_are_not_serviceable_are_not_on_the_shelf(load, caplog):
    stock = "S/N,condition,due\n1,serviceable,\n2,U/S,\n3,in repair,2027-03-05\n4,scrapped,\n"
    scenario = load(stock=stock)
    assert scenario.spares == 3
    assert [(each.back - TODAY).days for each in scenario.start.in_repair] == [4, 19]
    assert "1 unit is not serviceable" in caplog.text


def test_overdue_units_are_named(load, caplog):
    assert load(stock="quantity,back\n1,\n3,2027-02-20\n").spares == 4
    (warning,) = [each.message for each in caplog.records if each.levelname == "WARNING"]
    assert "3 units are overdue" in warning
    assert "line 3, due back on 2027-02-20" in warning


@pytest.mark.parametrize(
    "slots",
    [
        "bus,date\nB,2027-03-05\n",
        "bus,date\nA,\nB,2027-03-05\n",
        "bus,date,status\nA,2027-03-04,Cancelled\nB,2027-03-05,confirmed\n",
        "bus,date,cancelled\nA,2027-03-04,yes\nB,2027-03-05,\n",
        "bus,date,available\nA,2027-03-04,0\nB,2027-03-05,1\n",
    ],
)
def test_an_aircraft_with_no_slot_is_named(load, caplog, slots):
    assert load(slots=slots).slots.dates == {"A": [], "B": [dt.date(2027, 3, 5)]}
    assert "no slot for A," in caplog.text


@pytest.mark.parametrize(
    ("table", "header", "cells"),
    [
        ("health", "Prognose", (5, 6, 7, 8)),
        ("health", "zzz", (50, 16, 7, 80)),
        ("health", "zzz", ("", "2027-03-04", "", "")),
        ("health", "zzz", ("", "x", "", "")),
        ("health", "notes", ("new hose", "BROKEN", "", "")),
        ("health", "fault code", ("", "E17", "", "")),
        ("health", "zzz", ("pump", "dryer", "pump", "dryer")),
        ("health", "unit", ("km", "km", "km", "km")),
        ("health", "qty", (1, 2, 1, 2)),
        ("health", "life remaining %", (50, 16, 7, 80)),
        ("stock", "reserved", (1, 0)),
        ("stock", "zzz", ("pump", "wiper")),
        ("stock", "P/N", ("A-1", "B-7")),
        ("stock", "remarks", ("unserviceable", "")),
        ("slots", "capacity", (1, 1, 2)),
        ("slots", "zzz", (1, 0, 2)),
        ("slots", "notes", ("", "cancelled by the depot", "")),
        ("slots", "until", ("2027-03-06", "2027-03-05", "2027-03-12")),
    ],
)
def test_a_column_that_may_matter_is_refused_until_it_is_set_aside(load, table, header, cells):
    text = {table: plus({"health": HEALTH, "stock": STOCK, "slots": SLOTS}[table], header, *cells)}
    with pytest.raises(InputError, match=rf"{table}.csv: the column '{header}'.*ignore = "):
        load(**text)
    key = "slots.calendar" if table == "slots" else f"start.{table}"
    assert load(**text, changes={f"{key}.columns.ignore": header}) == load()


@pytest.mark.parametrize("cells", [("ok", "amber", "", ""), (1, 0, 1, 1)])
def test_a_status_that_could_mean_either_is_refused(load, cells):
    with pytest.raises(InputError, match=r"line \d: status is .* start.health.statuses = "):
        load(plus(HEALTH, "status", *cells))


def test_harmless_columns_are_left_and_reported(load, caplog):
    health = plus(HEALTH, "Serial No", 811, 97, 4410, 12)
    health = plus(plus(health, "Notes", "noisy", "", "", ""), "odometer", 5, 5, 9, 9)
    health = plus(health, "Warranty until", "2028-01-01", "", "", "")
    stock = plus(plus(STOCK, "unit price", 900, 950), "location", "north store", "vendor")
    slots = plus(plus(SLOTS, "weekday", "Thu", "Fri", "Fri"), "start time", "8:00", "9:30", "8:00")
    assert load(health, stock, slots) == load()
    assert "'age' as age in days; left 'Serial No', 'Notes', 'odometer', 'Warr" in caplog.text
    assert "left 'unit price', 'location'" in caplog.text
    assert "left 'weekday', 'start time'" in caplog.text


def test_the_forecasts_of_one_kind_are_scored(load_kinds, cli, tmp_path):
    load_kinds(scenario=TWO_KINDS.replace("horizon = 90", "horizon = 30", 1))
    command = f"rul metrics {tmp_path / 'scenario.toml'} --json"
    assert [cli(f"{command} --part {kind}")["horizon"] for kind in ("pump", "Fan")] == [30, 90]


@pytest.mark.parametrize(
    "tables",
    [
        {"health": HEALTH.replace("bus,component", "Fleet No,Location")},
        {"health": plus(plus(HEALTH, "Workshop", *"XYXY"), "Equipment", *"PQRS")},
        {"stock": STOCK.replace("quantity,back", "Amount,Expected return")},
        {"stock": plus(plus(STOCK, "#", 1, 2), "PO", 7001, 7002)},
        {"slots": SLOTS.replace("bus,date", "Unit,Scheduled date")},
        {"slots": plus(plus(SLOTS, "S/N", 71, 72, 72), "Last check", *["2026-01-01"] * 3)},
        {"slots": plus(SLOTS, "Status", *["Booked"] * 3)},
    ],
)
def test_other_headers_and_harmless_columns_change_nothing(load, tables):
    assert load(**tables) == load()
