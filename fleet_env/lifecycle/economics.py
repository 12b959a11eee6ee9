"""From the yearly totals of flights and work to yearly cash flows and net present value."""

import numpy as np

from fleet_env.lifecycle.prices import Prices
from fleet_env.lifecycle.scenario import DAYS_A_YEAR, LifecycleScenario
from fleet_env.lifecycle.state import COUNTS


def cash_flows(
    scenario: LifecycleScenario, yearly: np.ndarray, inventory_a_year: np.ndarray, days: int
) -> dict[str, np.ndarray]:
    """Revenue and each cost as (fleet, year), in that year's dollars, after `days` days."""
    economy, prices, flights = scenario.economy, Prices.of(scenario.economy), yearly["flights"]
    years = (np.arange(days) / DAYS_A_YEAR).astype(int)
    aircraft_days = scenario.aircraft * np.bincount(years, minlength=yearly.shape[1])
    man_hours = flights * economy.transit_man_hours + aircraft_days * economy.ramp_man_hours_a_day
    material = flights * economy.transit_material + aircraft_days * economy.ramp_material_a_day
    for work in ("planned", "unscheduled", "check"):
        man_hours = man_hours + yearly[f"{work}_man_hours"]
        material = material + yearly[f"{work}_material"]
    overheads = aircraft_days / DAYS_A_YEAR * economy.other_cost_a_year
    real = {
        "revenue": flights * prices.revenue_a_flight,
        "fuel": flights * prices.fuel_a_flight,
        "labour": man_hours * prices.man_hour,
        "material": material,
        "facilities": yearly["fixed_cost"],
        "delay": yearly["delay_hours"] * prices.delay_hour,
        "inventory": inventory_a_year[:, None] * aircraft_days / DAYS_A_YEAR,
        "other": flights * economy.other_cost_a_flight + overheads,
    }
    return {name: amounts * _price_level(scenario) for name, amounts in real.items()}


def net_present_value(scenario: LifecycleScenario, flows: dict[str, np.ndarray]) -> np.ndarray:
    """Eq. 1. Each year's cash flow falls at its end, and the aircraft is worth nothing after."""
    net = flows["revenue"] - sum(flows[name] for name in flows if name != "revenue")
    discount = (1 + scenario.economy.discount_rate) ** np.arange(1, scenario.years + 1)
    purchase = scenario.aircraft * Prices.of(scenario.economy).aircraft
    return (net / discount).sum(axis=1) - purchase


def inventory_cost(
    scenario: LifecycleScenario, removals: np.ndarray, planned: np.ndarray, days: int
) -> np.ndarray:
    """One aircraft's yearly share of the pool, from the (fleet, subsystem) removals so far.

    The pool covers the unscheduled removals of one repair cycle at the service level. A planned
    removal is known ahead, so it ties up a part while in repair but needs no safety stock.
    """
    from scipy.stats import poisson  # slow to import, and needed only at an episode's end

    pool = scenario.inventory
    in_repair = pool.repair_days * pool.pool_aircraft / (scenario.aircraft * max(days, 1))
    parts = poisson.ppf(pool.service_level, removals * in_repair) + planned * in_repair
    capital = (parts * [each.price for each in scenario.unscheduled.subsystems]).sum(axis=1)
    return pool.carrying_rate * capital / pool.pool_aircraft


def totals(
    scenario: LifecycleScenario, yearly: np.ndarray, flows: dict[str, np.ndarray]
) -> dict[str, np.ndarray]:
    """Each fleet's metrics. Those ending in `_cost` are in the first year's dollars."""
    prices = Prices.of(scenario.economy)
    spent = {
        work: yearly[f"{work}_man_hours"] * prices.man_hour + yearly[f"{work}_material"]
        for work in ("planned", "unscheduled", "check")
    }
    spent["planned"] += yearly["fixed_cost"]
    maintenance = sum(spent.values())
    delay = yearly["delay_hours"] * prices.delay_hour
    lost = (yearly["cancellations"] + yearly["flights_lost_to_checks"]) * prices.lost_flight
    by_year = {
        "cost": maintenance + delay + lost,
        "maintenance_cost": maintenance,
        **{f"{work}_cost": amounts for work, amounts in spent.items()},
        "delay_cost": delay,
        "inventory_cost": flows["inventory"] / _price_level(scenario),
        "revenue": flows["revenue"],
        "maintenance_outlay": maintenance * _price_level(scenario),
        **{name: yearly[name] for name in ("planned_man_hours", *COUNTS)},
    }
    summed = {name: np.sum(values, axis=1) for name, values in by_year.items()}
    return summed | {"npv": net_present_value(scenario, flows)}


def _price_level(scenario: LifecycleScenario) -> np.ndarray:
    return (1 + scenario.economy.inflation) ** np.arange(scenario.years)
