"""What the features and the shaped reward take from a scenario's costs and its train lives."""

import numpy as np

from fleet_env.fleet.observation import Layout
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.fleet.state import NO_LIMIT
from fleet_env.fleet.world import rates_and_limits
from fleet_env.prognostics.sources import load_banks
from fleet_env.runtime.compilation import as_record


def constants_of(scenario: FleetScenario) -> np.ndarray:
    """(kind, aircraft): the train split's mean life, and costs as multiples of a replacement."""
    costs, age_scale, tables = scenario.costs, Layout(scenario).fields["age"].scale, []
    for kind, bank in zip(scenario.part_kinds.values(), load_banks(scenario), strict=True):
        own = kind.costs
        unit = (
            own.replacement or max(*own.model_dump().values(), *costs.model_dump().values()) or 1.0
        )
        lengths = np.minimum(bank.train.length, kind.limit_days + 1)
        life = lengths.mean()
        record = as_record(
            i8={"can_wait": False, "most_waste": NO_LIMIT},
            f8={
                "mean_life": life,
                "banked_life": life,
                "visit_days": max(life - lengths.std(), life / 2),  # that it can be trusted for
                "day_price": own.replacement,  # of the life that it uses in a day
                "age_scale": age_scale,
                "unit": unit,
                "own_slot": costs.own_slot / unit,
                "generic_slot": costs.generic_slot / unit,
                "failure": (own.failed_extra + costs.unscheduled_visit) / unit,
                "lease": (own.lease + own.lease_day * kind.repair_days / 2) / unit,
                "aog_day": costs.aog_day / unit,
            },
        )
        tables.append(record.repeat(scenario.aircraft))
        for days in ("mean_life", "visit_days"):
            tables[-1][days] /= rates_and_limits(scenario, kind)[0]
    constants = np.array(tables)
    # A part can wait for a visit that a shorter-lived kind needs, and so waste less of its life.
    constants["can_wait"] = can_wait = constants["mean_life"] > constants["mean_life"].min(axis=0)
    between = constants["visit_days"].min(axis=0)
    constants["visit_days"], constants["most_waste"] = (
        between,
        np.where(can_wait, between / 2, NO_LIMIT),
    )
    constants["day_price"] /= constants["mean_life"]
    return constants
