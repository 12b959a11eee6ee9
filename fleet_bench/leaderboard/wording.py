"""The page's fixed paragraphs."""

INTRODUCTION = """\
# Leaderboard

This page ranks every agent on every scenario by its cost, and then changes each scenario to see
where the ranking breaks. The [score](score.md) sums up an agent in one number, and you can enter
your own there.

`{command}` writes this page. These figures are from {hardware}."""

KEY = """\
## How to read it

- **Episodes.** All agents in a table play the same episodes of the test split, which no agent was
  trained or tuned on. The slowest agent decides how many that can be.
- **Intervals.** A figure is a mean ± its 95% interval, and a percentage compares two agents episode
  by episode. Intervals cover the episodes' random draws, and more only where a section says so.
- **Agents.** [Agents](agents.md) describes them. A `-tuned` one had its settings searched on the
  train split. `rule` is a simple rule on the [decision view](environments/decisions.md), and
  `alarm-deferral` is an `alarm` that respects redundancy and stock.
- **Learners.** [`ppo`](ppo.md) is our own learner, and the `sb3-` agents and `maskable-ppo` are
  stock ones. They have weights for each problem, and training seed 0 is the one that is ranked.
  `generalist` is one network for all fleets.
- **Controls** act blindly. They are not ranked, and show that a good result is not free.
- **Counts** are means for one episode. An AOG event is an aircraft on the ground for lack of
  working parts.
- **The lower bound** is a mean cost that no agent can beat. The best possible agent may be well
  above it.
- **µs** is an agent's processor time for one fleet's day, with up to 25 fleets to a batch.
- **Under stress**, one value of the scenario is changed at a time, and no agent is trained or tuned
  again. An agent *refuses* a setting that it cannot handle. Where several are close, chance decides
  which is marked best."""

UNAVOIDABLE = """\
Most of the cost is the same however the work is planned, so agents are ranked on the rest, the
*steerable cost*. It is an agent's cost less that of the same episode with nothing to plan: visits
are free, each task is done at its very limit with no delay, and each predicted repair as late as it
fits. That unavoidable cost{unit} is {unavoidable}, which leaves {share:.1%} of the cost of `{best}`
to steer."""

RESAMPLED = """\
The test split holds only {units} units, and others would give other costs. So the intervals of the
costs and percentages here include a [bootstrap](results.md#intervals) over the units. From the
episodes alone, `{best}` against `{reference}` would read {narrow}%. The intervals under stress take
the units as given."""

SEEDS = (
    "Another training seed gives another result. These are the means against `{reference}`, in %."
)

OPTIMA = """\
## Known optima

These scenarios are small enough for [`optimal`](optima.md), the exact long-run optimum. Each figure
is the percentage by which an agent costs more than it, over {episodes} episodes. An agent can be a
little cheaper by chance, or because an episode ends."""
