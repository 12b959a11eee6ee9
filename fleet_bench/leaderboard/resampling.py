"""Play agents on resampled test splits, to see how far a result rests on a few real units."""

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fleet_bench.jobs.agent_specs import AgentSpec
from fleet_bench.jobs.episodes import FORMAT, VERSION, episode_seeds
from fleet_bench.jobs.workers import Progress, Workers, in_batches, run_unsaved
from fleet_env.files.storage import open_archive, require_arrays, save_archive
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.fleet.simulator import FleetSimulator
from fleet_env.fleet.start import possible_remaining_lives
from fleet_env.prognostics.bank import Lives
from fleet_env.prognostics.noise import blur
from fleet_env.prognostics.sources import load_banks, own_lives_digest
from fleet_env.rollout import policy_seeds

REAL_SOURCES = ("cmapss", "cmapss-lstm", "file", "forecasts", "histories")
# Small banks differ by more than their episodes do, so a few episodes of each show it.
UNITS_A_BANK = 5
EPISODES_A_BANK = 2  # the fewest that tell the two apart
BANKS_A_JOB = 30


class Resampling:
    """So many small banks, drawn from each kind of part whose lives are real units."""

    def __init__(self, scenario: FleetScenario, banks: int, seed: int) -> None:
        self.scenario, self.banks, self.seed = scenario, banks, seed
        kinds = zip(scenario.part_kinds.values(), load_banks(scenario), strict=True)
        self._counts = [
            len(getattr(bank, scenario.split)) * (kind.lives.source in REAL_SOURCES)
            for kind, bank in kinds
        ]
        self.units = min((count for count in self._counts if count > 1), default=0)

    @property
    def variance_scale(self) -> float:
        """From the variance between these banks to that between new samples of the full size."""
        return min(UNITS_A_BANK, self.units) / (self.units - 1)

    def picks(self) -> list[np.ndarray | None]:
        """For each real kind, (bank, unit). All units are drawn as equally often as they can be."""
        rng, found = np.random.default_rng(self.seed), list[np.ndarray | None]()
        for count in self._counts:
            size = round(count * min(1, UNITS_A_BANK / self.units))
            drawn = rng.permutation(np.resize(rng.permutation(count), self.banks * size))
            found.append(drawn.reshape(self.banks, size) if count > 1 else None)
        return found

    def play(
        self, agents: Sequence[AgentSpec], workers: Workers, store: Path, on_progress: Progress
    ) -> dict[str, np.ndarray]:
        """Each agent's costs as (bank, episode). Finished batches are kept in `store`."""
        batches = in_batches(range(self.banks), BANKS_A_JOB)
        jobs = [(self.scenario, self, agent, banks) for agent in agents for banks in batches]
        paths = [store / self._file_name(agent, banks) for _, _, agent, banks in jobs]
        for index, costs in run_unsaved(_play, jobs, paths, workers, on_progress):
            header = {"agent": jobs[index][2].name, "seconds": 0, "deciding_seconds": 0}
            save_archive(paths[index], FORMAT, VERSION, header, {"cost": costs})
        kept = [_load(path, len(job[-1])) for path, job in zip(paths, jobs, strict=True)]
        table = np.concatenate(kept).reshape(len(agents), self.banks, EPISODES_A_BANK)
        return {agent.name: costs for agent, costs in zip(agents, table, strict=True)}

    def _file_name(self, agent: AgentSpec, banks: Sequence[int]) -> str:
        world = self.scenario.model_dump_json(exclude={"agents"}, exclude_defaults=True)
        origin = [world, own_lives_digest(self.scenario), agent.identity, self.seed, self.banks]
        text = json.dumps([*origin, list(banks)], sort_keys=True)
        return f"resampled-{hashlib.sha256(text.encode()).hexdigest()[:24]}.npz"


def _load(path: Path, banks: int) -> np.ndarray:
    with open_archive(path, FORMAT, VERSION) as (_, totals):
        require_arrays(totals, {"cost": (banks * EPISODES_A_BANK,)})
        return totals["cost"]


def _simulators(resampling: Resampling, banks: Sequence[int]) -> list[FleetSimulator]:
    scenario, picks = resampling.scenario, resampling.picks()
    whole = [getattr(bank, scenario.split) for bank in load_banks(scenario)]
    remaining = possible_remaining_lives(scenario, whole)
    seen = [
        blur(lives, scenario.forecast_noise, kind.lives.horizon)
        for lives, kind in zip(whole, scenario.part_kinds.values(), strict=True)
    ]

    def chosen(bank: int) -> list[Lives]:
        return [
            lives if units is None else _subset(lives, units[bank])
            for lives, units in zip(seen, picks, strict=True)
        ]

    return [FleetSimulator(scenario, EPISODES_A_BANK, chosen(bank), remaining) for bank in banks]


def _subset(lives: Lives, units: np.ndarray) -> Lives:
    return Lives(lives.length[units], lives.onset[units], lives.first_row[units], lives.forecasts)


def _play(
    scenario: FleetScenario, resampling: Resampling, agent: AgentSpec, banks: Sequence[int]
) -> np.ndarray:
    """Each bank needs its own simulator, but the agent is far quicker on one batch for all."""
    simulators, policy = _simulators(resampling, banks), agent.make(scenario)
    all_seeds = episode_seeds(resampling.seed, resampling.banks * EPISODES_A_BANK)
    seeds = np.reshape(all_seeds, (-1, EPISODES_A_BANK))[list(banks)]
    seen = [
        simulator.reset([np.random.default_rng(seed) for seed in own])
        for simulator, own in zip(simulators, seeds, strict=True)
    ]
    policy.reset(policy_seeds(seeds.ravel().tolist()))
    for _ in range(scenario.days):
        masks = np.concatenate([simulator.masks() for simulator in simulators])
        actions = np.reshape(policy.act(np.concatenate(seen), masks), (*seeds.shape, -1))
        seen = [each.step(own)[0] for each, own in zip(simulators, actions, strict=True)]
    return np.concatenate([simulator.metrics()["cost"] for simulator in simulators])
