"""The paper's improved genetic algorithm (Section 4.2). A genome is Eq. 3's matrix, row by row."""

from typing import Any

import numpy as np
from pydantic import Field

from baselines.dispatch.plan import Mission, Plan
from baselines.settings import BaselineSettings
from fleet_env import Scenario
from fleet_env.dispatch.mission import SLACK_MINUTES
from fleet_env.runtime.compilation import jit


class GeneticSettings(BaselineSettings):
    """The first four defaults are the paper's. It gives no temperatures."""

    population: int = Field(default=100, ge=2, le=10_000)
    generations: int = Field(default=250, ge=1, le=100_000)
    crossover_rate: float = Field(default=0.97, ge=0, le=1)
    mutation_rate: float = Field(default=0.02, ge=0, le=1)
    temperature: float = Field(default=1.0, gt=0)
    cooling: float = Field(default=0.98, gt=0, lt=1)
    mutate_by_pair: bool = False
    """Take the mutation rate from the fitter of two parents, as Eq. 24 does, and not from one."""
    random_ties: bool = False
    """Choose at random among jobs that suit a station equally, as Step 5 does, not the first."""

    def tunable(self, scenario: Scenario) -> dict[str, list[Any]]:
        return {
            "mutation_rate": [0.005, 0.01, 0.02, 0.05, 0.1],
            "temperature": [0.03, 0.1, 0.3, 1.0, 3.0],
            "cooling": [0.9, 0.95, 0.98, 0.99],
        }


def evolve(mission: Mission, settings: GeneticSettings, rng: np.random.Generator) -> Plan:
    """The best plan met in any generation. It may break a risk limit, and then nobody flies."""
    return search(mission, settings, rng)[0]


def search(
    mission: Mission, settings: GeneticSettings, rng: np.random.Generator
) -> tuple[Plan, np.ndarray]:
    """That plan, and after each generation the least energy (Eq. 21) met so far."""
    mission = mission._replace(preparation=mission.preparation + SLACK_MINUTES)
    temperatures = settings.temperature * settings.cooling ** np.arange(settings.generations)
    renewed, stations, history = _run(
        mission,
        _orthogonal_start(mission, settings.population, rng),
        np.maximum(temperatures, 1e-9),
        settings.crossover_rate,
        settings.mutation_rate,
        settings.mutate_by_pair,
        settings.random_ties,
        rng,
    )
    return mission.plan(renewed, stations), history


def _orthogonal_start(mission: Mission, count: int, rng: np.random.Generator) -> np.ndarray:
    """Runs of a two-level orthogonal array, cut back to as many aircraft as will fly (Eq. 20)."""
    genes = mission.hazards.size
    size = 1 << max(genes, count - 1).bit_length()
    runs, factors = rng.permutation(size)[:count], 1 + rng.permutation(size - 1)[:genes]
    # Entry (i, j) of Sylvester's Hadamard matrix is the parity of the bits that i and j share.
    genomes = (np.bitwise_count(runs[:, None] & factors) % 2 == 1).reshape(
        count, *mission.hazards.shape
    )
    rank = np.argsort(rng.random(genomes.shape[:2]), axis=1)
    return genomes & (rank < mission.flying)[..., None]


