"""Tables of forecasts and of sensors: running units, kinds of part, units, and leaked answers."""

import hashlib
import logging

import numpy as np
import pytest

from fleet_env import InputError, load_bank, load_scenario
from fleet_env.prognostics.own.censoring import kaplan_meier
from fleet_env.prognostics.sources import own_lives_digest

LIVES = (200, 420, 260, 340, 480, 220, 380, 300)
RUNNING_AT = (60, 80, 40, 100)


@pytest.fixture
def bank_of(tmp_path, caplog):
    caplog.set_level(logging.INFO, "fleet_env.tables")

    def bank_of(rows, source="histories", **lives):
        caplog.clear()
        path = tmp_path / "records.csv"
        path.write_text("\n".join(",".join(map(str, row)) for row in rows))
        lives = {"source": source, "path": path, "horizon": 90} | lives
        return load_bank(load_scenario("engines", lives=lives))

    return bank_of


def table(ends=LIVES, step=20, **columns):
    """Each further column is a function of a unit's number, its age and its last age."""
    rng = np.random.default_rng(0)
    return [("unit", "age", "noise", *columns)] + [
        (f"U{n:04}", age, round(rng.normal(), 3), *(each(n, age, end) for each in columns.values()))
        for n, end in enumerate(ends)
        for age in (*range(0, end, step), end)
    ]


def lengths(bank):
    return sorted(np.r_[bank.train.length, bank.test.length] - 1)


def status(failed, running, before):
    return lambda n, age, end: before if age < end else failed if n < len(LIVES) else running


@pytest.mark.parametrize(
    "column",
    [
        {"failed": status(1, 0, 0)},
        {"Event": status("Failure", "", "")},
        {"censored": status("", "x", "")},
        {"state": status("broken", "still running", "wearing")},
        {"Befund": status("ausgefallen", "in Betrieb", "")},
        {"censored": lambda n, age, end: int(n >= len(LIVES))},
    ],
)
def test_running_units_are_not_failures(bank_of, caplog, column):
    assert lengths(bank_of(table(LIVES + RUNNING_AT, **column))) == sorted(LIVES)
    assert "8 failures, and 4 still running (U0008, U0009, U0010, U0011)" in caplog.text


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ({"z": status(1, 0, 0)}, "'z' may say which units are still running"),
        ({"z": status("F", "S", "")}, "'z' may say which units are still running"),
        ({"status": status("failed", "lent", "")}, "'lent' at the unit's end"),
        ({"status": status(0, 1, 1)}, "has failed, yet it runs on"),
        ({"failed": lambda n, age, end: int(age in (20, end))}, "has failed, yet it runs on"),
        ({"RUL": lambda n, age, end: end - age + 300 * (n > 7)}, "some units' rows do not reach"),
        ({"qty": lambda n, age, end: 1 + n % 2}, "counts units"),
        ({"z": lambda n, age, end: "gearbox" if n < 8 else "filter"}, "groups whose lives differ"),
    ],
)
def test_a_column_that_may_matter_is_refused(bank_of, column, message):
    with pytest.raises(InputError, match=message):
        bank_of(table(LIVES + RUNNING_AT, **column))


def test_any_header_and_word_can_be_mapped(bank_of):
    rows = table(LIVES + RUNNING_AT, z=status("a", "b", ""))
    rows[0] = ("Nr", "Alter", *rows[0][2:])
    columns = {"unit": "nr", "age": "alter", "status": "z"}
    bank = bank_of(rows, columns=columns, statuses={"a": "failed", "B": "running"})
    assert lengths(bank) == sorted(LIVES)


def test_kaplan_meier_on_paper():
    """Of five, one fails. Then one is lost, so the next failure is one of three."""
    shares = kaplan_meier(np.array([30.0, 10]), np.array([20.0, 30, 50]))
    assert shares == pytest.approx([4 / 5 / 3, 1 / 5])


@pytest.mark.parametrize(("source", "latest"), [("forecasts", 420), ("histories", 280)])
def test_running_units_restore_the_lives_behind_the_failures(bank_of, source, latest):
    rng = np.random.default_rng(1)
    lives, watched = (300 * rng.weibull(3, 600)).astype(int) + 1, rng.integers(1, latest, 600)
    rows = table(
        np.minimum(lives, watched),
        step=30,
        failed=lambda n, age, end: int(age == lives[n]),
        rul=lambda n, age, end: round((lives[n] - age) * rng.lognormal(0, 0.1), 1),
        heat=lambda n, age, end: round(np.exp((age - lives[n]) / 60) + rng.normal(0, 0.02), 3),
    )
    bank = bank_of(rows, source)
    assert lives[lives <= watched].mean() < 0.9 * lives.mean()
    assert bank.train.length.mean() == pytest.approx(lives.mean(), rel=0.05)
    assert np.quantile(bank.test.length, 0.9) == pytest.approx(np.quantile(lives, 0.9), rel=0.1)
    rows, truth = bank.test.days_below(60)
    assert abs(np.median(bank.test.forecasts[rows, 0] - truth)) < 10


def test_a_unit_that_ends_with_little_wear_is_doubted(bank_of, caplog):
    bank_of(table(rul=lambda n, age, end: end - age + 0.1 * age + 200 * (n == 2)), "forecasts")
    assert "little wear shows at the last row of U0002," in caplog.text
    bank_of(table(LIVES + RUNNING_AT, wear=lambda n, age, end: age / (end if n < 8 else 400)))
    assert "at the last row of U0008, U0009, U0010, U0011," in caplog.text


