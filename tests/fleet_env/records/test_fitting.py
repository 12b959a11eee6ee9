"""Fits against likelihoods that are written out here, and against known results."""

import datetime as dt
import os
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import minimize

from fleet_env import InputError, load_bank, load_scenario
from fleet_env.records.fitting import fit_lives, share_failed
from fleet_env.records.lives import Lives
from fleet_env.records.options import Options
from fleet_env.records.reading import read_records
from fleet_env.records.replacement import cheapest_age

DATA = Path(__file__).with_name("data")
PDM, BUSES = "PdM_maint.csv PdM_failures.csv", "madison_engine_changes.csv madison_odometers.csv"
# Files, the kind of part, and its units, failures, shape and scale.
INVENTED = [
    ("count.csv", None, 104, 4, 2.134, 1151.7),
    ("two_kinds.csv", "filter", 3, 3, 8.50, 63.6),
    ("two_kinds.csv", "gearbox", 3, 3, 14.1, 1037.8),
    ("hours_header.csv", None, 6, 4, 4.736, 7837),
    ("status_words.csv", None, 6, 4, 4.736, 783.7),
    ("aligned_tabs.txt", None, 6, 4, 4.736, 783.7),
    ("all_failed.csv", None, 6, 6, 4.664, 718.4),
    ("inspections.csv", None, 20, 9, 2.317, 375.2),
    ("event_log.csv", "pump", 5, 2, 2.478, 232.7),
]
PUBLIC = [
    ("genfan.csv", None, 70, 12, 1.058, 26_297),
    ("Fan.txt", None, 70, 12, 1.058, 26_297),
    ("Bleed.txt", None, 2256, 19, 1.317, 37_790),
    ("ShockAbsorber.txt", None, 38, 11, 3.160, 27_719),
    ("aircondit7.csv", None, 24, 24, 1.025, 64.79),
    ("RVTda.csv", None, 109_004, 3189, 2.871, 42_033),
    ("turbine.txt", None, 432, 106, 2.176, 46.78),
    ("power_transformer.csv", None, 1650, 318, 3.466, 81.44),
    ("valveSeat.csv", None, 87, 46, 1.065, 542.1),
    (BUSES, None, 286, 124, 3.935, 265_678),
    (PDM, "comp1", 811, 192, 1.659, 175.9),
    (PDM, "comp2", 864, 259, 1.510, 151.5),
    (PDM, "comp3", 809, 131, 1.839, 212.9),
    (PDM, "comp4", 813, 179, 1.888, 180.2),
]


@pytest.fixture
def public():
    if "RECORDS_DIR" not in os.environ:
        pytest.skip("RECORDS_DIR is not set")
    return Path(os.environ["RECORDS_DIR"])


def counted(folder, files, part=None, **options):
    parts = read_records([folder / name for name in files.split()], Options(**options)).parts
    [lives] = [parts[part]] if part else parts.values()
    return lives, (lives.counts.sum(), lives.counts[lives.failed].sum())


@pytest.mark.parametrize("case", INVENTED + PUBLIC, ids=lambda case: f"{case[0]} {case[1] or ''}")
def test_known_results(request, case):
    folder = DATA if case in INVENTED else request.getfixturevalue("public")
    as_of = dt.date(2025, 12, 31) if case[0] == "event_log.csv" else None
    lives, counts = counted(folder, *case[:2], as_of=as_of)
    assert counts == case[2:4]
    assert fit_lives(lives)[:2] == pytest.approx(case[4:], rel=0.005)


def test_histories_that_end_early_are_running():
    records = read_records([DATA / "still_running.csv"], Options())
    assert [each.unit for each in records.in_service] == list("BDFH")


def test_three_lasers_pass_their_threshold(public):
    assert counted(public, "GaAsLaser.txt", threshold=10)[1] == (15, 3)


