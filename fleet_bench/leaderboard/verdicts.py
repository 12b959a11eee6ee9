"""What a table says, in a few sentences."""

from fleet_bench.leaderboard.figures import Rows, against, in_order, is_level, listed, percent
from fleet_bench.leaderboard.plan import is_learner


def verdict(rows: Rows, reference: str) -> str:
    best, *others = order = in_order(rows)
    sentences = [f"`{best}` has the lowest mean cost."]
    if level := [f"`{name}`" for name in others if is_level(against(rows, name, best))]:
        sentences.append(f"These episodes do not tell it from {listed(level)}.")
    if best != reference:
        sentences.append(_comparison(rows, best, reference))
    learners = [name for name in order if is_learner(name)]
    rules = [name for name in order if name.removesuffix("-tuned") == "rule"]
    if (
        learners
        and rules
        and (gain := _comparison(rows, learners[0], rules[0], "the best learner"))
    ):
        sentences.append(f"**What learning adds to a simple rule:** {gain}")
    return " ".join(filter(None, sentences))


def _comparison(rows: Rows, name: str, other: str, role: str = "") -> str:
    if (change := against(rows, name, other)) is None:
        return ""
    size = percent(change, "").lstrip("-")
    side = "less" if change["mean"] < 0 else "more"
    doubt = ", which is within the interval" * is_level(change)
    subject = f"{role}, `{name}`," if role else f"`{name}`"
    return f"{subject} costs {size}% {side} than `{other}`{doubt}."
