"""A series of missions as a Gymnasium environment."""

from fleet_env.env import SimulatorEnv


class DispatchEnv(SimulatorEnv):
    """Field enough safe aircraft for each mission at the least cost, one mission a step.

    ## Actions
    `MultiDiscrete`, aircraft by aircraft: for each module, 1 to renew it; then 1 to fly; then its
    station, where 0 is any with time. Work that does not fit is dropped, and so is a flight that
    breaks a risk limit; both are counted in `rejected_actions`. The safest other aircraft fill the
    line-up, so the renewals alone make a whole action.

    ## Observations
    A flat float32 `Box` within [0, 1]: each module's RUL mean and variance, and its risk on the
    next mission. `layout.read(observation)` gives them by name.

    ## Start
    The scenario's `start` forecasts.

    ## Reward
    Minus the renewals' cost and any `shortfall_cost`, times the scenario's `reward_scale`. A
    mission that cannot be flown within both risk limits is scrubbed.

    ## End
    Truncated after the scenario's `days`. It never terminates.

    ## Info
    On the last step, `info["metrics"]` holds the episode's totals.

    ## Arguments
    `scenario` is a name, a TOML path or a `Scenario`. Other keywords override its values.

    ## Versions
    v0: the first.
    """
