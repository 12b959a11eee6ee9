"""Which question comes next, and what its answer leaves for the others.

It reads only observations, so the environment and `DecisionPolicy` ask the same questions.
"""

from typing import NamedTuple

import numpy as np

from fleet_env.decisions.features import MEMORY_DAYS, constants_of, describe
from fleet_env.decisions.ranking import rank_fleet, rank_parts, room_in_closing_slot, take_spares
from fleet_env.decisions.summary import Summary, SummarySettings
from fleet_env.errors import InputError, quote
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.fleet.state import NONE, REPLACE_TODAY
from fleet_env.runtime.compilation import kernel
from fleet_env.scenarios.schema import Scenario


class View(NamedTuple):
    summary: Summary
    constants: np.ndarray  # one record

    @classmethod
    def allocate(cls, scenario: FleetScenario, fleets: int, skip: bool) -> "View":
        return cls(new_summary(scenario, fleets, skip), constants_of(scenario))


def new_summary(scenario: FleetScenario, fleets: int, skip: bool) -> Summary:
    limited = scenario.spares != "unlimited"
    settings = SummarySettings(None, MEMORY_DAYS, watch_spares=limited, by_age=True, skip=skip)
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
    summary, fleet = view.summary, view.summary.fleets[index]
    while fleet.tail == NONE or not _is_open(summary, index):
        if fleet.tail != NONE and not fleet.generic:
            _offer_generic_slot(summary, index, seen)
        elif fleet.served < fleet.queued:
            fleet.tail = summary.queue[index, fleet.served]
            fleet.served += 1
            fleet.rank, fleet.generic, fleet.accepted = 0, 0, 0
            room = room_in_closing_slot(summary, index, seen, fleet.tail)
            summary.aircraft[index, fleet.tail].own_room = room
        else:
            fleet.tail = NONE
            return False
    describe(summary, view.constants[0], index, seen, row)
    return True


@kernel
def _is_open(summary: Summary, index: int) -> bool:
    fleet = summary.fleets[index]
    aircraft = summary.aircraft[index, fleet.tail]
    return fleet.rank < aircraft.unbooked and (fleet.generic or fleet.accepted < aircraft.own_room)


@kernel
def _offer_generic_slot(summary: Summary, index: int, seen: np.ndarray) -> None:
    rules, fleet = summary.rules[0], summary.fleets[index]
    aircraft = summary.aircraft[index, fleet.tail]
    # With room in an own slot today, the simulator would put the part there.
    offered = fleet.generic_left and not seen[rules.at_slot_room + fleet.tail * rules.columns]
    if rules.skip and (aircraft.slack >= rules.horizon or aircraft.margin >= aircraft.spread):
        offered = False
    fleet.rank, fleet.generic, fleet.accepted = 0 if offered else rules.components, 1, 0
    aircraft.own_room = 0


@kernel
def record_answer(summary: Summary, index: int, seen: np.ndarray, yes: bool) -> None:
    rules, fleet = summary.rules[0], summary.fleets[index]
    tail, aircraft = fleet.tail, summary.aircraft[index, fleet.tail]
    if not yes:
        last_alike = aircraft.failed if fleet.rank < aircraft.failed else aircraft.unbooked
        fleet.rank = last_alike if rules.skip else fleet.rank + 1
        return
    position, is_first = summary.order[index, tail, fleet.rank], fleet.accepted == 0
    if fleet.generic:
        summary.actions[index, tail, position] = REPLACE_TODAY
        fleet.generic_left -= is_first
    else:
        summary.actions[index, tail, position] = aircraft.closing + 1
        fleet.visits_left -= is_first
        fleet.tasks_left -= 1
    fleet.accepted += 1
    take_spares(summary, index, 1)
    rank_parts(summary, index, seen, tail)  # which moves the next part up to this rank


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
