"""`fleet-env animate`."""

from pathlib import Path
from typing import Annotated

import typer

from fleet_bench.cli.options import SEED_RANGE, Overrides, parse_overrides


def animate(
    scenario: Annotated[str, typer.Argument(help="A fleet, such as cooling, or a TOML file.")],
    out: Annotated[Path, typer.Option(help="The GIF to write. One that exists is replaced.")],
    agent: Annotated[
        str, typer.Option(help="A name, run folder, sb3:model.zip or module:Class.")
    ] = "milp",
    start: Annotated[int, typer.Option(min=0, help="The first day to show.")] = 0,
    frames: Annotated[int, typer.Option(min=1, max=730, help="How many days to show.")] = 120,
    seed: Annotated[int, typer.Option(**SEED_RANGE, help="Chooses the episode.")] = 0,
    overrides: Overrides = None,
) -> None:
    """Draw an agent at work on a fleet, as an animated GIF.

    The episode is the first that a benchmark with the same seed plays.
    """
    from fleet_env import load_scenario

    chosen = load_scenario(scenario, **{"split": "test"} | parse_overrides(overrides))
    # These are slow to import, so they come after the checks.
    from fleet_bench.jobs.episodes import episode_seeds
    from fleet_bench.output.animation.gif import write_animation

    (episode,) = episode_seeds(seed, 1)
    days = write_animation(chosen, agent, episode, range(start, start + frames), out)
    print(f"Days {days[0]} to {days[-1]} are in {out}.")
