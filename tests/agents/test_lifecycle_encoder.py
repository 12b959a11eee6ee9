import numpy as np
import pytest

from agents.encoders.lifecycle.encoder import LifecycleEncoder
from agents.policy import TrainedPolicy
from agents.settings import PpoSettings
from baselines import make_baseline
from fleet_env import load_scenario
from fleet_env.rollout import play
from fleet_env.simulator import make_simulator
from tests.support.lifecycles import random_lifecycle, task, tidy


def run(scenario, choose):
    """The episode's totals, and what training was charged."""
    simulator, encoder = make_simulator(scenario, 1), LifecycleEncoder(scenario, PpoSettings())
    before, charged = simulator.reset([np.random.default_rng(0)]), 0
    while not simulator.finished:
        after, _ = simulator.step(encoder.act(before, simulator.masks(), choose))
        charged, before = charged + encoder.shaped_costs(simulator, before, after).sum(), after
    return simulator.metrics_of(0), charged


def test_clearing_ahead_at_a_visit_saves_the_next_and_is_charged_its_waste():
    """A is due on day 3. Taking B along wastes 2 of its 6 days, and saves a visit of 700."""
    scenario = tidy(days=6, scheduled={"tasks": [task("A"), task("B", every=36)]})

    def furthest_if_visiting(rows):
        return (rows.masks * np.arange(rows.masks.shape[1])).max(axis=1) * (
            rows.features[:, -1] > 0
        )

    waiting, eager = (run(scenario, each) for each in (lambda rows: [0], furthest_if_visiting))
    assert (waiting[0]["visits"], waiting[1]) == (2, 1400)
    assert (eager[0]["visits"], eager[1]) == pytest.approx((1, 700 + 1000 / 3))


@pytest.mark.parametrize("seed", range(10))
def test_no_choice_asks_the_impossible(seed):
    rng = np.random.default_rng(seed)
    totals, _ = run(
        random_lifecycle(seed),
        lambda rows: (rows.masks * rng.random(rows.masks.shape)).argmax(axis=1),
    )
    assert totals["rejected_actions"] == 0


def test_the_shipped_agent_beats_doing_each_task_when_due():
    scenario = load_scenario("lifecycle", days=1000, split="test")
    policies = (TrainedPolicy.load(scenario), make_baseline("due", scenario))
    learned, due = (play(policy, scenario, range(3)) for policy in policies)
    assert not learned["overdue_tasks"].any()
    assert (learned["planned_cost"] < 0.95 * due["planned_cost"]).all()
