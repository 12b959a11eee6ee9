"""`python -m fleet_bench.score.anchors` plays the anchors again, and prints anchors.toml."""

import textwrap

from fleet_bench.jobs.episodes import play_all
from fleet_bench.score.suite import ANCHORS, SUITE, job_of

HEADING = "# Each episode's cost, from `python -m fleet_bench.score.anchors`."


def recompute() -> str:
    lines = [HEADING]
    for name, task in SUITE.scenarios.items():
        jobs = [job_of(name, getattr(task, anchor)) for anchor in ANCHORS]
        lines += ["", f"[{name}]"]
        for anchor, played in zip(ANCHORS, play_all(jobs, 1, None, lambda *_: None), strict=True):
            costs = " ".join(f"{cost:.12g}," for cost in played.totals["cost"])
            lines += [f"{anchor} = [", textwrap.indent(textwrap.fill(costs, 96), "    "), "]"]
    return "\n".join(lines)


if __name__ == "__main__":
    print(recompute())
