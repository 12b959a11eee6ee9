"""What a part in each condition is worth and how long it may wait, from a scenario's costs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from baselines.lookahead.costed.stopping import Stopping
from baselines.lookahead.precedents import Precedents
from fleet_env import Lives
from fleet_env.fleet.part_kinds import PartKind
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.fleet.state import NO_LIMIT, Record
from fleet_env.scenarios.schema import as_number

OWN, GENERIC = 0, 1  # the slot that an aircraft usually takes
OUTLOOK = np.dtype(
    [
        ("trusted", "f8"),  # the longest wait that is better than replacing it now
        ("rush", "f8"),  # likewise, if now means the dearer kind of slot
        ("lease", "f8"),  # likewise, if now means a lease
        ("due", "f8"),  # days until it will need a visit
        ("worth", "f8"),  # of the life that is left, apart from putting off a visit
        ("stake", "f8"),  # all that is lost if it fails today
    ]
)
TERMS = np.dtype(
    [
        ("first", "i8"),  # its first condition
        ("ages", "i8"),  # the longest life
        ("by_age", "i8"),
        ("minds_shelf", "i8"),  # whether a lease is an exception, and so worth avoiding
        ("usual_life", "f8"),  # infinite if it runs to failure
        ("day_cost", "f8"),
        ("visit_day_cost", "f8"),  # the part of that which pays for visits
        ("failure", "f8"),  # what it costs more than a planned replacement
        ("premium", "f8"),  # of the dearer kind of slot
        ("demand", "f8"),  # one aircraft's replacements a day
    ]
)


class Values(NamedTuple):
    """Days are those of each kind's life bank."""

    usual_slot: np.ndarray  # (aircraft)
    terms: np.ndarray  # (usual slot, kind)
    outlooks: np.ndarray  # (usual slot, condition)
    surviving: np.ndarray  # (condition): the lives that outlast an age

    @classmethod
    def of(
        cls, scenario: FleetScenario, lives: Sequence[Lives], precedents: Precedents
    ) -> "Values":
        kinds = list(scenario.part_kinds.values())
        cycles = np.array([_cycle(scenario, *each) for each in zip(kinds, lives, strict=True)])
        demands = [kind.components for kind in kinds] / cycles
        # The shortest life sets the fewest visits there can be, and all replacements share those.
        share = 1 / cycles.min() / demands.sum()
        terms, outlooks = np.zeros((2, len(kinds)), TERMS), []
        surviving: list[np.ndarray] = []
        terms["demand"] = demands
        for number, (kind, own) in enumerate(zip(kinds, lives, strict=True)):
            mine = terms[:, number]
            mine["first"], mine["ages"] = sum(map(len, surviving)), own.length.max()
            mine["by_age"] = not np.ptp(precedents.groups[number])
            in_repair = scenario.aircraft * demands[number] * kind.repair_days
            mine["minds_shelf"] = as_number(kind.spares) > in_repair or bool(kind.redundancy)
            outlooks.append(_outlooks(scenario, kind, own, precedents, number, share, mine))
            deaths = np.bincount(own.length, minlength=outlooks[-1].shape[1])
            surviving.append(len(own) - deaths.cumsum().astype(float))
        usual = _usual_slots(scenario, demands.sum())
        return cls(usual, terms, np.concatenate(outlooks, axis=1), np.concatenate(surviving))


def _cycle(scenario: FleetScenario, kind: PartKind, lives: Lives) -> float:
    """The mean life on the mean aircraft."""
    rate = kind.rates(scenario.aircraft_names).mean()
    return float(np.minimum(lives.length, kind.limit_days + 1).mean() / rate)


def _usual_slots(scenario: FleetScenario, demand: float) -> np.ndarray:
    """The generic slot, if it is no dearer and seldom full, or if an aircraft has no other."""
    slots, costs = scenario.slots, scenario.costs
    places = as_number(slots.generic_aircraft)
    # Where an own slot is open every day, "today" always means that slot.
    reachable = slots.notice_days > 0 or slots.usual_gap >= 2
    better = costs.generic_slot <= costs.own_slot and places >= 2 * scenario.aircraft * demand
    slotless = [bool(slots.dates) and not slots.dates.get(x) for x in scenario.aircraft_names]
    return np.where(np.array(slotless) | (reachable and better), GENERIC * (places > 0), OWN)


