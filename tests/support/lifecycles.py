"""Lifecycles small enough to follow by hand, or to search whole."""

import numpy as np

from fleet_env import load_scenario


def task(name="T", **changes):
    plain = {"group": 0, "every": 24, "unit": "cycles", "man_hours": 10, "hours": 2, "material": 0}
    return {"name": name, "needs": "line"} | plain | changes


def subsystem(name="pump", **changes):
    plain = {"monitorable": True, "lives": [100], "deferrable": 0, "hours": 2, "man_hours": 5}
    return {"name": name, "material": 1000, "price": 0} | plain | changes


def tidy(**overrides):
    """Six one-hour flights a day, two hours apart, all to the hub. No chance, and round prices.

    A flight earns 10,000 and costs 4,000. A man-hour costs 100, and an hour's delay 6,000.
    """
    prices = {"aircraft_price": 1e6, "economy_ticket": 100, "business_ticket": 0, "man_hour": 100}
    prices |= {"fuel_gallon": 1, "passenger_delay_minute": 1}
    nothing = ["business_seats", "other_cost_a_year", "transit_man_hours", "transit_material"]
    nothing += ["ramp_man_hours_a_day", "ramp_material_a_day"]
    scenario = load_scenario(
        "lifecycle",
        days=10,
        coverage=0,
        operation={
            "rotation": [["hub"] * 6],
            "flight_hours": 1,
            "taxi_hours": 0,
            "turnaround_hours": 1,
        },
        scheduled={
            "tasks": [task(every=10**5)],
            "heavy_checks": [],
            "routine_maturity": [1],
            "other_maturity": [1],
        },
        unscheduled={
            "subsystems": [],
            "life_scale": 1,
            "man_hour_scale": 1,
            "no_fault_found": 0,
            "repair_spread": 0,
            "margin_days": 0,
            "warning_days": 3,
        },
        inventory={"service_level": 1 - 1e-9},
        economy={name: {"dollars": dollars, "year": 2014} for name, dollars in prices.items()}
        | dict.fromkeys(nothing, 0)
        | {
            "economy_seats": 100,
            "load_factor": 1,
            "block_fuel_kg": 3030,
            "other_cost_a_flight": 3000,
        },
    )
    return load_scenario(scenario, **overrides)


def random_lifecycle(seed, **overrides):
    """A few aircraft with short intervals and lives, at tight locations."""
    rng = np.random.default_rng(seed)

    def between(low, high):
        return int(rng.integers(low, high + 1))

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    flights = between(2, 4)
    tasks = [
        task(
            f"T{n}",
            group=between(0, 5),
            unit=unit,
            man_hours=between(1, 12),
            every=between(3, 20) * (1 if unit == "days" else flights),
            hours=pick(0.5, 3, 9),
            material=between(0, 900),
            needs=pick("line", "line", "hangar"),
        )
        for n, unit in enumerate(pick("hours", "cycles", "days") for _ in range(between(1, 5)))
    ]
    subsystems = [
        subsystem(
            f"P{n}",
            monitorable=pick(True, True, False),
            lives=[0, 40, between(40, 200)],
            deferrable=rng.random(),
            hours=pick(0.5, 4),
        )
        for n in range(between(0, 3))
    ]
    check = {"name": "C", "every_months": 1, "hours": between(5, 90), "routine_man_hours": 90}
    check |= {"other_man_hours": 10, "material": 500, "redundant_share": 0.5}
    scenario = tidy(
        days=70,
        aircraft=between(1, 3),
        horizon_days=12,
        **{name: pick(0, 0.5, 1) for name in ("coverage", "escalation")},
        **{name: pick(0, 0, 0.5, 1) for name in ("redundancy", "false_alarms", "missed_failures")},
        operation={
            "rotation": [[pick("hub", "station", "away") for _ in range(flights)] for _ in range(3)]
        },
        locations={
            name: {
                "man_hours": between(8, 30),
                "places": between(1, 2),
                "opens_day": pick(0, 0, 5),
                "visit_cost": between(0, 500),
                "shift_cost": between(0, 500),
            }
            for name in ("hub", "station")
        },
        scheduled={
            "tasks": tasks,
            "heavy_checks": pick([], [check]),
            "min_usage": pick(0, 0.3, 0.6),
            "routine_maturity": [1.2],
            "other_maturity": [0.7],
        },
        unscheduled={
            "subsystems": subsystems,
            "no_fault_found": 0.3,
            "repair_spread": 0.5,
            "margin_days": 2,
            "warning_days": between(1, 8),
            "deferral_days": 2,
        },
        inventory={"service_level": 0.8},
        agents={"milp": {"period_days": 7, "buffer_days": 2}},
    )
    return load_scenario(scenario, **overrides)
