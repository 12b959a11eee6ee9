"""Answering the decision view's questions."""

import gymnasium as gym
import numpy as np

from fleet_env import DecisionPolicy

NAMES = DecisionPolicy.feature_names


def make(scenario, **options):
    return gym.make("FleetEnv/Decisions-v0", scenario=scenario, **options)


def by_hash(questions):
    """Arbitrary, but it would change with any bit of a question."""
    return np.ascontiguousarray(questions).view(np.uint32).sum(axis=1) % 1009 % 4 == 0


def episode(env, answer, seed=0):
    """Each step's question, answer, reward and info."""
    question, steps, is_over = env.reset(seed=seed)[0], [], False
    while not is_over:
        yes = int(answer(question[None])[0])
        following, reward, terminated, is_over, info = env.step(yes)
        assert not terminated
        steps.append((question, yes, reward, info))
        question = following
    return steps


def asked(scenario, seen, *answers, skip=True):
    """A morning's actions by aircraft, and its questions by feature name."""
    questions, given = [], iter(answers)

    def answer(rows):
        questions.append(dict(zip(NAMES, rows[0], strict=True)))
        return [next(given)]

    actions = DecisionPolicy(scenario, answer, skip=skip).act(*seen)
    assert len(questions) == len(answers)
    return actions.reshape(scenario.aircraft, -1).tolist(), questions