def _failure_cost(scenario: FleetScenario, kind: PartKind, visit: float, gap: float) -> float:
    """A failure's cost beyond the part's own price, where a planned replacement pays `visit`."""
    costs = scenario.costs
    if kind.replace_on_failure:
        return kind.costs.failed_extra + costs.unscheduled_visit
    rescue = costs.own_slot + costs.aog_day * gap / 2
    if as_number(scenario.slots.generic_aircraft):
        rescue = min(rescue, costs.generic_slot)
    if not kind.redundancy:
        return kind.costs.failed_extra + costs.aog_day + rescue
    too_late = max(0.0, 1 - as_number(kind.grace_days) / gap)
    return kind.costs.failed_extra + visit + too_late * max(0.0, rescue - costs.own_slot)


def _outlooks(
    scenario: FleetScenario,
    kind: PartKind,
    lives: Lives,
    precedents: Precedents,
    number: int,
    share: float,
    terms: np.ndarray,
) -> np.ndarray:
    """One kind's, by usual slot and condition. It completes that kind's `terms`."""
    costs, slots = scenario.costs, scenario.slots
    rate, limit = kind.rates(scenario.aircraft_names).mean(), int(min(kind.limit_days, NO_LIMIT))
    groups = precedents.groups[number, : kind.lives.horizon + 1]
    lease = kind.costs.lease + kind.costs.lease_day * kind.repair_days / 2
    price = kind.costs.replacement + lease * (not terms[OWN]["minds_shelf"])
    visits, solved = share * np.array([costs.own_slot, costs.generic_slot]), []
    for visit, gap in zip(visits, (slots.usual_gap + 2 * slots.notice_days, 1), strict=True):
        failure = _failure_cost(scenario, kind, visit, gap) - visit
        solved.append(
            Stopping(lives, precedents, groups, limit, price + visit, failure, gap * rate)
        )
    tables = np.zeros((2, len(solved[OWN].due)), OUTLOOK)
    premiums = np.maximum(np.array([1, -1]) * (costs.generic_slot - costs.own_slot), 0)
    for table, own, best, visit, premium in zip(
        tables, terms, solved, visits, premiums, strict=True
    ):
        own["usual_life"], own["day_cost"] = best.usual_life, best.day_cost
        own["failure"], own["premium"] = best.failure, premium
        table["trusted"], table["rush"] = best.longest_waits(0), best.longest_waits(premium)
        # A part that fails while the shelf is empty takes a lease as well.
        failure = max(best.failure, 1e-9)
        table["lease"] = best.longest_waits(lease * failure / (lease + failure))
        table["due"], table["stake"] = best.due, best.worth + best.failure
        table["worth"] = best.worth - visit * best.due / best.usual_life
        if kind.replace_on_failure and best.failing > 0.9:
            own["usual_life"], table["due"], table["worth"] = np.inf, np.inf, best.worth
        own["visit_day_cost"] = visit / own["usual_life"]
    # The generic slot is there tomorrow too. Few precedents can hide a risk, hence a day's margin.
    is_forecast = np.arange(tables.shape[1]) > lives.length.max()
    tables[OWN]["rush"][tables[GENERIC]["trusted"] > is_forecast] = np.inf
    for table, own in zip(tables, terms, strict=True):
        early = rate * _days_for_shelf(scenario, kind, own, lease, rate)
        table["trusted"] = np.maximum(table["trusted"] - early * is_forecast, 0)
    return tables


def _days_for_shelf(
    scenario: FleetScenario, kind: PartKind, terms: Record, lease: float, rate: float
) -> float:
    """How much sooner a worn part takes a spare that is there, since later there may be none.

    Both fractions are calibrated on train lives.
    """
    if kind.spares == "unlimited" or not terms["minds_shelf"]:
        return 0.0
    in_repair = scenario.aircraft * terms["demand"] * kind.repair_days
    at_risk = lease * scipy.special.gammainc(kind.spares, in_repair)  # Poisson's tail
    return min(kind.repair_days / 2, 0.1 * at_risk / max(rate * terms["day_cost"], 1e-9))
