"""What the network is told about the aircraft that is asked."""

import numpy as np

from fleet_env.decisions.outlook import (
    NEAR_DAYS,
    put,
    put_days,
    put_slot_rivals,
    put_slots,
    put_spare_rivals,
    put_spares,
    put_trend,
    working_rul,
)
from fleet_env.decisions.ranking import ranked_part
from fleet_env.decisions.summary import Summary
from fleet_env.runtime.compilation import kernel

LEADING_PARTS = 2  # described in full


@kernel
def describe(summary: Summary, index: int, seen: np.ndarray, tail: int, row: np.ndarray) -> int:
    at = _parts(summary, index, seen, tail, row, 0)
    at = put_slots(summary, index, seen, tail, row, at)
    if summary.rules[0].slots_shared:
        at = put_slot_rivals(summary, index, seen, tail, row, at)
    if summary.rules[0].watch_spares:
        at = put_spares(summary, index, seen, tail, row, at)
        at = put_spare_rivals(summary, index, seen, tail, row, at)
    return at


@kernel
def _parts(
    summary: Summary, index: int, seen: np.ndarray, tail: int, row: np.ndarray, at: int
) -> int:
    rules, aircraft = summary.rules[0], summary.aircraft[index, tail]
    for nth in range(rules.components):
        rul, rank = working_rul(summary, index, tail, nth), aircraft.failed + nth
        at = put(row, at, 2 * (1 - rul / rules.horizon))
        known = rank < aircraft.unbooked
        part = ranked_part(summary, index, tail, rank if known else 0)
        at = put(row, at, known * (2 * seen[rules.at_age + part] - 1))
        if nth >= LEADING_PARTS:
            continue
        at = put_days(row, at, rul)
        at = put(row, at, known * (rul - seen[rules.at_rul_low + part] * rules.horizon) / NEAR_DAYS)
        at = put_trend(summary, index, seen, part, known, row, at)
    if rules.failed_stay:
        for count in range(rules.redundancy + 1):
            at = put(row, at, aircraft.failed > count)
        at = put_days(row, at, aircraft.slack)
    return at