@jit
def _run(
    mission: Mission,
    genomes: np.ndarray,
    temperatures: np.ndarray,
    crossover_rate: float,
    mutation_rate: float,
    by_pair: bool,
    random_ties: bool,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    energies, scratch = np.empty(len(genomes)), np.empty(genomes.shape[1])
    stations = np.zeros(genomes.shape[1], np.int64)
    least, best, best_stations = np.inf, genomes[0].copy(), stations.copy()
    history = np.empty(len(temperatures))
    for generation, temperature in enumerate(temperatures):
        for index, genome in enumerate(genomes):
            while not _assign_stations(mission, genome, stations, scratch, random_ties, rng):
                _drop_safest_renewal(mission, genome)
            energies[index] = _energy(mission, genome, scratch)
            if energies[index] < least:
                least, best, best_stations = energies[index], genome.copy(), stations.copy()
        history[generation] = least
        span = max(energies.max() - energies.min(), 1e-12)
        fitness = 1 - (energies - energies.min()) / span  # Eq. 22
        genomes = _breed(genomes, fitness, temperature, crossover_rate, mutation_rate, by_pair, rng)
    return best, best_stations, history


@jit
def _assign_stations(
    mission: Mission,
    genome: np.ndarray,
    stations: np.ndarray,
    durations: np.ndarray,
    random_ties: bool,
    rng: np.random.Generator,
) -> bool:
    """Section 4.2.2: start each station on the job nearest the mean load, then add the shortest."""
    stations[:], waiting = 0, 0
    for tail in range(len(genome)):
        durations[tail] = 0.0
        for module in range(genome.shape[1]):
            durations[tail] = max(durations[tail], genome[tail, module] * mission.minutes[module])
        waiting += durations[tail] > 0
    if durations.sum() > mission.stations * mission.preparation:
        return False
    for station in range(1, mission.stations + 1):
        left, aim = mission.preparation, durations.sum() / mission.stations
        while waiting:
            tail = _nearest_waiting(durations, stations, aim)
            if random_ties and aim > 0:
                tail = _any_as_near(durations, stations, aim, tail, rng)
            if durations[tail] > left:
                break
            stations[tail], left, aim, waiting = station, left - durations[tail], 0.0, waiting - 1
    return waiting == 0


@jit
def _nearest_waiting(durations: np.ndarray, stations: np.ndarray, aim: float) -> int:
    nearest, distance = 0, np.inf
    for tail in range(len(durations)):
        if durations[tail] > 0 and stations[tail] == 0 and abs(durations[tail] - aim) < distance:
            nearest, distance = tail, abs(durations[tail] - aim)
    return nearest


@jit
def _any_as_near(
    durations: np.ndarray, stations: np.ndarray, aim: float, nearest: int, rng: np.random.Generator
) -> int:
    distance, ties = abs(durations[nearest] - aim) + SLACK_MINUTES, 0
    for tail in range(len(durations)):
        if durations[tail] > 0 and stations[tail] == 0 and abs(durations[tail] - aim) <= distance:
            ties += 1
            if rng.random() * ties < 1:
                nearest = tail
    return nearest


@jit
def _drop_safest_renewal(mission: Mission, genome: np.ndarray) -> None:
    """Step 6's repair."""
    safest, least = (0, 0), np.inf
    for tail in range(genome.shape[0]):
        for module in range(genome.shape[1]):
            if genome[tail, module] and mission.hazards[tail, module] < least:
                safest, least = (tail, module), mission.hazards[tail, module]
    genome[safest] = False


@jit
def _energy(mission: Mission, genome: np.ndarray, hazards: np.ndarray) -> float:
    """Eq. 21. Risks span many decades, so a broken limit is measured by its logarithm."""
    cost = 0.0
    for tail in range(len(genome)):
        hazard = 0.0
        for module in range(genome.shape[1]):
            cost += genome[tail, module] * mission.costs[module]
            hazard += (not genome[tail, module]) * mission.hazards[tail, module]
        place = tail  # an insertion sort, for Eq. 11
        while place and hazards[place - 1] > hazard:
            hazards[place], place = hazards[place - 1], place - 1
        hazards[place] = hazard
    flown = hazards[: mission.flying]
    excess = _excess(flown.sum(), mission.mission_limit)
    for hazard in flown:
        excess += _excess(hazard, mission.aircraft_limit)
    return cost + excess * (1 + mission.costs.sum() * len(genome))


@jit
def _excess(hazard: float, limit: float) -> float:
    return 0.0 if hazard < limit else 1 + np.log10(hazard / limit) / 10


@jit
def _breed(
    genomes: np.ndarray,
    fitness: np.ndarray,
    temperature: float,
    crossover_rate: float,
    mutation_rate: float,
    by_pair: bool,
    rng: np.random.Generator,
) -> np.ndarray:
    """Roulette on annealed fitness (Eq. 23), one-point crossover, and mutation (Eq. 24)."""
    wheel, mean = np.exp((fitness - 1) / temperature).cumsum(), fitness.mean()
    parents = np.searchsorted(wheel, rng.random(len(genomes)) * wheel[-1])
    children = np.empty_like(genomes)
    old, new = genomes.reshape(len(genomes), -1), children.reshape(len(genomes), -1)
    genes, cut = old.shape[1], 0
    for child, parent in enumerate(parents):
        mate = parents[min(child ^ 1, len(parents) - 1)]
        fitter = max(fitness[parent], fitness[mate])
        if child % 2 == 0:
            rate = _adapted(crossover_rate, fitter, mean)
            cut = int(rng.random() * genes) if rng.random() < rate else genes
        for gene in range(genes):
            new[child, gene] = old[parent if gene < cut else mate, gene]
        rate = _adapted(mutation_rate, fitter if by_pair else fitness[parent], mean)
        gene = -1
        while rate > 1e-9 and (gene := gene + rng.geometric(rate)) < genes:
            new[child, gene] ^= True
    return children


@jit
def _adapted(rate: float, fitness: float, mean: float) -> float:
    """Eq. 24: the fitter than average, the less disturbed. The best fitness is 1."""
    return rate * (1 - fitness) / (1 - mean) if fitness > mean else rate
