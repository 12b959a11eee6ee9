"""Ask the queued aircraft in order: what each may do, and what its choice leaves for the rest.

A slot is decided on the last day that it can be had. Booking sooner would only hold it against
the same policy's other aircraft, and with an older forecast.
"""

import math

import numpy as np

from agents.encoders.fleet.features import describe
from fleet_env.decisions.ranking import rank_fleet, room_in_closing_slot, take_spares
from fleet_env.decisions.summary import Summary
from fleet_env.fleet.scenario import OneKindScenario
from fleet_env.fleet.state import NONE, REPLACE_TODAY
from fleet_env.runtime.compilation import kernel

DOUBT_DAYS = 2  # a part that is forecast to outlast a slot by less may well not
SDS_TO_QUANTILE = 1.645


def list_options(scenario: OneKindScenario) -> np.ndarray:
    """(choice, 2): how many working and how many failed parts each replaces."""
    parts = scenario.components
    most_failed = 0 if scenario.system.replace_on_failure else min(parts, scenario.redundancy + 1)
    return np.array(
        [
            (working, failed)
            for failed in range(most_failed + 1)
            for working in range(parts - failed + 1)
        ]
    )


@kernel
def start_day(whole: Summary, observations: np.ndarray) -> None:
    for index in range(len(observations)):
        rank_fleet(whole, index, observations[index])


@kernel
def ask(
    summary: Summary,
    options: np.ndarray,
    observations: np.ndarray,
    features: np.ndarray,
    masks: np.ndarray,
    asked: np.ndarray,
) -> int:
    """Write a row for each fleet's next aircraft that has a slot to use, and count the rows."""
    rows = 0
    for index in range(len(observations)):
        fleet, seen = summary.fleets[index], observations[index]
        while fleet.served < fleet.queued:
            tail = summary.queue[index, fleet.served]
            fleet.served += 1
            if _offer(summary, options, index, seen, tail, masks[rows]):
                describe(summary, index, seen, tail, features[rows])
                asked[rows] = index * summary.aircraft.shape[1] + tail
                rows += 1
                break
    return rows


@kernel
def _offer(
    summary: Summary, options: np.ndarray, index: int, seen: np.ndarray, tail: int, mask: np.ndarray
) -> bool:
    rules, fleet, aircraft = summary.rules[0], summary.fleets[index], summary.aircraft[index, tail]
    # Waiting is not offered where it is certain to ground the aircraft, nor is giving notice.
    overdue = aircraft.failed > rules.redundancy or (
        0 < rules.redundancy == aircraft.failed
        and summary.fails_in[index, tail, rules.redundancy - 1] + rules.grace_days <= 0
    )
    too_slow = overdue and rules.notice_days > 0 and fleet.generic_left > 0
    aircraft.own_room = 0 if too_slow else room_in_closing_slot(summary, index, seen, tail)
    room = aircraft.own_room or rules.components * _generic_may_pay(summary, index, tail)
    if not room:
        return False
    working = aircraft.unbooked - aircraft.failed if rules.replace_healthy else aircraft.worn
    for choice in range(len(mask)):
        good, bad = options[choice, 0], options[choice, 1]
        mask[choice] = good <= working and overdue <= bad <= aircraft.failed and good + bad <= room
    return True


@kernel
def _generic_may_pay(summary: Summary, index: int, tail: int) -> bool:
    """Not where a usable own slot comes before any failure, or where no grounding is in sight."""
    rules, fleet, aircraft = summary.rules[0], summary.fleets[index], summary.aircraft[index, tail]
    if not fleet.generic_left or aircraft.slack >= rules.horizon:
        return False
    wait = aircraft.slack - aircraft.margin
    fails_first = (
        aircraft.worn and summary.fails_in[index, tail, aircraft.failed] < wait + DOUBT_DAYS
    )
    # With units on lease, a spare is on the shelf for one morning only.
    passing_spare = summary.spares[index].shelf > 0 and summary.spares[index].leased > 0
    return aircraft.margin < 0 or fails_first or passing_spare


@kernel
def _risk_of_next_in_line(summary: Summary, index: int) -> float:
    """The chance that the next aircraft in line for today's slot does not last until its next."""
    fleet = summary.fleets[index]
    for tail in summary.queue[index, fleet.served : fleet.queued]:
        rival = summary.aircraft[index, tail]
        if rival.closing != NONE:
            sds = (rival.margin + 0.5) * SDS_TO_QUANTILE / max(rival.spread, 1e-6)
            return math.erfc(sds / math.sqrt(2)) / 2
    return 0.0


@kernel
def commit(
    summary: Summary,
    options: np.ndarray,
    asked: np.ndarray,
    choices: np.ndarray,
    displaced: np.ndarray,
) -> None:
    """Note the choices and take what they use. `displaced` gets the risk put on a rival."""
    for row in range(len(asked)):
        good, bad = options[choices[row], 0], options[choices[row], 1]
        if not good + bad:
            continue
        index, tail = divmod(asked[row], displaced.shape[1])
        fleet, aircraft = summary.fleets[index], summary.aircraft[index, tail]
        action = REPLACE_TODAY
        if aircraft.own_room:
            action = aircraft.closing + 1
            fleet.tasks_left -= good + bad
            fleet.visits_left -= 1 - aircraft.has_visit
            if not (fleet.tasks_left and fleet.visits_left):
                displaced[index, tail] = _risk_of_next_in_line(summary, index)
        else:
            fleet.generic_left -= 1
        for rank in range(aircraft.failed + good):
            if rank < bad or rank >= aircraft.failed:
                summary.actions[index, tail, summary.order[index, tail, rank]] = action
        aircraft.slack = summary.rules[0].horizon  # it is no longer anyone's rival
        take_spares(summary, index, good + bad)
