import numpy as np
import pytest

from fleet_env.decisions.policy import DecisionPolicy
from fleet_env.rollout import play
from tests.support.views import make

pytestmark = pytest.mark.long
d3rlpy = pytest.importorskip("d3rlpy")


def test_dqn_trains_online_and_cql_on_what_it_collected():
    env, quiet = make("Decisions"), {"show_progress": False}
    quiet["logger_adapter"] = d3rlpy.logging.NoopAdapterFactory()
    buffer = d3rlpy.dataset.create_fifo_replay_buffer(1000, env=env)
    dqn = d3rlpy.algos.DQNConfig().create()
    dqn.fit_online(env, buffer, n_steps=300, n_steps_per_epoch=300, random_steps=150, **quiet)
    assert dqn.grad_step > 0
    assert len(buffer.episodes) >= 2

    cql = d3rlpy.algos.DiscreteCQLConfig().create()
    [(_, losses)] = cql.fit(buffer, n_steps=20, n_steps_per_epoch=20, **quiet)
    assert np.isfinite(losses["loss"])

    scenario, (question, _), truncated = env.unwrapped.scenario, env.reset(seed=0), False
    while not truncated:
        question, _, _, truncated, info = env.step(cql.predict(question[None])[0])
    costs = play(DecisionPolicy(scenario, cql.predict), scenario, [0])["cost"]
    assert costs.tolist() == [info["metrics"]["cost"]]
