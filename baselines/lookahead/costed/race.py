"""Race an aircraft's choices on sampled futures. The rule's wins unless it is clearly beaten."""

import numpy as np

from baselines.lookahead.costed.outlook import Aircraft
from baselines.lookahead.costed.rollout import Rollout, roll_out
from baselines.lookahead.costed.search import Search, aircraft_view
from baselines.lookahead.costed.values import Values
from baselines.lookahead.futures import SAMPLE, Morning, add_rivals, draw_remaining_lives, lay_out
from baselines.lookahead.precedents import Precedents
from fleet_env.fleet.state import LEAVE
from fleet_env.fleet.world import World
from fleet_env.runtime.compilation import kernel
from fleet_env.runtime.draws import uniform
from fleet_env.scenarios.schema import UNLIMITED

HEAT = 8  # samples between the times that beaten choices are dropped
# Each choice's costs less those of the rule's, summed over the samples.
SCORE = np.dtype([("sum", "f8"), ("squares", "f8"), ("margin", "f8"), ("running", "i8")])


@kernel
def race(
    world: World,
    values: Values,
    precedents: Precedents,
    search: Search,
    rollout: Rollout,
    morning: Morning,
    keys: np.ndarray,
    scores: np.ndarray,
) -> int:
    """Play the choices on the same futures, and return the one to take. It spoils the outlooks."""
    fleet, tail = search.progress[0].fleet, search.progress[0].tail
    aircraft = aircraft_view(values, search, tail, search.outlooks[tail])
    _start_race(aircraft, search.choices, scores)
    _expect_rivals(world, aircraft, search.unit_days, tail, rollout.rival_demand)
    # The imagined aircraft is number 0, and has to meet its own calendar.
    at = tail % max(1, len(world.cycles))
    rules, kinds, wear, lives, forecasts, cycles, gaps, blank, scales = world
    own = World(
        rules, kinds, wear, lives, forecasts, cycles[at : at + 1], gaps[at : at + 1], blank, scales
    )
    state, key, best = rollout.state, keys[fleet], 0
    for sample in range(search.samples):
        sample_key, by_rule = np.uint64(uniform(key, SAMPLE, tail, 0, sample) * 2**53), 0.0
        for number, score in enumerate(scores):
            if not score.running:
                continue
            lay_out(own, morning, fleet, tail, state, sample_key)
            draw_remaining_lives(own, precedents, morning, fleet, tail, state, key, _spread(sample))
            if rules[0].slots_limited:
                add_rivals(own, search.bookings, tail, search.rival_rate, state)
            for position, choice in enumerate(search.choices[number]):
                rollout.action[position] = choice
            cost = roll_out(own, rollout, aircraft)
            by_rule = by_rule if number else cost
            score.sum += cost - by_rule
            score.squares += (cost - by_rule) ** 2
        if (sample + 1) % HEAT == 0 or sample + 1 == search.samples:
            best = _judge(scores, sample + 1)
    return best


@kernel
def _expect_rivals(
    world: World, aircraft: Aircraft, unit_days: np.ndarray, own_tail: int, demand: np.ndarray
) -> None:
    """Parts take spares when they are due, and others at random make up the usual demand."""
    days = len(demand)
    for number, kind in enumerate(world.kinds):
        if kind.spares == UNLIMITED:
            continue
        unknown = aircraft.terms[number].demand * (len(unit_days) - 1) * days
        demand[:, number] = 0
        for tail in range(len(unit_days)):
            for due in unit_days[tail, kind.first : kind.stop]:
                if tail != own_tail and max(due, 1) < days:
                    demand[int(max(due, 1)), number] += 1
                    unknown -= 1
        for day in range(days):  # the sooner a need, the likelier it is to be known
            demand[day, number] += max(unknown, 0) * 2 * day / days**2


@kernel
def _spread(sample: int) -> float:
    """Van der Corput's sequence, whose first terms cover 0 to 1 evenly however few they are."""
    share, step = 0.0, 0.5
    while sample:
        share, step, sample = share + step * (sample & 1), step / 2, sample >> 1
    return share


@kernel
def _start_race(aircraft: Aircraft, choices: np.ndarray, scores: np.ndarray) -> None:
    """The samples can miss a failure that the rule foresees, so leaving a part is charged half."""
    for number, score in enumerate(scores):
        score.sum, score.squares, score.margin, score.running = 0, 0, 0, True
        for position, outlook in enumerate(aircraft.outlooks):
            left = choices[0, position] != LEAVE and choices[number, position] == LEAVE
            if left and not aircraft.terms[aircraft.kind_of[position]].by_age:
                score.margin = max(score.margin, outlook.stake / 2)


@kernel
def _judge(scores: np.ndarray, samples: int) -> int:
    """Drop the choices that the rule's has beaten, and return the best that clearly beats it."""
    best, least, running = 0, 0.0, 0
    for number in range(1, len(scores)):
        score = scores[number]
        error = np.sqrt(max(0.0, score.squares - score.sum**2 / samples))  # of the sum
        score.running &= score.sum < error / 2
        running += score.running
        if score.running and score.sum + error + score.margin < least:
            best, least = number, score.sum + error + score.margin
    scores[0].running = running > 0
    return best
