"""Each form of record gives the lives that it was written from, or is refused with a remedy."""

import datetime as dt
import logging
from math import inf

import pytest

from fleet_env import InputError
from tests.support.records import ended, records_of, spans

# Each is failures at 10 and 30, and a part that had not failed at 20.
PLAIN = {
    "words": "Hours,Outcome / 10,Failed / 20,Suspended / 30,Failed",
    "letters": "TSN;F or S / 10;F / 20;S / 30;F",
    "words under any header": "km|xyz / 10|broken / 20|still running / 30|broken",
    "a flag for running": "cycles,is_censored / 10,0 / 20,1 / 30,0",
    "failure modes": "miles\tfailure mode / 10\tseal / 20\t / 30\tsurge",
    "a title": "Pump life in hours /  / hours status / 10 1 / 20 0 / 30 1",
    "row names with no header": "hours status / 1 10 1 / 2 20 0 / 3 30 1",
    "counts side by side": "days,n_failed,n_suspended / 10,1,0 / 20,0,1 / 30,1,0 / 40,0,0",
    "ages side by side": "Failures,Suspensions / 10,20 / 30,",
    "two dates": "sn,installed,failure date / A,1 Jan 2025,11 Jan 2025 / B,11 Jan 2025, "
    "/ C,1 Jan 2025,31 Jan 2025",
    "two readings": "km_on,km_off,reason / 5,15,worn / 15,35,planned / 0,30,worn",
    "repeated events": "id,time,status / 7,10,1 / 7,40,1 / 7,40,1 / 7,60,0",
    "start and stop": "id,start,stop,event / 7,0,4,0 / 7,4,10,1 / 7,10,40,1 / 7,40,60,0",
    "a log": "date,bus,event / 2025-01-01,B,fitted / 2025-01-11,B,Bearing failure "
    "/ 2025-01-31,B,PM / 2025-03-02,B,breakdown",
    "a log with gaps": "date,bus,action,reason / 2025-01-01,B,install, / 2025-01-11,B,remove,leak "
    "/ 2025-02-01,B,install, / 2025-02-21,B,remove,scheduled / 2025-03-01,B,install, "
    "/ 2025-03-31,B,remove,leak / 2025-06-01,B,inspected,",
    "a log of serials": "date,bus,serial,event / 2025-01-01,B,1,on / 2025-01-01,B,2,on "
    "/ 2025-01-11,B,1,failed / 2025-01-11,B,3,on / 2025-01-31,B,2,failed",
    "a meter": "truck,odometer,event / T,100,fitted / T,110,failed / T,140,failed / T,160,reading",
    "histories": "unit,age,heat,failed / A,0,1,0 / A,5,2,0 / A,10,3,1 / B,0,1,0 / B,9,2,0 "
    "/ B,20,2,0 / C,0,1,1 / C,15,2,1 / C,30,4,1",
    "a file of each": {"failures.csv": "hours / 10 / 30", "suspensions.csv": "hours / 20"},
    "changes and failures": {
        "a.csv": "date,machine,comp / 2025-01-01,1,pump / 2025-01-11,1,pump / 2025-01-31,1,pump",
        "b.csv": "date,machine,failure / 2025-01-11,1,Pump / 2025-03-02,1,Pump",
    },
    "changes and readings": {
        "changes.csv": "bus,month,odometer / 1,2025-02,10 / 1,2025-05,40",
        "readings.csv": "bus,month,odometer / 1,2025-01,3 / 1,2025-07,60",
    },
    "changes and today's meters": {"a.csv": "bus,km / 1,60", "b.csv": "bus,km / 1,10 / 1,40"},
    "dates between readings": {
        "changes.csv": "bus,date / 1,2025-01-06 / 1,2025-01-21",
        "readings.csv": "bus,date,km / 1,2025-01-01,0 / 1,2025-01-31,60",
    },
}


@pytest.mark.parametrize("form", PLAIN)
def test_each_form_gives_the_same_lives(tmp_path, form):
    [lives] = records_of(tmp_path, PLAIN[form]).parts.values()
    assert spans(lives) == ended([10, 30], [20])


@pytest.mark.parametrize(
    "text",
    [
        "lower,upper,qty / ,10,2 / 10,20,1 / 20,inf,5",
        "Start,End,Frequency / *,10,2 / 10,20,1 / 20,*,5",
        "HoursL HoursU Event Count / 10 10 Left 2 / 10 20 Interval 1 / 20 20 Right 5",
    ],
)
def test_inspections_give_intervals(tmp_path, text):
    lives = records_of(tmp_path, text).parts["pump"]
    assert spans(lives) == {(0, 10): 2, (10, 20): 1, (20, inf): 5}


def test_parts_that_are_inspected_once_failed_before_it_or_not_at_all(tmp_path):
    lives = records_of(tmp_path, "hours,inspected,failed / 10,5,0 / 20,7,3").parts["pump"]
    assert spans(lives) == {(10, inf): 5, (0, 20): 3, (20, inf): 4}


@pytest.mark.parametrize(("sign", "threshold"), [(1, 5), (-1, -5)])
def test_wear_fails_between_the_readings_on_each_side_of_the_threshold(tmp_path, sign, threshold):
    readings = {"A": (0, 4, 5), "B": (0, 7, 9), "C": (0, 1, 2)}
    rows = [f"{u},{10 * n},{sign * w}" for u, wear in readings.items() for n, w in enumerate(wear)]
    text = " / ".join(["unit,hours,gauge", *rows])
    with pytest.raises(InputError, match=r"nothing says which failed.*--threshold"):
        records_of(tmp_path, text)
    lives = records_of(tmp_path, text, threshold=threshold).parts["pump"]
    assert spans(lives) == {(10, 20): 1, (0, 10): 1, (20, inf): 1}


