"""The same records, as different people write them down."""

from math import inf

import pandas as pd
import pytest

from fleet_env import InputError
from tests.support.records import ended, records_of, spans


def log(header, row, days=("2025-01-01", "2025-01-11", "2025-01-31", "2025-03-02")):
    events = zip(days, ("fitted", "failed", "planned", "failed"), (1, 4, 2, 1), strict=True)
    return " / ".join([header, *(row.format(d=d, e=e, n=n) for d, e, n in events)])


# Each is failures at 10 and 30, and a part that had not failed at 20.
SAME = {
    "a legend": "time;Status (1=failed, 0=censored) / 10;1 / 20;0 / 30;1",
    "marks": "hours / 10 / 20+ / 30",
    "ticks": "hours,failure / 10,x / 20, / 30,x",
    "one word": "hours,status / 10,Failed / 20, / 30,Failed",
    "a question": "hours,Still in service / 10,no / 20,yes / 30,no",
    "a denial": "hours,status / 10,U/S / 20,Did not fail / 30,U/S",
    "causes": "hours,cause / 10,seal / 20,none / 30,shaft",
    "units in cells": "age,status / 10 h,F / 20 h,S / 30 h,F",
    "hours and minutes": "TSN,status / 10:00,F / 20:00,S / 30:00,F",
    "ages side by side": "Failure hours,Current hours / 10, / ,20 / 30,",
    "a year": "hours,failed,year / 10,1,2019 / 20,0,2020 / 30,1,2019",
    "a meter beside the life": "life,odometer,failed / 10,500,1 / 20,700,0 / 30,90,1",
    "marked events": "unit,time / 1,10 / 1,40 / 1,60+",
    "numbered ages": "loco,day2,day1,status / 7,10,0,1 / 7,40,10,1 / 7,60,40,0",
    "spells": "bus,Start km,End km,failed / B,10,40,1 / C,0,20,0 / B,0,10,1",
    "NumPy's flags": "hours,failed / 1.0e+01,1.0e+00 / 2.0e+01,0.0e+00 / 3.0e+01,1.0e+00",
    "no value": "lower,upper / 10,10 / 20,\\N / 30,30",
    "an index after a margin": ",,hours,failed / ,2,10,1 / ,5,20,0 / ,8,30,1",
    "R's old row names": "X,date,bus,event / 2,2025-01-01,B,fitted / 5,2025-01-11,B,failed "
    "/ 8,2025-01-31,B,planned / 9,2025-03-02,B,failed",
    "an index and spaces": ", hours / 1, 10 / 2, 20+ / 3, 30",
    "a life called X": "X,failed / 10,1 / 20,0 / 30,1",
    "a job's state": log("date,bus,reason,status", "{d},B,{e},Closed"),
    "a time of day": log("date,time,bus,event", "{d},08:3{n},B,{e}"),
    "a job's length": log("date,bus,event,Duration (h)", "{d},B,{e},{n}"),
    "a date in three": log(
        "year,month,day,bus,event", "{d},B,{e}", ("2025,1,1", "2025,1,11", "2025,1,31", "2025,3,2")
    ),
    "dates run together": log(
        "date,bus,event", "{d},B,{e}", ("01Jan2025", "11Jan2025", "31Jan2025", "02Mar2025")
    ),
    "Unix times": log(
        "timestamp,bus,event", "{d},B,{e}", [1_700_000_000 + 86_400 * n for n in (0, 10, 30, 60)]
    ),
    "a misdated change": "bus,date,odometer,event / 1,2025-01-01,10,failed "
    "/ 1,2025-02-01,44,reading / 1,2025-03-01,40,failed / 1,2025-04-01,60,reading",
    "a log within another": {
        "a.csv": "date,bus / 2025-01-11,B / 2025-03-02,B",
        "b.csv": "date,bus / 2025-01-01,B / 2025-01-11,B / 2025-01-31,B / 2025-03-02,B",
    },
    "a file of models": {
        "a.csv": "bus,month,odometer / 1,Feb-85,10 / 1,May-85,40",
        "b.csv": "bus,type,month,odometer / 1,g8,Jan-85,3 / 1,g8,Jul-85,60",
    },
}


@pytest.mark.parametrize("form", SAME)
def test_each_spelling_gives_the_same_lives(tmp_path, form):
    [lives] = records_of(tmp_path, SAME[form]).parts.values()
    assert spans(lives) == ended([10, 30], [20])


