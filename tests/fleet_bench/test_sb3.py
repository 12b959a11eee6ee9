import base64
import json
import os
import pickle
import zipfile
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
import torch
from sb3_contrib import QRDQN, MaskablePPO
from stable_baselines3 import A2C, DQN, PPO
from stable_baselines3.common.vec_env import VecNormalize

import fleet_env
from agents import training
from agents.checkpoint import Checkpoint
from fleet_bench import benchmark
from fleet_bench.jobs.agent_specs import make_agent
from fleet_env import DecisionPolicy, InputError, load_scenario
from fleet_env.rollout import play
from tests.support.results import without_times
from tests.test_stored_files import Trap

SHORT = load_scenario("cooling", aircraft=3, days=60, split="test")
ALGOS = {"sb3-ppo": PPO, "sb3-dqn": DQN}


def small(algo):
    own = "learning_starts=8" if algo == "sb3-dqn" else "n_steps=16"
    sizes = " ".join(f"--set agents.{algo}.{each}" for each in ("n_envs=4", "batch_size=32", own))
    return f"train cooling --algo {algo} --set aircraft=3 --set days=60 {sizes} --json"


def shaken(model):
    """An untrained network answers nearly everything alike."""
    torch.manual_seed(0)
    for weights in model.policy.parameters():
        weights.data.normal_(0, 0.3 if weights.ndim > 1 else 0.02)
    return model


def decisions(envs=2):
    return fleet_env.adapters.sb3.DecisionVecEnv(SHORT, envs)


def costs(*agents):
    result = benchmark(SHORT, agents, episodes=3, workers=1)
    return [each["per_episode"]["cost"] for each in result["agents"].values()]


def by_predict(model):
    return DecisionPolicy(SHORT, lambda x: model.predict(x, deterministic=True)[0])


@pytest.mark.parametrize("algo", ALGOS)
def test_a_run_holds_an_ordinary_model_that_acts_as_the_run_does(cli, algo):
    run = cli(f"{small(algo)} --steps 1500 --episodes 2 --workers 1 --tensorboard --out run")
    assert list(run["agents"])[-3:] == ["milp", "rule", "run"]
    assert run["steps"] == run["curve"][-1]["steps"] >= 1500
    assert {"curve.csv", "curve.png", "tensorboard"} < set(os.listdir("run"))
    model = ALGOS[algo].load("run/model.zip")
    assert model.batch_size == 32
    first, *others = costs("run", "sb3:run/model.zip", by_predict(model))
    assert others == [first, first]


@pytest.mark.parametrize("algo", ALGOS)
@pytest.mark.long
def test_each_of_several_seeds_equals_that_seed_trained_alone(cli, algo):
    line = f"{small(algo)} --steps 1500 --episodes 0 --workers 1"
    both, alone = cli(f"{line} --seeds 1,2 --out both"), cli(f"{line} --seed 2 --out alone")
    assert without_times(both["seeds"]["2"]["curve"]) == without_times(alone["curve"])
    arrays = [
        Checkpoint.load(Path(each)).arrays for each in ("alone", "both/seed-2", "both/seed-1")
    ]
    np.testing.assert_equal(arrays[0], arrays[1])
    assert not np.array_equal(*(next(iter(each.values())) for each in arrays[1:]))


@pytest.mark.parametrize("algo", ALGOS)
def test_an_interrupted_run_resumes_with_its_algorithm_and_optimiser(cli, monkeypatch, algo):
    evaluate = training._evaluate
    with monkeypatch.context() as patch:
        patch.setattr(training, "_evaluate", lambda *x: evaluate(*x) if x[1].steps < 900 else 1 / 0)
        with pytest.raises(ZeroDivisionError):
            cli(f"{small(algo)} --steps 1500 --episodes 0")
    before = Checkpoint.load(Path("runs/cooling-1"))
    assert any(each.any() for name, each in before.arrays.items() if name.endswith(":exp_avg"))
    for name, restored in before.make_learner().state().items():
        if "target" not in name:
            np.testing.assert_allclose(restored, before.arrays[name], rtol=1e-6)
    after = cli("train cooling --resume --episodes 0 --json")
    assert 0 < before.steps < 900 < 1500 <= after["steps"]
    assert after["curve"][: len(before.curve)] == before.curve
    assert f"began with algo = '{algo}'" in cli("train cooling --resume --algo ppo", fails=True)


