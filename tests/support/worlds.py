import numpy as np

from fleet_env import LifeBank, Lives, load_scenario


def exact_lives(lengths):
    """Lives whose forecast is always the truth."""
    return Lives.from_forecasts([np.arange(n)[::-1, None].repeat(3, axis=1) for n in lengths])


def save_bank(folder, lengths):
    path = folder / f"bank-{'-'.join(map(str, lengths))}.npz"
    lives = exact_lives(lengths)
    LifeBank(lives, lives).save(path)
    return path


def toy(folder, lengths, **overrides):
    """The cooling scenario on lives of the given lengths, all new, with an own slot every day."""
    plain = load_scenario(
        "cooling",
        aircraft=1,
        days=50,
        system={"initial_age": [0, 0]},
        slots={"spacing": "uniform", "mean_gap": 1},
        lives={"source": "file", "path": save_bank(folder, lengths)},
    )
    return load_scenario(plain, **overrides)


def random_scenario(seed, bank, **overrides):
    """A small fleet with a random mix of every feature, and tight limits."""
    rng = np.random.default_rng(seed)

    def between(low, high):
        return int(rng.integers(low, high + 1))

    def limit(low, high):
        return "unlimited" if rng.random() < 0.35 else between(low, high)

    components, min_gap, known_days = between(1, 4), between(1, 3), between(4, 20)
    scenario = load_scenario(
        "cooling",
        days=60,
        aircraft=between(1, 5),
        components=components,
        spares=limit(0, 3),
        repair_days=between(1, 12),
        forecast=str(rng.choice(["model", "perfect"])),
        system={
            "required": between(1, components),
            "grace_days": limit(0, 4),
            "replace_on_failure": bool(rng.random() < 0.4),
            "initial_age": [0, between(0, 10)],
        },
        slots={
            "spacing": str(rng.choice(["uniform", "geometric", "timetable"])),
            "timetable": {
                "cycle_days": 9,
                "trips": [[30, 50], [70, 130], [140, 200]],
                "min_ground_hours": 15,
            },
            "min_gap": min_gap,
            "mean_gap": min_gap + between(0, 6) / 2,
            "known_days": known_days,
            "listed": between(1, 4),
            "notice_days": between(0, 1) * between(1, 3),
            "tasks_per_day": limit(1, 3),
            "tasks_per_visit": limit(1, 2),
            "aircraft_per_day": limit(1, 2),
            "generic_aircraft": limit(0, 2),
        },
        costs={name: between(1, 1000) for name in load_scenario("cooling").costs.model_dump()},
        lives={"source": "file", "path": bank, "horizon": 40},
    )
    return load_scenario(scenario, **overrides)


def random_action(rng, scenario, share=0.3):
    """Ignores the mask."""
    counts = scenario.choice_counts
    return rng.integers(counts) * (rng.random(len(counts)) < share)


def random_dispatch(seed, **overrides):
    """A few aircraft with short lives, tight stations and loose or tight limits."""
    rng = np.random.default_rng(seed)
    aircraft, modules = int(rng.integers(1, 5)), int(rng.integers(1, 4))
    mean = rng.uniform(0, 25, (aircraft, modules))
    scenario = load_scenario(
        "dispatch",
        days=60,
        aircraft=aircraft,
        flying=rng.integers(1, aircraft + 1),
        stations=rng.integers(4),
        preparation_minutes=rng.choice([25, 40, 60]),
        aircraft_risk=10 ** -rng.uniform(1, 6),
        mission_risk=10 ** -rng.uniform(1, 6),
        risk_model=rng.choice(["before_end", "during_mission"]),
        modules={
            "names": list("ABC"[:modules]),
            "minutes": rng.choice([10, 15, 20, 30], modules).tolist(),
            "costs": rng.integers(1, 100, modules).tolist(),
        },
        start={
            "mean": mean.tolist(),
            "variance": (mean * rng.uniform(0.2, 1, mean.shape)).tolist(),
        },
    )
    return load_scenario(scenario, **overrides)
