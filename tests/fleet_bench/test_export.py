import sys

import minari
import numpy as np
import pytest

LINE = "export engines engines/alarm-v0 --agent alarm --episodes 2 --set days=250 --set aircraft=2"


@pytest.fixture(autouse=True)
def private_datasets(tmp_path, monkeypatch):
    monkeypatch.setenv("MINARI_DATASETS_PATH", str(tmp_path / "minari"))


def test_minari_loads_episodes_that_its_environment_replays(cli):
    assert cli(f"{LINE} --json")["steps"] == 500
    dataset = minari.load_dataset("engines/alarm-v0")
    env, episode = dataset.recover_environment(), dataset[1]
    np.testing.assert_equal(env.reset(seed=1)[0], episode.observations[0])
    for day, action in enumerate(episode.actions):
        np.testing.assert_equal(env.unwrapped.action_masks(), episode.infos["action_mask"][day])
        expected = (
            episode.observations[day + 1],
            episode.rewards[day],
            False,
            episode.truncations[day],
        )
        np.testing.assert_equal(env.step(action)[:4], expected)
    assert episode.rewards.sum() < 0
    assert "already exists" in cli(LINE, fails=True)


def test_a_missing_extra_names_its_install_command(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "minari", None)
    monkeypatch.setitem(sys.modules, "tensorboard", None)
    assert 'pip install ".[minari]"' in cli(LINE, fails=True)
    assert 'pip install ".[tensorboard]"' in cli("train engines --tensorboard", fails=True)


def test_tensorboard_holds_the_learning_curve(cli):
    from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

    run = cli(
        "train dispatch --steps 200 --set agents.ppo.fleets=4 --episodes 0 --tensorboard --json"
    )
    logged = EventAccumulator(f"{run['run']}/tensorboard").Reload().Scalars("cost")
    assert [each.step for each in logged] == [point["steps"] for point in run["curve"]]
    assert [each.value for each in logged] == pytest.approx(
        [point["cost"] for point in run["curve"]]
    )