@pytest.mark.parametrize("source", ["forecasts", "histories"])
def test_different_parts_are_never_pooled(bank_of, source):
    rows = table(rul=lambda n, age, end: end - age, component=lambda n, *_: f"comp{n % 2}")
    with pytest.raises(InputError, match="2 kinds of part, which are never pooled"):
        bank_of(rows, source)
    assert lengths(bank_of(rows, source, part="COMP1")) == sorted(LIVES[1::2])


def test_hours_are_not_days(bank_of):
    rows = [(unit, hours, days) for unit in "ABCD" for hours, days in ((0, 10), (80, 0))]
    rows = [("unit", "Hours", "days left"), *rows]
    with pytest.raises(InputError, match="how many hours make a day"):
        bank_of(rows, "forecasts")
    assert bank_of(rows, "forecasts", per_day=8).test.forecasts[:, 0].tolist() == [
        *range(10, -1, -1)
    ]


@pytest.mark.parametrize(
    "leak",
    [
        lambda n, age, end: end - age,
        lambda n, age, end: 7 - 0.37 * (end - age),
        lambda n, age, end: min(end - age, 125),
        lambda n, age, end: min(end - age + n * 7 % 20, 200),
        lambda n, age, end: round(np.log1p(end - age), 2),
        lambda n, age, end: round(100 * age / end),
        lambda n, age, end: 1 - age / (end + n * 7 % 20),
        lambda n, age, end: 24 * end,
        lambda n, age, end: int(end - age <= 30),
        lambda n, age, end: (end - age <= 30) + (end - age <= 90),
    ],
)
def test_a_column_that_gives_the_answer_away_is_left_out(bank_of, caplog, leak):
    honest, bank = bank_of(table()), bank_of(table(s7=leak))
    np.testing.assert_array_equal(bank.test.forecasts, honest.test.forecasts)
    assert "'s7' is left out, as it gives away" in caplog.text
    kept = bank_of(table(s7=leak), columns={"sensors": "S7"})
    assert not np.array_equal(kept.test.forecasts, honest.test.forecasts)


def test_the_day_of_failure_is_left_out_beside_the_day(bank_of, caplog):
    starts = (5, 900, 40, 333, 2000, 71, 650, 1200)
    bank_of(table(a=lambda n, age, end: starts[n] + age, b=lambda n, age, end: starts[n] + end))
    assert "'b' is left out, as it gives away the day of failure" in caplog.text
    assert "'a' as a sensor" in caplog.text


def test_real_sensors_are_kept_however_good(bank_of, caplog):
    rng = np.random.default_rng(2)
    bank = bank_of(
        table(
            step=5,
            linear=lambda n, age, end: age / end + rng.normal(0, 0.01),
            late=lambda n, age, end: np.exp((age - end) / 40) + rng.normal(0, 0.01),
            close=lambda n, age, end: (end - age) * rng.lognormal(0, 0.03),
            odometer=lambda n, age, end: 250 * age,
            load=lambda n, age, end: round(1000 / end + n % 3),
            alarm=lambda n, age, end: int(end - age < 20 + 10 * (n % 4)),
        )
    )
    assert "left no column" in caplog.text
    assert "WARNING" not in caplog.text
    rows, truth = bank.test.days_below(90)
    assert np.sqrt(np.mean((bank.test.forecasts[rows, 0] - truth) ** 2)) < 10


@pytest.mark.parametrize("source", ["histories", "lifetimes"])
def test_cycles_are_one_a_day_with_a_warning_until_the_rate_is_stated(bank_of, caplog, source):
    rows = table()
    in_days = lengths(bank_of(rows, source))
    rows[0] = ("unit", "cycle", "noise")
    assert lengths(bank_of(rows, source)) == in_days
    assert caplog.text.count("how many cycles make a day") == 1
    assert lengths(bank_of(rows, source, per_day=1.0)) == in_days
    assert "make a day" not in caplog.text


def test_other_headers_and_remarks_change_no_life(bank_of):
    rows = table(comments=lambda n, age, end: ("ok", "failed on route 9", "")[n % 3])
    rows[0] = ("machineID", "Days in service", *rows[0][2:])
    assert lengths(bank_of(rows)) == sorted(LIVES)


def test_a_change_in_the_second_file_of_records_is_noticed(tmp_path):
    (first := tmp_path / "failures.csv").write_text("days\n10\n30\n")
    lives = {"source": "lifetimes", "path": first, "horizon": 9}
    alone = own_lives_digest(load_scenario("engines", lives=lives))
    assert alone == hashlib.sha256(first.read_bytes()).hexdigest()
    scenario, found = load_scenario("engines", lives=lives | {"second_path": "running.csv"}), []
    for age in (20, 90):
        (tmp_path / "running.csv").write_text(f"days\n{age}\n")
        found.append((own_lives_digest(scenario), load_bank(scenario).train.length.mean()))
    assert found[0][0] != found[1][0]
    assert found[0][1] < found[1][1]


@pytest.mark.parametrize("header", ["index", "level_0", "X", "rownames"])
def test_row_numbers_are_no_sensor(bank_of, caplog, header):
    plain = bank_of(table()).train.forecasts
    indexed = bank_of(table(**{header: lambda n, age, end: 1000 * n + age})).train.forecasts
    assert (indexed == plain).all()
    assert f"left {header!r}" in caplog.text


def test_a_sensor_may_be_called_x(bank_of, caplog):
    bank_of(table(X=lambda n, age, end: (7 * age + n) % 23))
    assert "left no column" in caplog.text
