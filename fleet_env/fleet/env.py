"""One fleet as a Gymnasium environment."""

from fleet_env.env import SimulatorEnv


class FleetEnv(SimulatorEnv):
    """Keep a fleet flying at the least cost, one day a step.

    ## Actions
    `MultiDiscrete`, one entry for each component, by aircraft and kind. 0 leaves it as it is.
    1 replaces it today, in the aircraft's own slot if that is allowed and else in the generic one.
    2 and up book, or move its booking to, the aircraft's next slots. What cannot be done is dropped
    and counted in `rejected_actions`. `action_masks()` says what can.

    ## Observations
    A flat float32 `Box` within [0, 1]: health and RUL forecasts, bookings, the slot calendar and
    the spare pool. `layout.read(observation)` gives them by name, in days and counts.

    ## Start
    All parts work, at ages drawn from `system.initial_age`. The shelf is full, nothing is booked.

    ## Reward
    Minus the day's cost, times the scenario's `reward_scale`.

    ## End
    Truncated after the scenario's `days`. It never terminates.

    ## Info
    On the last step, `info["metrics"]` holds the episode's totals.

    ## Arguments
    `scenario` is a name, a TOML path or a `Scenario`. Other keywords override its values.

    ## Versions
    v0: the first.
    """
