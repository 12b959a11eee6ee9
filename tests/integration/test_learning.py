"""The stock learners beat a baseline within a minute or two."""

import pytest

pytestmark = pytest.mark.long


@pytest.mark.parametrize(
    ("line", "planner", "share"),
    [
        ("brakes --algo sb3-ppo --steps 600000 --set system.initial_age=[0,600]", "milp", 0.8),
        ("cooling --algo sb3-dqn", "preventive", 0.8),
    ],
)
def test_a_short_run_beats_a_baseline_on_the_test_split(cli, line, planner, share):
    result = cli(f"train {line} --episodes 10 --workers 1 --out run --json")
    agents = result["agents"]
    assert result["scenario"]["split"] == "test"
    assert (
        agents["run"]["metrics"]["cost"]["mean"]
        < share * agents[planner]["metrics"]["cost"]["mean"]
    )