def test_a_log_keeps_kinds_and_positions_apart_and_ends_when_it_is_told(tmp_path):
    rows = "01-01,L,tyre,fitted / 01-01,R,tyre,fitted / 01-01,,pump,fitted / 01-11,L,tyre,failed "
    rows += "/ 01-16,,pump,failed / 03-01,R,tyre,failed"
    text = "tail,date,side,part,event / " + " / ".join(f"N1,2025-{r}" for r in rows.split(" / "))
    records = records_of(tmp_path, text, as_of=dt.date(2025, 1, 31))
    assert {name: spans(lives) for name, lives in records.parts.items()} == {
        "tyre": ended([10], [20, 30]),
        "pump": ended([15], [15]),
    }
    assert sorted(records.in_service) == [
        ("N1", "pump", "", 15),
        ("N1", "tyre", "L", 20),
        ("N1", "tyre", "R", 30),
    ]


def test_a_unit_with_readings_and_no_change_is_running(tmp_path):
    files = dict(PLAIN["changes and readings"])
    files["readings.csv"] += " / 2,2025-01,9 / 2,2025-07,371"
    records = records_of(tmp_path, files)
    assert spans(records.parts["changes"]) == ended([10, 30], [20, 371])
    assert records.usage["2"] == 362 / 181


@pytest.mark.parametrize(
    ("text", "remedy", "options", "right"),
    [
        (
            "life,failed,k / 10,1,1 / 20,0,3",
            "--column count=k",
            {"columns": {"count": "k"}},
            ended([10], [20] * 3),
        ),
        (
            "hours,z / 10,1 / 20,0",
            "--column status=z",
            {"columns": {"status": "z"}},
            ended([10], [20]),
        ),
        (
            "hours,notes / 10,failed / 20,still running",
            "--column status=notes",
            {"columns": {"status": "notes"}},
            ended([10], [20]),
        ),
        (
            "hours,status / 10,failed / 20,Removed",
            "line 3: .*--status Removed=",
            {"statuses": {"removed": "running"}},
            ended([10], [20]),
        ),
        (
            "time,cens / 10,1 / 20,0",
            "programs differ",
            {"statuses": {"1": "failed"}},
            ended([10], [20]),
        ),
        (
            "time,status / 10,2 / 20,1",
            "--status 2=",
            {"statuses": {"2": "failed", "1": "running"}},
            ended([10], [20]),
        ),
        (
            "hours,cycles,failed / 5,10,1 / 7,20,0",
            "could each be the life",
            {"columns": {"life": "cycles"}},
            ended([10], [20]),
        ),
        (
            "id,time,status / 1,30,1 / 1,10,1 / 2,20,1",
            "'id' repeats.*--column meter=time.*--column unit=",
            {"columns": {"unit": ""}},
            ended([10, 20, 30]),
        ),
        (
            "life,failed,w / 10,1,pump / 12,1,pump / 900,1,box / 950,1,box",
            "--column part=w",
            {"columns": {"part": "w"}},
            ended([10, 12]),
        ),
    ],
)
def test_a_doubt_is_refused_until_the_user_settles_it(tmp_path, text, remedy, options, right):
    with pytest.raises(InputError, match=remedy):
        records_of(tmp_path, text)
    assert spans(records_of(tmp_path, text, **options).parts["pump"]) == right


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ("life,failed,censored / 10,1,1", "line 2: failed and censored disagree"),
        ("life,failed / 0,1", "line 2: a life that ended in failure should be above 0"),
        ("life,failed,entry / 10,1,12", "line 2: the life should end after its entry"),
        (
            "bus,date,odometer / 1,2025-01-01,9 km / 1,2025-02-01,12 mi",
            "line 2: odometer is '9 km'",
        ),
        ("life / #DIV/0! / 5 / 7", "line 2: life is '#DIV/0!'"),
        ("life,count / 10,1.5", "line 2: count should be a whole number"),
        ("unit,life / A,10 / A,10", "line 3: it is on line 2 too"),
        ("bus,date,odometer / 1,2025-01-01,90 / 1,2025-02-01,4", "line 3: odometer is below"),
        ("bus,date,event / 1,2025-01-01,failed / 1,2025-02-01,repaired", "line 3: .*'repaired'"),
        ("date,event,xy / 2025-01-01,failed,A / 2025-02-01,failed,B / 2025-03-01,PM,A", "unit=xy"),
        (dict.fromkeys(["a.csv", "b.csv"], "bus,date / 1,2025-01-01"), "which file lists the fail"),
    ],
)
def test_faulty_records_are_named(tmp_path, files, cause):
    with pytest.raises(InputError, match=cause):
        records_of(tmp_path, files)


def test_the_user_is_told_what_was_used_left_and_assumed(tmp_path, caplog):
    with caplog.at_level(logging.INFO, "fleet_env.tables"):
        records_of(tmp_path, "Flight Hrs,cost / 10,5 / 20,7")
    assert [(each.levelname, each.message.partition(": ")[2]) for each in caplog.records] == [
        ("INFO", "read 'Flight Hrs' as life in hours; left 'cost'"),
        ("WARNING", "no column says how each life ended, so all are taken as failed"),
    ]