@pytest.mark.parametrize(
    "text",
    [
        "months,count / 0-10,2 / 10-20,1 / 20-30,1 / >30,5",
        "from,to,failures / 0,10,2 / 10,20,1 / 20,30,1 / 30,-1,5",
        "Inspection time,failed,surviving / 10,2,7 / 20,1,6 / 30,1,5",
    ],
)
def test_one_group_that_is_inspected_in_turn_gives_intervals(tmp_path, text):
    lives = records_of(tmp_path, text).parts["pump"]
    assert spans(lives) == {(0, 10): 2, (10, 20): 1, (20, 30): 1, (30, inf): 5}


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", " "])
@pytest.mark.parametrize(
    ("header", "row", "rows"),
    [
        ('""{s}"hours"', '"{n}"{s}{age}', 3),  # R's write.csv
        ('"hours"', '"{n}"{s}{age}', 3),  # R's write.table
        ("hours", "{n}{s}{age}", 8),  # the same with quote=FALSE
    ],
)
def test_row_numbers_are_no_part_of_a_single_column(tmp_path, separator, header, row, rows):
    ages = [310, 150, 420, 270, 530, 190, 640, 380][:rows]
    lines = [row.format(n=n, s=separator, age=age) for n, age in enumerate(ages, 1)]
    records = records_of(tmp_path, " / ".join([header.format(s=separator), *lines]))
    assert (records.unit, spans(records.parts["pump"])) == ("hours", ended(ages))


@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
@pytest.mark.parametrize("index", [[0, 1, 2], [17, 4, 250], ["", "", ""]])
def test_a_series_that_pandas_saved_is_read_without_its_index(tmp_path, separator, index):
    text = pd.Series([310, 150, 420], index, name="hours").to_csv(sep=separator)
    assert spans(records_of(tmp_path, text).parts["pump"]) == ended([310, 150, 420])


@pytest.mark.parametrize("header", ["life", "Pumps, / life"])
def test_a_single_column_keeps_its_decimal_commas(tmp_path, header):
    lives = records_of(tmp_path, f"{header} / 1,5 / 2,25 / 3,5").parts["pump"]
    assert spans(lives) == ended([1.5, 2.25, 3.5])


def test_a_crack_that_an_inspection_finds_came_before_it(tmp_path):
    lives = records_of(tmp_path, "Hours at inspection,Cracked / 10,yes / 20,no").parts["pump"]
    assert spans(lives) == {(0, 10): 1, (20, inf): 1}


def test_commas_in_a_comma_separated_file_are_thousands(tmp_path):
    rows = [f'"{age:,} mi",1' for age in (850, 1200, 2500, 90, 11_000)]
    records = records_of(tmp_path, " / ".join(["age,failed", *rows]))
    assert (records.unit, records.parts["pump"].lower.sum()) == ("miles", 15_640)


def test_a_unit_shows_in_shuffled_events_under_any_header(tmp_path):
    rows = [f"{n},{age},{int(age < 30)}" for age in (30, 10) for n in range(11, 16)]
    lives = records_of(tmp_path, " / ".join(["gen,hours,failure", *rows])).parts["pump"]
    assert spans(lives) == ended([10] * 5, [20] * 5)


def test_wear_readings_may_have_a_column_for_each_unit(tmp_path):
    text = "hours,A,B,C / 0,0,0,0 / 10,4,7,1 / 20,5,9,2"
    lives = records_of(tmp_path, text, threshold=5).parts["pump"]
    assert spans(lives) == {(10, 20): 1, (0, 10): 1, (20, inf): 1}


def test_parts_and_positions_are_found_in_other_columns(tmp_path):
    rows = ["01,Fan fitted", "01,Belt fitted", "11,Fan failed", "21,Belt failed"]
    text = " / ".join(["bus,date,event", *(f"B,2025-01-{row}" for row in rows)])
    parts = {name: spans(lives) for name, lives in records_of(tmp_path, text).parts.items()}
    assert parts == {"Fan": ended([10], [10]), "Belt": ended([20])}
    for word, place in (("Fan ", "front,"), ("Belt ", "rear,")):
        text = text.replace(word, place)
    lives = records_of(tmp_path, text.replace("event", "location,event")).parts["pump"]
    assert spans(lives) == ended([10, 20], [10])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("hours,failures,at risk / 10,2,50 / 20,5,48", "'at risk' is a running total"),
        ("hours, / 310,1 / 150,0 / 420,1", "line 2: 2 columns, not 1"),
        ("bus,start,end,failed / B,0,10,1 / B,15,40,1", "could be three things"),
        (",hours / -,- / 1,310 / 2,150", "'column 1' is empty in some rows"),
        ("hours,type / 10,L / 20,R / 30,L / 40,R", "--column status=type"),
        (
            "date,site,unit / 2025-01-01,A,1 / 2025-01-02,B,1 / 2025-03-01,A,1 / 2025-04-01,B,1",
            "position=site",
        ),
        ("bus,month,odometer / 1,Spring,10 / 1,Autumn,40", "line 2: month is 'Spring'"),
        (
            " / ".join(
                [
                    "machine,installed,failure date",
                    *(f"M,2025-01-01,2025-02-1{n}" for n in range(7)),
                ]
            ),
            "--column ignore=installed",
        ),
    ],
)
def test_what_could_be_misread_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        records_of(tmp_path, text)
