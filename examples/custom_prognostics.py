"""Your own prognostic model, on invented wear. Usage: python custom_prognostics.py [EPISODES]"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from fleet_bench.evaluation import benchmark
from fleet_env import LifeBank, Lives, load_scenario


def forecasts(rng: np.random.Generator) -> np.ndarray:
    """One life's daily (RUL, 5%, 95%). It fails at wear 1, and the model extends the mean rate."""
    wear = rng.gamma(2, rng.uniform(1 / 600, 1 / 300), 2000).cumsum()
    wear = wear[wear < 1]
    rul = (1 - wear) / (wear / np.arange(1, len(wear) + 1))
    return np.outer(rul, [1, 0.7, 1.4])


def main(episodes: int = 50) -> None:
    rng = np.random.default_rng(0)
    train, test = (Lives.from_forecasts([forecasts(rng) for _ in range(200)]) for _ in range(2))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "bank.npz")
        LifeBank(train, test, "Invented Gamma wear.").save(path)
        lives = {"source": "file", "path": path}
        scenario = load_scenario("engines", lives=lives, days=1000, split="test")
        results = benchmark(
            scenario, ["corrective", "preventive", "alarm"], episodes=episodes, workers=1
        )
    for name, agent in results["agents"].items():
        print(f"{name}: {agent['metrics']['cost']['mean']:.0f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