def test_every_kind_of_censoring_with_late_entry_maximises_the_likelihood():
    rng = np.random.default_rng(0)
    ages, entry, kind = 100 * rng.weibull(2, 400), rng.choice([0.0, 40.0], 400), np.arange(400) % 4
    lower = np.choose(kind, [ages, ages, entry, np.maximum(entry, ages - 15)])
    upper = np.choose(kind, [ages, np.inf, ages + 20, ages + 10])
    lives = Lives(lower, upper, entry, rng.integers(1, 4, 400) * 1.0).select(ages > entry)

    def unlikelihood(logs):
        shape, scale = np.exp(logs)
        before, after, entered = (np.exp(-((each / scale) ** shape)) for each in lives[:3])
        density = before * shape / scale * (lives.lower.clip(1e-9) / scale) ** (shape - 1)
        chances = np.where(lives.lower == lives.upper, density, before - after) / entered
        return -lives.counts @ np.log(chances)

    best, fit = minimize(unlikelihood, np.log([2, 100]), method="BFGS"), fit_lives(lives)
    assert fit[:2] == pytest.approx(np.exp(best.x), rel=1e-3)
    step = np.array([1e-3, 0])
    curvature = (unlikelihood(best.x + step) + unlikelihood(best.x - step) - 2 * best.fun) / 1e-6
    # The two parameters are nearly independent, and otherwise the interval would be wider.
    assert 1 <= np.log(fit.shape_ci95[1] / fit.shape) / (1.96 / curvature**0.5) < 1.1


def test_the_nonparametric_estimate_counts_those_at_risk():
    lives = Lives.ending(np.array([1.0, 2, 3, 4]), np.array([True, False, True, False]))
    ages, shares, _ = share_failed(lives)
    assert np.interp([1, 3], ages, shares) == pytest.approx([1 / 4, 1 - 3 / 4 * 1 / 2])


@pytest.mark.parametrize(("shape", "failure"), [(1.5, 10), (4, 1.5), (1, 10), (3, 1)])
def test_the_cheapest_age_is_that_of_a_search(shape, failure):
    ages = np.linspace(0, 2000, 200_001)
    sound = np.exp(-((ages / 100) ** shape))
    rates = (sound + failure * (1 - sound))[1:] / cumulative_trapezoid(sound, ages)
    best = cheapest_age(shape, 100, 1, failure)
    assert best.saving == pytest.approx(1 - rates.min() / rates[-1], abs=1e-6)
    assert best.age == (pytest.approx(ages[1 + rates.argmin()], abs=0.02) if best.saving else None)


def median_life(file, **keys):
    lives = {"source": "lifetimes", "path": DATA / file, "horizon": 60} | keys
    return np.median(load_bank(load_scenario("cooling", lives=lives)).test.length)


@pytest.mark.parametrize(
    ("file", "keys", "shape", "scale"),
    [
        ("count.csv", {}, 2.134, 1151.7),
        ("two_kinds.csv", {"part": "Gearbox"}, 14.1, 1037.8),
        ("hours_header.csv", {"per_day": 10}, 4.736, 783.7),
        ("hours_header.csv", {"per_day": 1}, 4.736, 7837),
        ("event_log.csv", {"as_of": "2025-12-31"}, 2.478, 232.7),
    ],
)
def test_a_scenario_reads_the_same_forms(file, keys, shape, scale):
    assert median_life(file, **keys) == pytest.approx(scale * np.log(2) ** (1 / shape), rel=0.006)


def test_a_scenario_takes_a_second_file_from_beside_the_first(tmp_path):
    (tmp_path / "failures.csv").write_text("days\n410\n640\n700\n905")
    (tmp_path / "survivors.csv").write_text("days\n520\n760")
    both = median_life(tmp_path / "failures.csv", second_path="survivors.csv")
    assert both == median_life("status_words.csv")


@pytest.mark.parametrize(
    ("file", "remedy"),
    [("two_kinds.csv", "set lives.part.*filter, gearbox"), ("hours_header.csv", "how many hours")],
)
def test_a_scenario_neither_pools_parts_nor_takes_hours_for_days(file, remedy):
    with pytest.raises(InputError, match=remedy):
        median_life(file)
