import numpy as np
import pytest

from fleet_env.env import SimulatorEnv
from fleet_env.prognostics.noise import blur
from tests.support.worlds import exact_lives, toy


def test_the_error_has_the_stated_size_and_spares_quiet_parts():
    lives = exact_lives([100] * 2000)
    exact, noisy = lives.forecasts[:, 0], blur(lives, 0.3, horizon=60).forecasts[:, 0]
    worn = (exact > 0) & (exact < 60)
    assert np.log(noisy[worn] / exact[worn]).std() == pytest.approx(0.3, rel=0.03)
    assert (noisy == exact)[~worn].all()


def test_noise_changes_what_is_seen_and_not_what_happens(tmp_path):
    def live(noise):
        env = SimulatorEnv(toy(tmp_path, [30, 40], forecast_noise=noise))
        first = env.layout.read(env.reset(seed=0)[0]).rul
        return first.tolist(), [env.step([0] * 4)[1] for _ in range(50)]

    (exact, rewards), (noisy, noisy_rewards) = live(0), live(0.5)
    assert exact != noisy
    assert rewards == noisy_rewards