@pytest.mark.parametrize(
    ("algo", "init"), [("ppo", "ppo"), ("sb3-ppo", "cooling"), ("sb3-dqn", "sb3-dqn")]
)
def test_training_starts_from_shipped_weights(cli, algo, init):
    line = f"train cooling --algo {algo} --set days=300 --steps 1 --episodes 0 --json"
    curve = cli(f"{line} --init {init} --out first")["curve"]
    scenario = load_scenario("cooling", days=300)
    seeds = 2**63 + np.arange(
        Checkpoint.load(Path("first")).settings.evaluation_episodes, dtype="u8"
    )
    shipped = play(make_agent(algo, scenario), scenario, seeds.tolist())["cost"].mean()
    assert (curve[0]["steps"], curve[0]["cost"]) == (0, shipped)
    again = "first" if algo == "ppo" else "first/model.zip"
    assert cli(f"{line} --init {again}")["curve"][0]["score"] == min(x["score"] for x in curve)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("dispatch --algo sb3-ppo", "use --algo ppo"),
        ("lifecycle --algo sb3-dqn", "use --algo ppo"),
        ("cooling --algo sb3-pop", "did you mean 'sb3-ppo'"),
        ("cooling --algo sb3-ppo --set agents.sb3-ppo.n_step=4", "did you mean 'n_steps'"),
        ("cooling --algo sb3-ppo --init ppo", "--init ppo: its weights are of another --algo"),
        ("cooling --init sb3-ppo", "its weights are of another --algo"),
        ("cooling --init nothing", "--init nothing: it is no shipped agent"),
        ("cooling --init ppo --set agents.ppo.width=8", "needs agents.ppo.width = 64"),
        ("cooling --algo sb3-ppo --init sb3-ppo --set agents.sb3-ppo.net_arch=[8,8]", "net_arch"),
    ],
)
def test_a_mistake_starts_no_run(cli, line, message):
    assert message in cli(f"train {line}", fails=True)
    assert not Path("runs").exists()


@pytest.mark.parametrize(
    ("algorithm", "options"),
    [
        (PPO, {}),
        (PPO, {"net_arch": {"pi": [32] * 6, "vf": [5]}, "activation_fn": torch.nn.LeakyReLU}),
        (A2C, {"net_arch": [], "activation_fn": torch.nn.SiLU}),
        (A2C, {"activation_fn": torch.nn.ELU}),
        (DQN, {}),
    ],
)
def test_a_stock_model_answers_as_its_library_does(tmp_path, algorithm, options):
    model = shaken(algorithm("MlpPolicy", decisions(), policy_kwargs=options))
    model.save(tmp_path / "mine")
    questions = np.random.default_rng(0).normal(size=(300, *model.observation_space.shape))
    answers = make_agent(f"sb3:{tmp_path}/mine", SHORT).answer(questions.astype(np.float32))
    np.testing.assert_equal(answers, model.predict(questions, deterministic=True)[0])
    assert 0 < answers.mean() < 1


@pytest.mark.parametrize("algorithm", [PPO, MaskablePPO])
def test_a_model_of_the_daily_view_costs_what_it_does_there(tmp_path, algorithm):
    env = gym.make("FleetEnv/Fleet-v0", scenario=SHORT)
    model = shaken(algorithm("MlpPolicy", env))
    model.save(tmp_path / "model.zip")
    observation = env.reset(seed=0)[0]
    for _ in range(SHORT.days):
        masks = {"action_masks": env.unwrapped.action_masks()} if algorithm is MaskablePPO else {}
        observation, *_, info = env.step(model.predict(observation, deterministic=True, **masks)[0])
    assert costs(f"sb3:{tmp_path}/model.zip")[0][0] == info["metrics"]["cost"]
    with pytest.raises(InputError, match="the daily view of engines"):
        make_agent(f"sb3:{tmp_path}/model.zip", load_scenario("engines"))


def test_any_other_model_is_refused_with_the_way_to_pass_it(tmp_path):
    def train(**scaling):
        return PPO("MlpPolicy", VecNormalize(decisions(), **scaling), n_steps=32).learn(1)

    train(norm_obs=False).save(tmp_path / "sound.zip")
    assert make_agent(f"sb3:{tmp_path}/sound.zip", SHORT)
    for model, cause in [
        (train(), "through VecNormalize"),
        (QRDQN("MlpPolicy", decisions()), "no stock MlpPolicy"),
        (PPO("MlpPolicy", decisions(), policy_kwargs={"activation_fn": torch.nn.Mish}), "none of"),
    ]:
        model.save(tmp_path / "other.zip")
        with pytest.raises(InputError, match=rf"other\.zip: .*{cause}.*DecisionPolicy"):
            make_agent(f"sb3:{tmp_path}/other.zip", SHORT)


def test_nothing_in_a_model_is_unpickled(tmp_path):
    PPO("MlpPolicy", decisions()).save(tmp_path / "sound.zip")
    trap, agent = Trap(tmp_path / "ran"), f"sb3:{tmp_path}/model.zip"
    with zipfile.ZipFile(tmp_path / "sound.zip") as archive:
        data, weights = json.loads(archive.read("data")), archive.read("policy.pth")
    serialised = {":serialized:": base64.b64encode(pickle.dumps(trap)).decode()}
    for key in ("policy_class", "observation_space", "_last_obs", "_last_original_obs"):
        data[key] = (data[key] or {}) | serialised

    def write(weights):
        with zipfile.ZipFile(tmp_path / "model.zip", "w") as archive:
            archive.writestr("data", json.dumps(data))
            archive.writestr("policy.pth", weights)

    write(weights)
    assert make_agent(agent, SHORT)
    torch.save({"action_net.weight": trap}, tmp_path / "trap.pth")
    for spoilt in ((tmp_path / "trap.pth").read_bytes(), pickle.dumps(trap), weights[:500]):
        write(spoilt)
        with pytest.raises(InputError, match=r"model\.zip"):
            make_agent(agent, SHORT)
    assert not (tmp_path / "ran").exists()
    with pytest.raises(InputError, match=r"missing\.zip: cannot read it"):
        make_agent("sb3:missing.zip", SHORT)
