"""A scenario and its lives as the arrays that the kernel reads."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fleet_env.errors import InputError
from fleet_env.fleet.observation import Layout
from fleet_env.fleet.part_kinds import PartKind
from fleet_env.fleet.scenario import FleetScenario, SharedCosts
from fleet_env.fleet.state import CYCLE, LIFE, NO_LIMIT, NO_SLOT, WEAR
from fleet_env.prognostics.bank import Lives
from fleet_env.runtime.compilation import as_record
from fleet_env.scenarios.schema import as_number


class World(NamedTuple):
    """All that stays the same."""

    rules: np.ndarray  # one record
    kinds: np.ndarray  # (kind)
    wear: np.ndarray  # (aircraft, kind)
    lives: np.ndarray  # kind by kind, shortest first
    forecasts: np.ndarray  # kind by kind, already in the observation's scale
    cycles: np.ndarray  # of slots: none if gaps are random, one for all, or one an aircraft
    gaps: np.ndarray  # (cycle, slot): days to the next
    blank: np.ndarray  # an observation in which no part shows wear
    scales: np.ndarray  # (2, observation): a and b, where x is stored as x / (a + b x)

    @classmethod
    def build(cls, scenario: FleetScenario, layout: Layout, lives: Sequence[Lives]) -> "World":
        """`lives` has an entry for each kind of part."""
        kinds = np.concatenate(list(_kinds(scenario, lives)))
        wear = [_wear(scenario, *each) for each in zip(scenario.part_kinds, lives, strict=True)]
        records, forecasts = [], []
        for kind, own in zip(kinds, lives, strict=True):
            table = np.empty(len(own), LIFE)
            table["length"], table["onset"] = own.length, own.onset
            table["first_row"] = own.first_row + kind["first_row"]
            records.append(table[np.lexsort((own.first_row, own.onset, own.length))])
            forecasts.append(np.minimum(own.forecasts / int(kind["horizon"]), 1))
        return cls(
            _rules(scenario, layout, np.array(wear)),
            kinds,
            np.column_stack(wear),
            np.concatenate(records),
            np.ascontiguousarray(np.concatenate(forecasts), np.float32),
            *_cycles(scenario),
            *_scaling(layout),
        )


def rates_and_limits(scenario: FleetScenario, kind: PartKind) -> tuple[np.ndarray, np.ndarray]:
    """Each aircraft's `rate` and `limit` for one kind of part."""
    rates = kind.rates(scenario.aircraft_names)
    limits = np.minimum(kind.limit_days / rates + 1e-9, NO_LIMIT).astype(np.int64)
    return rates.astype(np.float32), limits


def _kinds(scenario: FleetScenario, lives: Sequence[Lives]) -> Iterator[np.ndarray]:
    first_life = first_row = 0
    kinds = zip(scenario.part_kinds.values(), scenario.positions.values(), lives, strict=True)
    for kind, positions, own in kinds:
        whole = {
            "first": positions.start,
            "stop": positions.stop,
            "first_life": first_life,
            "stop_life": (first_life := first_life + len(own)),
            "first_row": first_row,
            "stop_row": (first_row := first_row + len(own.forecasts)),
            "spares": as_number(kind.spares),
            "repair_days": kind.repair_days,
            "redundancy": kind.redundancy,
            "grace_days": as_number(kind.grace_days),
            "replace_on_failure": kind.replace_on_failure,
        }
        money = {f"{name}_cost": cost for name, cost in kind.costs}
        yield as_record(i8=whole, f8=money, f4={"horizon": kind.lives.horizon})


def _wear(scenario: FleetScenario, name: str, lives: Lives) -> np.ndarray:
    kind, longest = scenario.part_kinds[name], lives.length.max()
    if kind.initial_age[1] >= longest:
        table = "system" if scenario.version == 1 else f"parts.{name}"
        raise InputError(
            f"scenario {scenario.name}: {table}.initial_age reaches {kind.initial_age[1]} days, "
            f"but the longest life in the {scenario.split} split is {longest}"
        )
    wear = np.zeros(scenario.aircraft, WEAR)
    wear["rate"], wear["limit"] = rates_and_limits(scenario, kind)
    # No part starts past its limit, or older than any life lasts at its aircraft's rate.
    most = np.minimum(wear["limit"], (longest - 1) / wear["rate"].astype(float))
    wear["youngest"], wear["oldest"] = (np.minimum(age, most) for age in kind.initial_age)
    return wear


def _scaling(layout: Layout) -> tuple[np.ndarray, np.ndarray]:
    blank, scales = np.zeros(layout.size, np.float32), np.zeros((2, layout.size), np.float32)
    for name, field in layout.fields.items():
        is_forecast = name in ("rul", "rul_low", "rul_high")
        layout.view(blank, name)[...] = is_forecast
        layout.view(scales[0], name)[...] = 1 if is_forecast else field.scale
        layout.view(scales[1], name)[...] = name in layout.squashed
    return blank, scales


def _cycles(scenario: FleetScenario) -> tuple[np.ndarray, np.ndarray]:
    """A calendar repeats, as whole weeks, from its first slot or today, whichever is earlier."""
    slots, start = scenario.slots, scenario.start
    firsts, gaps = ([0], [slots.fixed_gaps]) if slots.fixed_gaps else ([], [])
    if (dates := slots.dates) and start:
        days = [sorted({*map(start.days_to, dates.get(x, []))}) for x in scenario.aircraft_names]
        every = [day for own in days for day in own]
        span = max(every) + 1 - min(0, *every)
        period = span + -span % 7
        firsts = [own[0] - period if own else -1 for own in days]
        gaps = [np.diff([*own, own[0] + period]).tolist() if own else [NO_SLOT] for own in days]
    table = np.zeros((len(gaps), max(map(len, gaps), default=0)), np.int64)
    for row, own in zip(table, gaps, strict=True):
        row[: len(own)] = own
    return np.array(list(zip(map(len, gaps), firsts, strict=True)), CYCLE), table


def _rules(scenario: FleetScenario, layout: Layout, wear: np.ndarray) -> np.ndarray:
    slots, perfect = scenario.slots, scenario.forecast == "perfect"
    own_limits = {slots.tasks_per_day, slots.tasks_per_visit, slots.aircraft_per_day}
    wears_as_banked = (wear["rate"] == 1).all() and (wear["limit"] == NO_LIMIT).all()
    whole = {
        "geometric_gaps": slots.spacing == "geometric",
        "min_gap": slots.min_gap,
        "known_days": slots.known_days,
        "notice_days": slots.notice_days,
        "tasks_per_day": as_number(slots.tasks_per_day),
        "tasks_per_visit": as_number(slots.tasks_per_visit),
        "aircraft_per_day": as_number(slots.aircraft_per_day),
        "slots_limited": own_limits != {"unlimited"},
        "generic_aircraft": as_number(slots.generic_aircraft),
        "perfect_forecasts": perfect,
        "forecasts_as_banked": wears_as_banked and not perfect,
        "return_days": layout.fields["returns"].shape[-1],
    } | {f"at_{name}": field.start for name, field in layout.fields.items()}
    money = {f"{name}_cost": getattr(scenario.costs, name) for name in SharedCosts.model_fields}
    return as_record(i8=whole, f8=money | {"mean_gap": slots.usual_gap})
