"""Scenarios with several kinds of part."""

import datetime as dt

import numpy as np

from fleet_env import load_scenario

TODAY = dt.date(2027, 3, 1)


def weibull_kind(shape, scale, components=1, horizon=None, **values):
    """All its components are required, and replaced on failure."""
    return {
        "components": components,
        "required": components,
        "replace_on_failure": True,
        "costs": {"replacement": 10, "failed_extra": 40},
        "lives": {"source": "weibull", "shape": shape, "scale": scale, "horizon": horizon or 400},
    } | values


def fleet_of(parts, **overrides):
    """One aircraft, with a free slot every day."""
    slots = {"spacing": "uniform", "mean_gap": 1, "known_days": 5, "listed": 1}
    plain = {"version": 2, "name": "kinds", "days": 100, "aircraft": 1, "slots": slots}
    return load_scenario(plain | {"parts": parts}, **overrides)


def as_version_2(scenario, name="unit"):
    """Moves the keys as the manual says, with no help from the product."""
    values = scenario.model_dump()
    kind = values.pop("system")
    kind |= {key: values.pop(key) for key in ("components", "spares", "repair_days", "lives")}
    own_costs = ("replacement", "failed_extra", "lease", "lease_day")
    kind["costs"] = {key: values["costs"].pop(key) for key in own_costs}
    return load_scenario(values | {"version": 2, "parts": {name: kind}})


def random_kinds(seed, **overrides):
    """A small fleet of two to four kinds, with a random mix of every feature, and tight limits."""
    rng = np.random.default_rng(seed)

    def between(low, high):
        return int(rng.integers(low, high + 1))

    def limit(low, high):
        return "unlimited" if rng.random() < 0.35 else between(low, high)

    def prices(*names):
        return {name: between(1, 1000) for name in names}

    aircraft, parts = between(1, 4), {}
    for name in ["valve", "pump", "fan", "seal"][: between(2, 4)]:
        components, scale = between(1, 3), between(12, 40)
        parts[name] = weibull_kind(
            float(rng.uniform(1.5, 6)),
            scale,
            components,
            horizon=between(15, 60),
            required=between(1, components),
            replace_on_failure=bool(rng.random() < 0.5),
            grace_days=limit(0, 4),
            spares=limit(0, 3),
            repair_days=between(1, 12),
            initial_age=[0, between(0, 10)],
            costs=prices("replacement", "failed_extra", "lease", "lease_day"),
        )
        if rng.random() < 0.3:
            parts[name]["life_limit"] = between(scale // 2, scale)
        if rng.random() < 0.3:
            parts[name]["usage"] = rng.uniform(0.5, 2, aircraft).tolist()
    min_gap = between(1, 3)
    values = {
        "days": 60,
        "aircraft": aircraft,
        "forecast": str(rng.choice(["model", "perfect"])),
        "costs": prices("own_slot", "generic_slot", "unscheduled_visit", "reschedule", "aog_day"),
        "slots": {
            "spacing": str(rng.choice(["uniform", "geometric"])),
            "min_gap": min_gap,
            "mean_gap": min_gap + between(0, 6) / 2,
            "known_days": between(4, 20),
            "listed": between(1, 4),
            "notice_days": between(0, 1) * between(1, 3),
            "tasks_per_day": limit(1, 4),
            "tasks_per_visit": limit(1, 3),
            "aircraft_per_day": limit(1, 2),
            "generic_aircraft": limit(0, 2),
        },
    }
    if rng.random() < 0.25 and aircraft > 1:  # a calendar in which the last aircraft has no slot
        days = [rng.choice(28, 7, replace=False).tolist() for _ in range(aircraft - 1)] + [[]]
        dates = {f"A{n}": [TODAY + dt.timedelta(day) for day in own] for n, own in enumerate(days)}
        values["slots"] |= {"spacing": "calendar", "calendar": dates}
        values["start"] = {"date": TODAY}
    return load_scenario(fleet_of(parts, **values), **overrides)
