import numpy as np
import pytest
from scipy.optimize import brentq

from fleet_env import InputError, load_bank, load_scenario
from fleet_env.prognostics.own.lifetimes import fit_weibull


def bank_of(tmp_path, source, rows, **lives):
    path = tmp_path / "records.csv"
    path.write_text("\n".join(",".join(map(str, row)) for row in rows))
    return load_bank(
        load_scenario("engines", lives={"source": source, "path": path, "horizon": 60} | lives)
    )


def test_forecasts_count_down_between_rows_in_any_order_and_unit(tmp_path):
    rows = [
        (unit, age, rul, rul - 2, rul + 4) for unit in "ABCD" for age, rul in ((26, 2), (20, 10))
    ]
    lives = bank_of(
        tmp_path, "forecasts", [("Unit", "Cycle", "RUL", "low", "high"), *rows], per_day=2
    ).train
    assert (lives.length.tolist(), lives.onset.tolist()) == ([14] * 3, [10] * 3)
    assert lives.forecasts_of(0).tolist() == [[5, 4, 7], [4, 3, 6], [3, 2, 5], [1, 0, 3]]


def test_missing_intervals_are_fitted_to_cover_nine_in_ten(tmp_path):
    rng = np.random.default_rng(0)
    rows = [
        (unit, age, (50 - age) * rng.lognormal(0, 0.2)) for unit in range(200) for age in range(51)
    ]
    lives = bank_of(tmp_path, "forecasts", [("unit", "age", "rul"), *rows]).test
    rows, truth = lives.days_below(40)
    _, low, high = lives.forecasts[rows].T
    assert np.mean((low <= truth) & (truth <= high)) == pytest.approx(0.9, abs=0.04)


def histories(seed, test_life=None):
    rng, rows = np.random.default_rng(seed), [("unit", "day", "heat", "flat", "RUL")]
    for unit, life in enumerate(rng.integers(80, 200, 24)):
        life = test_life if test_life and unit == 23 else life
        noise = np.random.default_rng(unit).normal(0, 0.03, life + 1)
        rows += [
            (f"{unit:02}", age, np.exp((age - life) / 30) + noise[age], 7, life - age)
            for age in range(life + 1)
        ]
    return rows


def test_histories_give_useful_forecasts_that_no_test_unit_or_rul_column_shapes(tmp_path):
    bank = bank_of(tmp_path, "histories", histories(0))
    rows, truth = bank.test.days_below(50)
    assert np.sqrt(np.mean((bank.test.forecasts[rows, 0] - truth) ** 2)) < 6
    changed = bank_of(
        tmp_path, "histories", [(*row[:-1], "note") for row in histories(0, test_life=300)]
    )
    np.testing.assert_allclose(changed.train.forecasts, bank.train.forecasts, atol=1e-3)


def test_the_weibull_fit_solves_the_likelihood_equations():
    failures, censored = np.array([12.0, 30, 41, 55, 80]), np.array([20.0, 60, 90, 90])
    both = np.r_[failures, censored]
    shape = brentq(
        lambda k: 1 / k + np.log(failures).mean() - np.average(np.log(both), weights=both**k),
        0.1,
        20,
    )
    scale = ((both**shape).sum() / len(failures)) ** (1 / shape)
    assert fit_weibull(failures, censored) == pytest.approx((shape, scale), rel=1e-3)


def test_censored_lifetimes_give_back_the_lives_behind_them(tmp_path):
    lives = 300 * np.random.default_rng(0).weibull(3, 3000)
    rows = [(min(life, 280), int(life > 280)) for life in lives]
    bank = bank_of(tmp_path, "lifetimes", [("life", "censored"), *rows])
    assert bank.test.length.mean() == pytest.approx(lives.mean(), rel=0.02)
    left = lives[lives > 200] - 200
    assert bank.train.forecasts[200] == pytest.approx(
        np.quantile(left, [0.5, 0.05, 0.95]), rel=0.12
    )


@pytest.mark.parametrize(
    ("source", "rows", "message"),
    [
        (
            "forecasts",
            [("unit", "age", "rul"), (1, 5, 2), (1, 5, 3)],
            "line 3: unit 1 at age 5 is on line 2",
        ),
        ("forecasts", [("unit", "age", "rul"), (1, 5, 2)], "1 units; it takes at least 4"),
        ("forecasts", [("unit", "age (h)", "rul"), (1, 5, 2)], "is not in days; set lives.per_day"),
        ("histories", [("unit", "age"), *((unit, 5) for unit in range(4))], "sensor columns"),
        ("lifetimes", [("life", "failed"), (5, "maybe")], "line 2: failed is 'maybe'"),
        ("lifetimes", [("life", "failed"), (5, 1), (9, 0)], "failures at two ages"),
    ],
)
def test_faulty_records_are_named(tmp_path, source, rows, message):
    with pytest.raises(InputError, match=message):
        bank_of(tmp_path, source, rows)
