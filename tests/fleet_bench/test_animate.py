from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageSequence

from baselines import make_baseline
from fleet_bench import benchmark
from fleet_bench.output.animation import canvas, frame
from fleet_bench.output.animation.episode import play_excerpt
from fleet_env import load_scenario


def test_it_shows_the_episode_that_the_benchmark_plays():
    scenario = load_scenario("cooling", split="test", days=400)
    policy = make_baseline("corrective", scenario)
    excerpt = play_excerpt(scenario, "corrective", policy, 0, range(390, 400))
    totals = benchmark(scenario, [policy], episodes=1, workers=1).to_dataframe().iloc[0]
    assert excerpt.costs[-1] == totals.cost > 0
    assert excerpt.timeline.replaced.sum() == totals.replacements
    assert excerpt.timeline.failed.sum() == totals.failures

    picture = np.array(frame.draw_frame(excerpt, 399).convert("RGB"))
    rows = frame.TOP + frame.ROW * np.arange(13) + frame.ROW // 2
    corners = picture[rows[:, None], frame.PARTS_LEFT + 3 + frame.PARTS_WIDTH // 4 * np.arange(4)]
    is_pink = np.abs(corners - np.array(canvas.PINK)).max(axis=2) < 4
    assert is_pink.any()
    assert (is_pink == excerpt.seen[399].failed).all()


def test_it_has_a_frame_for_each_day_until_the_episode_ends(cli):
    printed = cli("animate airline --agent corrective --set days=5 --start 2 --out fleet.gif")
    assert "Days 2 to 4" in printed
    with Image.open("fleet.gif") as gif:
        assert len({each.tobytes() for each in ImageSequence.Iterator(gif)}) == 3


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("cooling --out fleet.png", "should end in .gif"),
        ("dispatch --out fleet.gif", "only a fleet can be animated"),
        ("cooling --start 1825 --out fleet.gif", "last day is 1824"),
        ("cooling --set components=17 --out fleet.gif", "16"),
        ("cooling --agent pilot --out fleet.gif", "no agent 'pilot'"),
    ],
)
def test_what_cannot_be_drawn_is_refused(cli, line, cause):
    assert cause in cli(f"animate {line}", fails=True)
    assert not list(Path().iterdir())


def test_the_readmes_animation_is_under_a_megabyte():
    assert (Path(__file__).parents[2] / "docs/fleet.gif").stat().st_size < 1_000_000
