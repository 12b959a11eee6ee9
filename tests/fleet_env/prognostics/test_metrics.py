import math

import numpy as np
import pytest
from scipy.stats import norm

from fleet_env import Lives
from fleet_env.prognostics.metrics import score_lives


def test_a_case_worked_on_paper():
    # True RUL 2, 1, 0 and then 1, 0. The errors are +2, 0, +1 and -1, 0.
    first, second = [[4, 3, 5], [1, 0, 2], [1, 0, 1]], [[0, 0, 0], [0, 0, 0]]
    scores = score_lives(Lives.from_forecasts([first, second], [3, 50]), horizon=10)
    assert (scores["rmse"], scores["bias"]) == pytest.approx((math.sqrt(6 / 5), 2 / 5))
    assert scores["coverage_90"] == 3 / 5
    late, early = math.expm1(0.2) + math.expm1(0.1), math.expm1(1 / 13)
    assert scores["phm08_score"] == pytest.approx((late + early) / 5)
    assert (scores["cra_50"], scores["cra_90"]) == (
        1,
        1,
    )  # only the first life has a forecast by then
    # The RMSE curve is three steps of width 1, at heights 2, sqrt(0.5) and sqrt(0.5).
    area = 2 + 2 * math.sqrt(0.5)
    centroid = (1 + 4 * math.sqrt(0.5)) / area, 2.5 / area
    assert scores["convergence"] == pytest.approx(math.hypot(*centroid))


def test_relative_accuracy_of_forecasts_that_are_a_fifth_short():
    rows = 0.8 * np.arange(101)[::-1, None].repeat(3, axis=1)
    scores = score_lives(Lives.from_forecasts([rows]), horizon=100)
    assert (scores["cra_50"], scores["cra_90"]) == pytest.approx((0.8, 0.8))


def test_crps_equals_the_closed_form_for_a_normal_forecast():
    margin, truth = 5 * norm.ppf(0.95), np.arange(60)
    scores = score_lives(Lives.from_forecasts([[[40, 40 - margin, 40 + margin]] * 60]), horizon=99)
    z = (truth - 40) / 5
    expected = 5 * (z * (2 * norm.cdf(z) - 1) + 2 * norm.pdf(z) - 1 / math.sqrt(math.pi))
    assert scores["crps"] == pytest.approx(expected.mean(), rel=1e-3)
