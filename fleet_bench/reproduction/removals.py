"""Play the alarm policy, and record each engine that comes off the wing."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from baselines.alarm import Alarm
from baselines.catalogue import settings_of
from fleet_bench.jobs.workers import in_batches, join_batches, run_jobs
from fleet_bench.reproduction.figures import Run
from fleet_env import Lives
from fleet_env.fleet.observation import Observation
from fleet_env.fleet.scenario import OneKindScenario
from fleet_env.fleet.simulator import FleetSimulator
from fleet_env.rollout import mornings

EPISODES_PER_BATCH = 100


class Record(NamedTuple):
    totals: dict[str, np.ndarray]  # by episode
    removals: dict[str, np.ndarray]  # by removal; `first_row` tells the life bank's engines apart


class _TargetKeeper(Alarm):
    """Remembers the target day that each engine had when its booking could last be moved."""

    def reset(self, seeds: Sequence[int]) -> None:
        super().reset(seeds)
        self.target_day = np.zeros((len(seeds), self.scenario.aircraft, self.scenario.components))

    def targets(self, seen: Observation) -> np.ndarray:
        targets, movable = (
            super().targets(seen),
            seen.booking_wait >= self.scenario.slots.notice_days,
        )
        self.target_day[movable] = self._today + targets[movable]
        return targets


def record_removals(scenario: OneKindScenario, lives: Lives, run: Run) -> Record:
    jobs = [(scenario, lives, each) for each in in_batches(run.seeds, EPISODES_PER_BATCH)]
    parts = []
    for part in run_jobs(_record_batch, jobs, run.workers):
        parts.append(part)
        run.on_progress(len(parts), len(jobs))
    return Record(*map(join_batches, zip(*parts, strict=True)))


def _record_batch(scenario: OneKindScenario, lives: Lives, seeds: Sequence[int]) -> Record:
    policy = _TargetKeeper(scenario, settings_of("alarm", scenario))
    simulator = FleetSimulator(scenario, len(seeds), [lives])
    days, yesterday = [], None
    for day, _ in enumerate(mornings(policy, simulator, seeds), -1):
        parts = simulator.state.parts
        if yesterday is not None:
            drawn, fails_on, first_row, target_day = yesterday
            removed = parts["lives_drawn"] > drawn
            # A task comes before the day's flight, and a failure's new engine flies the day after.
            failed = parts["installed_on"][removed] > day
            fleets = np.nonzero(removed)[0]
            days.append(
                (
                    fleets,
                    failed,
                    first_row[removed],
                    fails_on[removed] - day,
                    day - target_day[removed],
                )
            )
        kept = (parts["lives_drawn"], parts["fails_on"], parts["first_row"], policy.target_day)
        yesterday = [each.copy() for each in kept]
    fleets, failed, first_row, wasted, late = map(np.concatenate, zip(*days, strict=True))
    late_tasks = np.bincount(fleets[~failed & (late > 0)], minlength=len(seeds))
    return Record(
        simulator.metrics() | {"late_tasks": late_tasks},
        {"failed": failed, "first_row": first_row, "wasted_life": wasted, "days_late": late},
    )
