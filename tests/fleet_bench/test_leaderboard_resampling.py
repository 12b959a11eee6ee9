import numpy as np
import pytest

from fleet_bench.jobs.agent_specs import agent_spec
from fleet_bench.leaderboard.resampling import Resampling
from fleet_bench.statistics import estimate, widened
from fleet_env import load_scenario
from tests.support.worlds import save_bank


def test_the_interval_covers_the_population_and_counts_the_noise_once():
    """An episode costs its bank's mean unit plus noise, so the true margin is known."""
    rng, scenario = np.random.default_rng(0), load_scenario("engines", split="test")
    resampling = Resampling(scenario, 80, 0)
    (picks,), margins, covered = resampling.picks(), [], []
    assert np.bincount(picks.ravel()).tolist() == [4] * 100
    for _ in range(600):
        units = rng.normal(0, 5, 100)
        found = estimate(units.mean() + rng.normal(0, 3, 100))
        by_bank = units[picks].mean(axis=1, keepdims=True) + rng.normal(0, 3, (80, 2))
        low, high = widened(found, by_bank, resampling.variance_scale)["ci95"]
        margins.append((high - low) / 2)
        covered.append(low < 0 < high)
    # The episodes alone would give 0.6, and with the noise counted twice it would be 1.5.
    assert np.mean(margins) == pytest.approx(2 * np.hypot(0.5, 0.3), rel=0.06)
    assert 0.91 < np.mean(covered) < 0.98


def test_each_bank_plays_only_its_own_units(tmp_path):
    lengths = np.arange(10, 90, 2)
    lives = {"source": "file", "path": str(save_bank(tmp_path, lengths.tolist()))}
    scenario = load_scenario("engines", split="test", days=400, aircraft=100, lives=lives)
    resampling = Resampling(scenario, 4, 0)
    agents = [agent_spec("corrective", scenario)]
    costs = resampling.play(agents, 1, tmp_path / "store", lambda done, total: None)["corrective"]

    # The renewal theorem's number of failures, for 200 engines.
    drawn = lengths[resampling.picks()[0]]
    failures = 400 / drawn.mean(axis=1) + (drawn.var(axis=1) / drawn.mean(axis=1) ** 2 - 1) / 2
    assert np.ptp(failures) > 0.1 * failures.mean()
    assert costs.mean(axis=1) == pytest.approx(200 * 50_000 * failures, rel=0.025)


def test_only_real_units_are_resampled():
    assert Resampling(load_scenario("one-part", split="test"), 2, 0).units == 0
    engine = {"components": 1, "required": 1, "lives": {"source": "cmapss", "horizon": 125}}
    scenario = load_scenario(
        "two-kinds", split="test", parts={"engine": engine | {"costs": {"replacement": 1}}}
    )
    pumps, valves, engines = Resampling(scenario, 3, 0).picks()
    assert (pumps, valves, engines.shape) == (None, None, (3, 5))
