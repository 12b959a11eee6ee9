"""Play an episode, and write some of its days as a GIF."""

import io
from pathlib import Path

from fleet_bench.jobs.agent_specs import check_settings, make_agent
from fleet_bench.output.animation.episode import play_excerpt
from fleet_bench.output.animation.frame import MOST_PARTS, draw_frame
from fleet_env import InputError, Scenario
from fleet_env.errors import blaming, require_at_most
from fleet_env.files.storage import write_atomically
from fleet_env.fleet.scenario import FleetScenario

MILLISECONDS_A_DAY, LAST_MILLISECONDS = 140, 1500


def write_animation(scenario: Scenario, agent: str, seed: int, days: range, path: Path) -> range:
    """Returns the days that it drew, which end with the episode."""
    if path.suffix.lower() != ".gif":
        raise InputError(f"{path}: an animation's name should end in .gif")
    if not isinstance(scenario, FleetScenario):
        raise InputError(
            f"scenario {scenario.name} is a {scenario.kind} problem, and only a fleet can be "
            'animated; record its environment with render_mode="rgb_array" instead'
        )
    require_at_most(MOST_PARTS, scenario.components, "the parts of an animated aircraft")
    if not (days := range(days.start, min(days.stop, scenario.days))):
        raise InputError(f"start = {days.start}: the episode's last day is {scenario.days - 1}")
    check_settings(scenario)
    policy = make_agent(agent, scenario)
    with blaming(f"agent {agent}"):
        excerpt = play_excerpt(scenario, agent, policy, seed, days)
    first, *others = (draw_frame(excerpt, day) for day in days)
    durations = [MILLISECONDS_A_DAY] * len(others) + [LAST_MILLISECONDS]
    content = io.BytesIO()
    first.save(content, "GIF", save_all=True, append_images=others, duration=durations, loop=0)
    write_atomically(path, content.getvalue())
    return days
