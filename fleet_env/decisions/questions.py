"""Which question comes next, and what its answer leaves for the others.

It reads only observations, so the environment and `DecisionPolicy` ask the same questions.
"""

from typing import NamedTuple

import numpy as np

from fleet_env.decisions.constants import constants_of
from fleet_env.decisions.features import MEMORY_DAYS, describe
from fleet_env.decisions.ranking import (
    most_urgent_kind,
    rank_fleet,
    rank_parts,
    room_in_closing_slot,
    take_spares,
)
from fleet_env.decisions.summary import Summary, SummarySettings, of_kind
from fleet_env.errors import InputError, quote
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.fleet.state import NONE, REPLACE_TODAY
from fleet_env.runtime.compilation import kernel
from fleet_env.scenarios.schema import Scenario


class View(NamedTuple):
    summary: Summary
    constants: np.ndarray  # (kind, aircraft)

    @classmethod
    def allocate(cls, scenario: FleetScenario, fleets: int, skip: bool) -> "View":
        return cls(new_summary(scenario, fleets, skip), constants_of(scenario))


def new_summary(scenario: FleetScenario, fleets: int, skip: bool) -> Summary:
    settings = SummarySettings(None, MEMORY_DAYS, by_age=True, skip=skip)
    return Summary.allocate(scenario, settings, fleets)


def require_fleet(scenario: Scenario, skip: bool) -> FleetScenario:
    if not isinstance(scenario, FleetScenario):
        raise InputError(
            f"scenario {scenario.name} is a {scenario.kind} problem, and the decision view is for "
            "fleets; the ppo learner takes any scenario"
        )
    if not isinstance(skip, bool):
        raise InputError(f"skip = {quote(skip)}: should be True or False")
    return scenario


def as_answers(given: object, count: int) -> np.ndarray:
    """That many of 0 or 1 in the form that a kernel takes, or an error that says what is wrong."""
    try:
        answers = np.asarray(given)
    except (ValueError, TypeError, RuntimeError):
        raise InputError(f"the answers {quote(given)} are no array of 0 and 1") from None
    if answers.shape not in ((count,), (count, 1)) and (answers.ndim or count != 1):
        raise InputError(f"the answers have shape {answers.shape}; it should be ({count},)")
    yes = answers == 1
    if answers.dtype.kind not in "biuf" or np.count_nonzero(answers) != np.count_nonzero(yes):
        stray = answers[~yes & (answers != 0)].ravel()[0]
        raise InputError(f"an answer is {quote(np.asarray(stray).item())}; it should be 0 or 1")
    return yes.reshape(count)


@kernel
def ask(view: View, index: int, seen: np.ndarray, row: np.ndarray) -> bool:
    """Describe one fleet's next question in `row`. False if today has no more."""
    whole, fleet = view.summary, view.summary.fleets[index]
    while fleet.tail == NONE or not _choose_kind(whole, index):
        if fleet.tail != NONE and not fleet.generic:
            _offer_generic_slot(whole, index, seen)
        elif fleet.served < fleet.queued:
            fleet.tail = whole.queue[index, fleet.served]
            fleet.served += 1
            _offer_own_slot(whole, index, seen)
        else:
            fleet.tail = NONE
            return False
    describe(whole, view.constants, index, seen, row)
    return True


@kernel
def _choose_kind(whole: Summary, index: int) -> bool:
    """The most urgent that has a part to ask about for this slot, if any has."""
    fleet, least = whole.fleets[index], np.inf
    for kind in range(len(whole.aircraft)):
        aircraft = whole.aircraft[kind, index, fleet.tail]
        has_room = fleet.generic or fleet.accepted < aircraft.own_room
        is_open = aircraft.rank < aircraft.unbooked and (aircraft.leads or fleet.paid)
        if has_room and is_open and aircraft.urgency < least:
            fleet.kind, least = kind, aircraft.urgency
    return least < np.inf


@kernel
def _offer_own_slot(whole: Summary, index: int, seen: np.ndarray) -> None:
    fleet = whole.fleets[index]
    fleet.generic, fleet.accepted = 0, 0
    fleet.paid = whole.aircraft[0, index, fleet.tail].has_visit
    room = room_in_closing_slot(of_kind(whole, 0), index, seen, fleet.tail)
    first = most_urgent_kind(whole, index, fleet.tail)
    for kind in range(len(whole.aircraft)):
        aircraft = whole.aircraft[kind, index, fleet.tail]
        rules = whole.rules[kind, 0]
        is_worn = aircraft.worn > 0 or aircraft.failed >= max(1, rules.redundancy)
        aircraft.own_room, aircraft.rank = room, 0
        aircraft.leads = kind == first or is_worn or not rules.skip


@kernel
def _offer_generic_slot(whole: Summary, index: int, seen: np.ndarray) -> None:
    fleet = whole.fleets[index]
    fleet.generic, fleet.accepted, fleet.paid = 1, 0, False
    for kind in range(len(whole.aircraft)):
        aircraft = whole.aircraft[kind, index, fleet.tail]
        rules = whole.rules[kind, 0]
        # With room in an own slot today, the simulator would put the part there.
        has_own = seen[rules.at_slot_room + fleet.tail * rules.columns] > 0
        can_wait = aircraft.slack >= rules.horizon or aircraft.margin >= aircraft.spread
        is_free = fleet.generic_left > 0 and rules.generic_aircraft > 0
        aircraft.own_room, aircraft.rank = 0, 0
        aircraft.leads = is_free and not has_own and not (rules.skip and can_wait)


@kernel
def record_answer(whole: Summary, index: int, seen: np.ndarray, yes: bool) -> None:
    fleet = whole.fleets[index]
    tail, summary = fleet.tail, of_kind(whole, fleet.kind)
    rules, aircraft = summary.rules[0], summary.aircraft[index, tail]
    if not yes:
        last_alike = aircraft.failed if aircraft.rank < aircraft.failed else aircraft.unbooked
        aircraft.rank = last_alike if rules.skip else aircraft.rank + 1
        return
    position, is_first = summary.order[index, tail, aircraft.rank], not fleet.paid
    if fleet.generic:
        summary.actions[index, tail, position] = REPLACE_TODAY
        fleet.generic_left -= is_first
    else:
        summary.actions[index, tail, position] = aircraft.closing + 1
        fleet.visits_left -= is_first
        fleet.tasks_left -= 1
    fleet.accepted, fleet.paid = fleet.accepted + 1, True
    take_spares(summary, index, 1)
    rank_parts(summary, index, seen, tail)  # which moves the next part up to this rank
    for kind in range(len(whole.rules) * is_first):
        if kind != fleet.kind:  # what was not worth a visit may be worth sharing one
            whole.aircraft[kind, index, tail].rank = 0


@kernel
def ask_all(
    view: View, observations: np.ndarray, fleets: np.ndarray, answers: np.ndarray, rows: np.ndarray
) -> int:
    """Take these fleets' answers, or with none start their day, and put their next questions.

    The fleets that still have one move to the front of `fleets`, and their number is returned.
    """
    count = 0
    for place in range(len(fleets)):
        index = fleets[place]
        if len(answers):
            record_answer(view.summary, index, observations[index], answers[place])
        else:
            rank_fleet(view.summary, index, observations[index])
        if ask(view, index, observations[index], rows[count]):
            fleets[count] = index
            count += 1
    return count
