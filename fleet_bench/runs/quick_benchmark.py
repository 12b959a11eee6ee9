"""How many episodes some agents can play in about a minute.

Work is counted, and not timed, so that the number does not depend on the machine.
"""

from collections.abc import Sequence

from baselines.by_kind.policy import ByKind
from baselines.dispatch.policy import Exact, Genetic
from baselines.grouping import Grouping
from baselines.joint.policy import JointMilp
from baselines.lifecycle.packers import ExactPacker
from baselines.lookahead.policy import Lookahead
from baselines.rule.policy import Rule
from fleet_bench.jobs.agent_specs import AgentSpec
from fleet_env import Scenario

SECONDS, FEWEST_EPISODES = 60, 5
# One core's microseconds for an aircraft's day, as measured on the built-in scenarios.
USUAL_MICROSECONDS = 1
MICROSECONDS = {
    ExactPacker: 1100,
    Genetic: 1500,
    Exact: 400,
    JointMilp: 300,
    ByKind: 90,
    Lookahead: 40,
    Grouping: 10,
    Rule: 4,
}


def quick_episodes(scenario: Scenario, agents: Sequence[AgentSpec], most: int) -> int:
    policies = (type(each.make(scenario)) for each in agents)
    a_day = scenario.aircraft * sum(MICROSECONDS.get(each, USUAL_MICROSECONDS) for each in policies)
    return min(most, max(FEWEST_EPISODES, int(SECONDS * 1e6 / (a_day * scenario.days))))
