import pytest

from tests.support.views import VIEWS, each_view, make_vec

pytestmark = pytest.mark.long
envs = pytest.importorskip("torchrl.envs")


@each_view
@pytest.mark.parametrize("options", [{}, {"dict_observation": True}])
def test_gym_env_plays_a_whole_episode(view, options):
    keywords = VIEWS[view] | options
    env = envs.GymEnv(f"FleetEnv/{view}-v0", categorical_action_encoding=True, **keywords)
    envs.check_env_specs(env)
    truncated = env.rollout(1000)["next", "truncated"]
    assert truncated.flatten().tolist() == [False] * (len(truncated) - 1) + [True]


@pytest.mark.parametrize("view", ["Cooling", "Decisions"])
def test_a_native_batch_runs_across_its_resets(view):
    batch = make_vec(view, autoreset_mode="SameStep", max_episode_steps=5)
    env = envs.GymWrapper(batch, categorical_action_encoding=True)
    truncated = env.rollout(12, break_when_any_done=False)["next", "truncated"]
    assert truncated.sum(dim=(1, 2)).tolist() == [2, 2, 2]
