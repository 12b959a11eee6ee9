"""The cooling MILP against the paper's literal model, and as the fleet grows."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice

from baselines import make_baseline
from baselines.catalogue import settings_of
from baselines.reliability.fast import plan_window
from baselines.reliability.literal import objective, solve_literal
from baselines.reliability.window import Visit, Window, build_windows
from benchmarks.measure import Row, duration, seconds_each
from fleet_env import Scenario, load_scenario
from fleet_env.fleet.scenario import OneKindScenario
from fleet_env.rollout import mornings, play
from fleet_env.scenarios.schema import as_number
from fleet_env.simulator import make_simulator

# Table 3 of de Pater and Mitici (2021): seconds for 60 months, by the number of aircraft.
PAPER_SECONDS = {13: 71, 30: 179, 60: 482, 90: 752, 120: 1239}
SEEDS = range(5)
ROUNDS = 3
WINDOW_STRIDE = 5  # the literal model takes minutes over a whole episode
SAME_OPTIMUM = 1e-3  # a ten-millionth of a replacement's price


def measure() -> Iterator[Row]:
    cooling = load_scenario("cooling", split="test")
    assert isinstance(cooling, OneKindScenario)
    yield _against_literal(cooling)
    yield from _by_fleet_size(cooling)


def _against_literal(scenario: OneKindScenario) -> Row:
    """Our time includes simulating and building the windows. The literal model's does not."""
    windows = list(_windows(scenario, SEEDS[0]))
    sample = windows[::WINDOW_STRIDE]
    turns = (sample[turn::ROUNDS] for turn in range(ROUNDS))
    solved: list[tuple[Window, tuple[float, list[Visit]] | None]] = []

    def solve_literally() -> float:
        some = next(turns)
        solved.extend((window, solve_literal(window)) for window in some)
        return len(some) / len(windows)

    ours, literal = seconds_each(
        partial(_play, scenario, SEEDS[:1]), solve_literally, rounds=ROUNDS, warm_up=False
    )
    for window, answer in solved:
        if not _same_optimum(window, answer[1] if answer else None):
            raise AssertionError(f"the literal model's {answer} differs from {plan_window(window)}")
    return Row(
        "one 60-month `milp` episode on cooling",
        duration(ours),
        f"the literal model, {duration(literal)} (from {len(sample)} of {len(windows)} windows)",
        literal / ours,
        at_least=10,
    )


def _windows(scenario: OneKindScenario, seed: int) -> Iterator[Window]:
    """Those that `milp` plans in an episode."""
    policy, settings = make_baseline("milp", scenario), settings_of("milp", scenario)
    episode = mornings(policy, make_simulator(scenario, 1), [seed])
    for morning in islice(episode, 0, scenario.days, settings.period_days):
        seen = policy.layout.read(morning.observations)
        yield from build_windows(
            scenario, seen, settings.window_days, settings.risk, settings.quiet_risk
        )


def _same_optimum(window: Window, literal: list[Visit] | None) -> bool:
    """Where the literal model has no plan, ours must say that it is late."""
    plan = plan_window(window)
    if plan.late != (literal is None):
        return False
    return (
        literal is None
        or abs(objective(window, plan.visits) - objective(window, literal)) <= SAME_OPTIMUM
    )


def _by_fleet_size(cooling: OneKindScenario) -> Iterator[Row]:
    works = [partial(_play, _scaled(cooling, aircraft), SEEDS) for aircraft in PAPER_SECONDS]
    seconds = seconds_each(*works, rounds=ROUNDS, warm_up=False)
    for (aircraft, paper), ours in zip(PAPER_SECONDS.items(), seconds, strict=True):
        yield Row(
            f"the same with {aircraft} aircraft, mean of {len(SEEDS)} seeds",
            duration(ours),
            f"the paper, {paper:,} s",
            ours,
            unit=" s",
        )
    yield Row(
        "120 aircraft against 13",
        duration(seconds[-1]),
        f"13 aircraft, {duration(seconds[0])}",
        seconds[-1] / seconds[0],
        at_most=15,
    )


def _scaled(cooling: OneKindScenario, aircraft: int) -> Scenario:
    """Spares and places in the generic slot grow with the fleet, as in Section 5.3."""
    spares, places = (
        round(as_number(each) * aircraft / cooling.aircraft)
        for each in (cooling.spares, cooling.slots.generic_aircraft)
    )
    return load_scenario(
        cooling, aircraft=aircraft, spares=spares, slots={"generic_aircraft": places}
    )


def _play(scenario: Scenario, seeds: Sequence[int]) -> int:
    """One episode at a time, so that none gains from a batch."""
    for seed in seeds:
        play(make_baseline("milp", scenario), scenario, [seed])
    return len(seeds)
