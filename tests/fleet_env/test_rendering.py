import re

import gymnasium as gym
import numpy as np
import pytest

from fleet_env import InputError
from fleet_env.env import SimulatorEnv
from tests.support.worlds import toy

NAMES = ["Cooling", "Engines", "Brakes", "Dispatch", "Lifecycle"]


@pytest.mark.parametrize("name", NAMES)
def test_frames_keep_their_size_and_follow_the_episode(name):
    pictures, texts = (
        gym.make(f"FleetEnv/{name}-v0", render_mode=mode) for mode in ("rgb_array", "ansi")
    )
    for env in (pictures, texts):
        env.reset(seed=0)
        first = env.render()
        env.step(np.zeros_like(env.action_space.nvec))
        assert np.shape(env.render()) == np.shape(first)
        assert not np.array_equal(env.render(), first)
    assert pictures.render().dtype == np.uint8
    assert texts.render().startswith(f"{name.lower()}, day 1")
    batch = gym.make_vec(f"FleetEnv/{name}-v0", 2, render_mode="ansi")
    batch.reset(seed=0)
    assert batch.render()[0] == first


def test_the_text_shows_what_is_observed(tmp_path):
    env = SimulatorEnv(toy(tmp_path, [3], name="a\x1b[2Jb"), render_mode="ansi")
    env.reset(seed=0)
    for action in ([0] * 4, [1, 0, 0, 0], [0] * 4):
        env.step(action)
    title, _, row, _, spares = re.sub(r"\x1b\[\d+m", "", env.render()).splitlines()
    assert title == "a?[2Jb, day 3"
    assert row.split() == ["0", "0", "failed", "failed", "failed", "today", "grounded"]
    assert spares == "On the shelf 2, in repair 1, leased 0."


def test_record_video_writes_a_frame_a_day(tmp_path):
    from moviepy import VideoFileClip

    env = gym.make("FleetEnv/Dispatch-v0", render_mode="rgb_array", days=9)
    with gym.wrappers.RecordVideo(env, tmp_path / "videos") as recorder:
        recorder.reset(seed=0)
        for _ in range(9):
            recorder.step(recorder.action_space.sample())
    with VideoFileClip(next((tmp_path / "videos").glob("*.mp4"))) as clip:
        assert clip.duration == pytest.approx(1, abs=0.11)


def test_an_unknown_mode_is_named():
    with pytest.raises(InputError, match="render_mode = 'human', choose from rgb_array, ansi"):
        SimulatorEnv("dispatch", render_mode="human")
