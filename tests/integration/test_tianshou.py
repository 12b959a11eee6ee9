import pytest
import torch

from tests.support.views import make

pytestmark = pytest.mark.long
pytest.importorskip("tianshou", minversion="2")


def test_dqn_trains_on_the_decision_view():
    from tianshou.algorithm.modelfree.dqn import DQN, DiscreteQLearningPolicy
    from tianshou.algorithm.optim import AdamOptimizerFactory
    from tianshou.data import Collector, VectorReplayBuffer
    from tianshou.env import DummyVectorEnv
    from tianshou.trainer import OffPolicyTrainerParams
    from tianshou.utils.net.common import Net

    env = make("Decisions")
    network = Net(state_shape=env.observation_space.shape, action_shape=2, hidden_sizes=[16])
    policy = DiscreteQLearningPolicy(model=network, action_space=env.action_space, eps_training=0.3)
    algorithm = DQN(policy=policy, optim=AdamOptimizerFactory(lr=1e-3), target_update_freq=20)
    training, testing = (DummyVectorEnv([lambda: make("Decisions")] * 2) for _ in range(2))
    collector = Collector(algorithm, training, VectorReplayBuffer(1000, 2), exploration_noise=True)
    before = torch.nn.utils.parameters_to_vector(network.parameters()).detach()
    algorithm.run_training(
        OffPolicyTrainerParams(
            training_collector=collector,
            test_collector=Collector(algorithm, testing),
            test_step_num_episodes=2,
            max_epochs=1,
            epoch_num_steps=400,
            collection_step_num_env_steps=40,
            update_step_num_gradient_steps_per_sample=0.1,
            show_progress=False,
        )
    )
    after = torch.nn.utils.parameters_to_vector(network.parameters())
    assert collector.collect_episode >= 2
    assert after.isfinite().all()
    assert not torch.equal(before, after)
