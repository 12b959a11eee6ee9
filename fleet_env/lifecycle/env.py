"""An aircraft's life as a Gymnasium environment."""

from fleet_env.env import SimulatorEnv


class LifecycleEnv(SimulatorEnv):
    """Pack due and predicted maintenance tasks into ground times for 25 years, a day a step.

    ## Actions
    `MultiDiscrete`, aircraft by aircraft, with one entry for each scheduled task and then each
    monitorable subsystem. 0 leaves it, and k does it in the ground time after today's k-th flight.
    A request that its site cannot take is dropped, and counted in `rejected_actions`. A scheduled
    task that reaches its limit is done on the spot at a call-out charge; a predicted one fails.

    ## Observations
    A flat float32 `Box` within [0, 1]: when each task is due, the share of its life left, the site
    of each coming ground time, and the year's maturity. `layout.read` gives them by name.

    ## Start
    Every aircraft is new.

    ## Reward
    Minus the day's maintenance, delay cost and margin on lost flights, in the first year's dollars,
    times the scenario's `reward_scale`.

    ## End
    Truncated after the scenario's `days`. It never terminates.

    ## Info
    On the last step, `info["metrics"]` holds the episode's totals, `npv` among them.

    ## Arguments
    `scenario` is a name, a TOML path or a `Scenario`. Other keywords override its values, such as
    `aircraft`, `coverage`, `redundancy` and `escalation`.

    ## Versions
    v0: the first.
    """
