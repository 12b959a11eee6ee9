"""A question's features. They are the same for every fleet, and none assumes a kind of part."""

import math

import numpy as np

from fleet_env.decisions import outlook
from fleet_env.decisions.outlook import (
    NEAR_DAYS,
    put,
    put_days,
    put_slot_rivals,
    put_slots,
    put_spare_rivals,
    put_spares,
    put_trend,
    soft,
)
from fleet_env.decisions.ranking import ranked_part, slot_wait
from fleet_env.decisions.summary import Summary, of_kind
from fleet_env.fleet.state import NONE, Record
from fleet_env.prognostics.distribution import SDS_TO_QUANTILE
from fleet_env.runtime.compilation import kernel

LIMIT = 4.0  # every feature is within plus and minus this
MEMORY_DAYS = (3.0, 10.0, 40.0)


def _each(prefixes: str, *names: str) -> list[str]:
    return [f"{prefix}_{name}" for prefix in prefixes.split() for name in names]


_SLOTS = " ".join(f"slot{n + 1}" for n in range(outlook.LATER_SLOTS))
_RIVALS = " ".join(f"rival{n + 1}" for n in range(outlook.RIVALS))
_SLOT_RIVALS = ["rival_today", *_each("slot1 slot2", "rival_bound", "rival_free")]
_SPARES = [
    *_each("shelf", "1", "2", "3"), "leased", "return1", "return1_slack", "return1_rul", "return2",
    "return3", *_each(_SLOTS, "spare", "balance"), "balance_at_slack",
    *(f"balance_{days}" for days in outlook.OUTLOOK_DAYS),
    *_each(_RIVALS, "exists", "slack", "exposed", "today", "first", "margin", "last"),
]  # fmt: skip
FEATURES = (
    "failed", "rul", "rul_near", "rul_spread", "age", "life_left",
    "risk_now", "risk_slot1", "risk_slot2", "margin_slot1", "margin_slot2",
    *(f"trend_{days:.0f}" for days in MEMORY_DAYS), "jitter",
    "redundancy", "exposed", "grounded", "slack", "slack_near", "slack_today",
    "others", "other_rul", "other_risk", *_each("others_life_left", "least", "mean", "most"),
    "visit_paid", "slot_room", "gap", "own_slot",
    *_each(_SLOTS, "wait", "slack", "first_rul", "first_rul_far"),
    *_SLOT_RIVALS, *_SPARES,
    *_each("cost", "visit", "failure", "generic", "lease", "grounding"),
)  # fmt: skip
_SLOT_RIVAL_COUNT, _SPARE_COUNT = len(_SLOT_RIVALS), len(_SPARES)
_OTHER_RUL, _OTHER_RISK, _LEAST_LEFT = map(
    FEATURES.index, ("other_rul", "other_risk", "others_life_left_least")
)


@kernel
def describe(
    whole: Summary, all_constants: np.ndarray, index: int, seen: np.ndarray, row: np.ndarray
) -> None:
    """Write the open question's features, in the order of `FEATURES`."""
    fleet = whole.fleets[index]
    tail, summary = fleet.tail, of_kind(whole, fleet.kind)
    rules, aircraft = summary.rules[0], summary.aircraft[index, tail]
    constants: Record = all_constants[fleet.kind, tail]
    row[:] = 0
    at = _put_part(summary, constants, index, seen, row, 0)
    at = _put_aircraft(summary, constants, index, seen, row, at)
    for kind in range(len(whole.rules)):
        if kind != fleet.kind:
            other = of_kind(whole, kind)
            _add_other_kind(other, all_constants[kind, tail], constants.mean_life, index, seen, row)
    at = put(row, at, fleet.paid)
    at = put(row, at, 1 if fleet.generic else soft(aircraft.own_room - fleet.accepted - 1))
    gap = slot_wait(rules, seen, tail, aircraft.later) - rules.notice_days * (1 - fleet.generic)
    at = put(row, at, 2 * soft(10 * gap / constants.mean_life))
    at = put_slots(summary, index, seen, tail, row, at)
    for kind in range(len(whole.rules) * rules.slots_shared):
        # The greatest need of any kind. The columns that follow are free to work in.
        scratch = at + _SLOT_RIVAL_COUNT
        put_slot_rivals(of_kind(whole, kind), index, seen, tail, row, scratch)
        for column in range(_SLOT_RIVAL_COUNT):
            row[at + column] = max(row[at + column], row[scratch + column])
            row[scratch + column] = 0
    at += _SLOT_RIVAL_COUNT
    if rules.watch_spares:
        rivals_at = put_spares(summary, index, seen, tail, row, at)
        put_spare_rivals(summary, index, seen, tail, row, rivals_at)
    at += _SPARE_COUNT
    visit = constants.generic_slot if fleet.generic else constants.own_slot
    lease = constants.lease * rules.watch_spares
    unpaid = visit * (1 - fleet.paid)
    for cost in (unpaid, constants.failure, constants.generic_slot, lease, constants.aog_day):
        at = put(row, at, 2 * cost / (2 + cost))
    limit = np.float32(LIMIT)
    for column in range(len(row)):
        row[column] = min(max(row[column], -limit), limit)


