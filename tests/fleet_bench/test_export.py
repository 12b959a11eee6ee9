import sys

import minari
import numpy as np
import pytest

from fleet_bench.datasets import export_episodes
from fleet_env import Policy, load_scenario

LINE = "export engines engines/milp-v0 --agent milp --episodes 2 --set days=250"


@pytest.fixture(autouse=True)
def private_datasets(tmp_path, monkeypatch):
    monkeypatch.setenv("MINARI_DATASETS_PATH", str(tmp_path / "minari"))


def test_minari_loads_episodes_that_its_environment_replays(cli):
    assert cli(f"{LINE} --json")["steps"] == 500
    dataset = minari.load_dataset("engines/milp-v0")
    env, episode = dataset.recover_environment(), dataset[1]
    np.testing.assert_equal(env.reset(seed=1)[0], episode.observations[0])
    added = 0
    for day, action in enumerate(episode.actions):
        allowed = env.unwrapped.action_masks().reshape(len(action), -1)
        added += np.count_nonzero(~allowed[range(len(action)), action])
        allowed[range(len(action)), action] = True
        np.testing.assert_equal(allowed.ravel(), episode.infos["action_mask"][day])
        expected = (
            episode.observations[day + 1],
            episode.rewards[day],
            False,
            episode.truncations[day],
        )
        np.testing.assert_equal(env.step(action)[:4], expected)
    assert episode.rewards.sum() < 0
    assert added  # some bookings swapped places, which no choice alone could do
    assert "already exists" in cli(LINE, fails=True)


class Stubborn(Policy):
    """Asks for the same slot for both engines, though it has room for one."""

    def act(self, observations, masks):
        return np.full((len(masks), self.scenario.parts), 3)


def test_a_rejected_choice_stays_forbidden():
    scenario = load_scenario("engines", days=5, aircraft=2)
    dataset = export_episodes(scenario, f"{__name__}:Stubborn", "stubborn", episodes=1)
    env, episode = dataset.recover_environment(), dataset[0]
    env.reset(seed=0)
    for action, stored in zip(episode.actions, episode.infos["action_mask"], strict=False):
        np.testing.assert_equal(env.unwrapped.action_masks(), stored)
        env.step(action)
    assert not stored.reshape(4, -1)[:, 3].all()


def test_minari_can_still_list_its_datasets_after_any_odd_name(cli):
    line = "export cooling --agent corrective --episodes 1 --set days=2 --json --"
    stored = {
        "plain": "plain-v0",
        "cooling/milp": "cooling/milp-v0",
        "cooling/milp-v12": "cooling/milp-v12",
        "cooling/milp-v": "cooling/milp-v-v0",
        "cooling/-v1": "cooling/-v1-v0",
        "cooling/a/data": "cooling/a/data-v0",
        "kühlung/x": "kühlung/x-v0",
    }
    for name, completed in stored.items():
        assert cli(line, name)["dataset"] == completed
    malformed = ["", "a b", "x-v1.0", "x-v0\n", "ab/", "/ab/x", "ab//x", "../x", "a/x", "a/b/x"]
    for name in [*malformed, "data/x", "cooling/data/x", "plain-v0/x", "plain", "x" * 300]:
        assert f"dataset {name[:9]}" in cli(line, name, fails=True)
    assert minari.list_local_datasets().keys() == set(stored.values())
    assert minari.load_dataset("cooling/milp-v0").total_steps == 2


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


def test_the_decision_view_is_exported_and_replays(cli):
    line = "export cooling cooling/answers --view decisions --episodes 2 --set days=200"
    assert "answers no questions" in cli(line, fails=True)
    cli(f"{line} --agent sb3-ppo")
    dataset = minari.load_dataset("cooling/answers-v0")
    env, episode = dataset.recover_environment(), dataset[1]
    replayed = [env.reset(seed=1)[:1], *(env.step(answer)[:2] for answer in episode.actions)]
    np.testing.assert_equal([step[0] for step in replayed], list(episode.observations))
    assert [step[1] for step in replayed[1:]] == episode.rewards.tolist()
    line = "benchmark cooling --agents sb3-ppo --episodes 2 --set days=200 --set split=train"
    costs = cli(f"{line} --no-bound --workers 1 --json")["agents"]["sb3-ppo"]["per_episode"]["cost"]
    assert (episode.infos["cost"].sum(), episode.infos["days"].sum()) == (costs[1], 200)
