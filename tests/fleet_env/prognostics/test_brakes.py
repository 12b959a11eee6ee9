import numpy as np
import pytest
from scipy import optimize, stats

from fleet_env import load_bank, load_scenario
from fleet_env.prognostics.brakes import WearRegression, simulate_wear, track_lives


def test_a_straight_line_is_forecast_exactly():
    readings = np.arange(1, 1001) / 1000
    assert WearRegression(readings).rul()[[199, 899]] == pytest.approx([800, 100], abs=0.01)
    lives = track_lives([readings], cycles_per_day=2, horizon=30)
    assert lives.length.tolist() == [500]
    assert lives.forecasts_of(0)[:, 0] == pytest.approx(np.arange(30)[::-1] + 0.5, abs=0.01)


def test_the_fit_maximises_the_marginal_likelihood():
    cycles = np.arange(1, 61)
    readings = cycles / 90 + np.random.default_rng(0).normal(0, 0.05, 60)

    def surprise(logs):
        covariance = np.exp(logs[0]) * np.outer(cycles, cycles) + np.exp(logs[1]) * np.eye(60)
        return -stats.multivariate_normal(cov=covariance).logpdf(readings)

    prior, noise = np.exp(optimize.minimize(surprise, [-8, -5], method="Nelder-Mead").x)
    fit = WearRegression(readings)
    assert fit.noise_variance[-1] == pytest.approx(noise, rel=1e-3)
    assert fit.slope[-1] == pytest.approx(
        cycles @ readings / (cycles @ cycles + noise / prior), rel=1e-4
    )


@pytest.mark.parametrize("threshold", [0.01, 0.5, 0.9])
def test_the_rul_is_where_the_risk_reaches_the_threshold(threshold):
    fit = WearRegression(simulate_wear(1300, 1.5, 0.002, np.random.default_rng(0))[:900])
    end = 900 + fit.rul(threshold)[-1]
    wear = stats.norm(
        fit.slope[-1] * end, np.sqrt(fit.noise_variance[-1] + end**2 * fit.slope_variance[-1])
    )
    assert wear.sf(1) == pytest.approx(threshold, rel=1e-4)


def test_a_forecast_uses_no_later_reading():
    readings = simulate_wear(1300, 1.5, 0.002, np.random.default_rng(1))
    np.testing.assert_equal(
        WearRegression(readings).rul()[:700], WearRegression(readings[:700]).rul()
    )


def test_lives_have_the_mean_and_variance_of_the_gamma_process():
    rng = np.random.default_rng(2)
    lives = [len(simulate_wear(1350, 1.5, 0, rng)) for _ in range(2000)]
    assert (np.mean(lives), np.var(lives)) == (
        pytest.approx(1350, abs=3),
        pytest.approx(900, rel=0.1),
    )
    assert load_bank(load_scenario("brakes")).test.length.mean() == pytest.approx(675, abs=2)