@kernel
def _put_part(
    summary: Summary, constants: Record, index: int, seen: np.ndarray, row: np.ndarray, at: int
) -> int:
    rules, fleet = summary.rules[0], summary.fleets[index]
    tail, aircraft = fleet.tail, summary.aircraft[index, fleet.tail]
    part, later = ranked_part(summary, index, tail, aircraft.rank), aircraft.later
    rul, works = seen[rules.at_rul + part] * rules.horizon, not seen[rules.at_failed + part]
    waits = slot_wait(rules, seen, tail, later), slot_wait(rules, seen, tail, later + 1)
    at = put(row, at, not works)
    at = put(row, at, 2 * seen[rules.at_rul + part] - 1)
    at = put(row, at, 2 / (1 + rul / NEAR_DAYS))
    at = put(row, at, soft((rul - seen[rules.at_rul_low + part] * rules.horizon) / NEAR_DAYS))
    at = put(row, at, _age(rules, constants, seen, part) / constants.mean_life - 0.5)
    at = put(row, at, 2 * _life_left(rules, constants, seen, part) - 1)
    at = put(row, at, 2 * _risk(rules, seen, part, rules.notice_days * (1.0 - fleet.generic)))
    for wait in waits:
        at = put(row, at, 2 * _risk(rules, seen, part, wait))
    for wait in waits:
        at = put(row, at, 2 * soft(_sds_past(rules, seen, part, wait) / -3))
    return put_trend(summary, index, seen, part, works and rul < rules.horizon, row, at)


@kernel
def _put_aircraft(
    summary: Summary, constants: Record, index: int, seen: np.ndarray, row: np.ndarray, at: int
) -> int:
    """Its redundancy, and its other working parts that have no booking."""
    rules, fleet = summary.rules[0], summary.fleets[index]
    tail, aircraft = fleet.tail, summary.aircraft[index, fleet.tail]
    at = put(row, at, soft(rules.redundancy - aircraft.failed - 1))
    at = put(row, at, aircraft.failed >= rules.redundancy)
    at = put(row, at, aircraft.failed > rules.redundancy)
    at = put_days(row, at, aircraft.slack)
    at = put(row, at, aircraft.slack < 0.5)
    count, first, least, total, most = 0, NONE, 1.0, 0.0, 0.0
    for rank in range(aircraft.failed, aircraft.unbooked):
        if rank != aircraft.rank:
            part = ranked_part(summary, index, tail, rank)
            left = _life_left(rules, constants, seen, part)
            count, first = count + 1, first if count else part
            least, total, most = min(least, left), total + left, max(most, left)
    at = put(row, at, 2 * soft(count / 4))
    wait = slot_wait(rules, seen, tail, aircraft.later)
    at = put(row, at, 2 * (1 - seen[rules.at_rul + first]) if count else 0)
    at = put(row, at, 2 * _risk(rules, seen, first, wait) if count else 0)
    for left in (least, total / max(count, 1), most):
        at = put(row, at, 2 * left - 1 if count else 1)
    return at


@kernel
def _add_other_kind(
    other: Summary, constants: Record, life: float, index: int, seen: np.ndarray, row: np.ndarray
) -> None:
    """Count among the aircraft's other parts the one that will next make this kind need a visit."""
    rules, tail = other.rules[0], other.fleets[index].tail
    aircraft, rank = other.aircraft[index, tail], max(rules.redundancy - 1, 0)
    left = 1.0  # of a new part
    if rank < aircraft.unbooked:
        part, wait = (
            ranked_part(other, index, tail, rank),
            slot_wait(rules, seen, tail, aircraft.later),
        )
        left = _life_left(rules, constants, seen, part)
        row[_OTHER_RUL] = max(row[_OTHER_RUL], 2 * (1 - seen[rules.at_rul + part]))
        row[_OTHER_RISK] = max(row[_OTHER_RISK], 2 * _risk(rules, seen, part, wait))
    row[_LEAST_LEFT] = min(row[_LEAST_LEFT], 2 * left * constants.mean_life / life - 1)


@kernel
def _age(rules: Record, constants: Record, seen: np.ndarray, part: int) -> float:
    stored = seen[rules.at_age + part]
    return constants.age_scale * stored / max(1 - stored, 1e-6)


@kernel
def _life_left(rules: Record, constants: Record, seen: np.ndarray, part: int) -> float:
    """As a share of the mean life: by the forecast, or by age while no wear shows."""
    days = seen[rules.at_rul + part] * rules.horizon
    if days >= rules.horizon:
        days = max(days, constants.mean_life - _age(rules, constants, seen, part))
    return days / constants.mean_life


@kernel
def _sds_past(rules: Record, seen: np.ndarray, part: int, days: float) -> float:
    """How far `days` is past the forecast, on the two half normals of `failure_risk`."""
    rul = seen[rules.at_rul + part]
    excess = (days - 0.5) / rules.horizon - rul
    width = (
        rul - seen[rules.at_rul_low + part] if excess < 0 else seen[rules.at_rul_high + part] - rul
    )
    return excess * SDS_TO_QUANTILE / max(width, 1e-6)


@kernel
def _risk(rules: Record, seen: np.ndarray, part: int, days: float) -> float:
    """That the part has failed so many mornings from now."""
    if seen[rules.at_failed + part] or days <= 0:
        return seen[rules.at_failed + part]
    sds = _sds_past(rules, seen, part, days)
    return 0.0 if sds < -5 else math.erfc(-sds / math.sqrt(2)) / 2
