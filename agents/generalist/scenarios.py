"""Draw the fleet scenarios that the generalist trains on. Costs are in replacements."""

import math
from functools import cache
from typing import Any

import numpy as np

from fleet_env import load_scenario
from fleet_env.fleet.scenario import FleetScenario
from fleet_env.prognostics.sources import load_bank

DAYS = 36_500  # so that a scenario is replaced before its episodes end
# How often each source of lives is drawn, and how often its failed parts then stay in place.
SOURCES = {
    "weibull": (0.2, 0.3),
    "cooling": (0.44, 0.92),
    "engines": (0.24, 0.1),
    "brakes": (0.12, 0.05),
}


class _Draws:
    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng

    def chance(self, probability: float) -> bool:
        return bool(self.rng.random() < probability)

    def between(self, low: float, high: float) -> float:
        """Uniform on a logarithmic scale."""
        return math.exp(self.rng.uniform(math.log(low), math.log(high)))

    def whole(self, low: float, high: float) -> int:
        return round(self.between(low, high))

    def one_of(self, *choices: Any) -> Any:
        return choices[self.rng.integers(len(choices))]


def random_scenario(rng: np.random.Generator) -> FleetScenario:
    """A fleet on the train split, with 1 to 3 kinds of part."""
    draw = _Draws(rng)
    gap = 1 if draw.chance(0.22) else draw.whole(3, 25)
    sources = [_source(draw, gap) for _ in range(draw.one_of(1, 1, 1, 1, 1, 1, 1, 2, 2, 3))]
    only_cooling = set(sources) == {"cooling"}
    # Where aircraft do not interact, one teaches as much as many, and with far less noise.
    is_alone = draw.chance(0.6 if gap == 1 else 0.08 if only_cooling else 0.3)
    aircraft = 1 if is_alone else draw.whole(2, 10) if gap == 1 else draw.whole(5, 30)
    kinds = [_kind(draw, source, aircraft, gap) for source in sources]
    for kind, _ in kinds[1:]:
        factor = draw.between(0.5, 2)
        kind["costs"] = {name: factor * cost for name, cost in kind["costs"].items()}
    slots = _slots(draw, gap, 0.45 if "engines" in sources and gap > 1 else 0.15)
    if not is_alone:
        demand = aircraft * sum(kind["components"] / life for kind, life in kinds)
        slots |= _capacity(draw, demand, slots["notice_days"] > 0)
    has_visit_cost = draw.chance(0.9 if len(kinds) > 1 else 0.25 if only_cooling else 0.7)
    visit = draw.between(0.2, 3) * has_visit_cost
    generic = 100 if slots["notice_days"] and draw.chance(0.6) else visit + draw.between(0.4, 4)
    values = {
        "name": "random",
        "version": 2,
        "days": DAYS,
        "aircraft": aircraft,
        "forecast": "perfect" if draw.chance(0.08) else "model",
        "slots": slots,
        "costs": {
            "own_slot": visit,
            "generic_slot": generic * (slots["generic_aircraft"] != 0 or draw.chance(0.4)),
            "unscheduled_visit": visit * draw.between(0.7, 3),
            "aog_day": draw.between(1.5, 12),
        },
        "parts": {f"kind{number}": kind for number, (kind, _) in enumerate(kinds)},
    }
    if "weibull" not in sources and draw.chance(0.2):
        values["forecast_noise"] = draw.between(0.1, 0.5)
    scenario = load_scenario(values)
    assert isinstance(scenario, FleetScenario)
    return scenario


def _source(draw: _Draws, gap: int) -> str:
    if gap == 1 and draw.chance(0.75):  # with a slot every day, the question is what to group
        return draw.one_of("brakes", "weibull")
    return str(draw.rng.choice(list(SOURCES), p=[share for share, _ in SOURCES.values()]))


def _kind(draw: _Draws, source: str, aircraft: int, gap: int) -> tuple[dict[str, Any], float]:
    """A `[parts.NAME]` table, and its mean life in days."""
    kind, life = _weibull(draw, gap) if source == "weibull" else _forecast(draw, source, gap)
    failure = draw.between(0.3, 3) if source in ("cooling", "brakes") else draw.between(1, 12)
    if stays_failed := draw.chance(SOURCES[source][1]):
        components = (
            draw.one_of(1, 2, 3, 4) if source == "weibull" else draw.one_of(2, 3, 4, 4, 4, 6)
        )
        required = max(1, components - draw.one_of(0, 1, 1, 2, 2, 2, 2, 2))
        kind["grace_days"] = draw.one_of(0, 5, 10, 10, 20, "unlimited")
        failure = draw.between(0.25, 1.5)
    else:
        many = source == "brakes" or draw.chance(0.15)
        components = required = draw.one_of(4, 6, 8, 8) if many else draw.one_of(1, 2, 2, 3)
    kind |= {
        "components": components,
        "required": required,
        "replace_on_failure": not stays_failed,
        "initial_age": [0, round(life * draw.one_of(0.3, 0.7, 0.9))],
        "costs": {"replacement": 1, "failed_extra": failure},
    }
    if aircraft > 1 and draw.chance(0.9 if stays_failed else 0.25):
        kind["repair_days"] = repair = draw.whole(10, 60)
        away = aircraft * components * repair / life  # units in repair, on average
        kind["spares"] = max(1, round(away + draw.rng.uniform(-0.2, 1.6) * math.sqrt(away)))
        kind["costs"] |= {"lease": draw.between(1.2, 8), "lease_day": draw.between(0.03, 0.2)}
    return kind, life


def _weibull(draw: _Draws, gap: int) -> tuple[dict[str, Any], float]:
    shape, scale = draw.between(1.2, 7), draw.between(max(30, 5 * gap), min(60 * gap + 200, 1500))
    horizon = round(scale * draw.between(0.7, 2))
    lives = {"source": "weibull", "shape": shape, "scale": scale, "horizon": horizon}
    return {"lives": lives}, scale * math.gamma(1 + 1 / shape)


def _forecast(draw: _Draws, source: str, gap: int) -> tuple[dict[str, Any], float]:
    """The train lives of a paper's part, which the aircraft use up more or less quickly."""
    lives, life = _lives_of(source)
    if source == "engines":
        model = draw.one_of("cmapss", "cmapss", "cmapss-lstm")
        lives = {"source": model, "horizon": draw.one_of(90, 125, 125)}
    pace = draw.between(0.8, 3 if gap == 1 else 1.5)
    return {"lives": lives, "usage": pace * lives.get("cycles_per_day", 1)}, life / pace


@cache
def _lives_of(name: str) -> tuple[dict[str, Any], float]:
    return load_scenario(name).model_dump()["lives"], float(load_bank(name).train.length.mean())


def _slots(draw: _Draws, gap: int, notice_chance: float) -> dict[str, Any]:
    notice = draw.whole(2, 12) if draw.chance(notice_chance) else 0
    slots: dict[str, Any] = {
        "spacing": "geometric" if gap > 1 and draw.chance(0.45) else "uniform",
        "mean_gap": gap,
        "known_days": notice + max(14, round(gap * draw.between(2, 5))),
        "listed": draw.one_of(1, 3, 4, 7, 7) if not notice else min(32, 4 + notice // gap),
        "notice_days": notice,
        "generic_aircraft": draw.one_of(0, 1, 2, 2, "unlimited") if gap > 1 else 0,
    }
    if slots["spacing"] == "uniform":
        slots["min_gap"] = max(1, round(gap * draw.between(0.4, 1)))
    if draw.chance(0.3):
        slots["tasks_per_visit"] = draw.one_of(2, 4, 8, 8)
    return slots


def _capacity(draw: _Draws, replacements_a_day: float, has_notice: bool) -> dict[str, int]:
    room = math.ceil(replacements_a_day * draw.between(1.7, 4))
    if draw.chance(0.8 if has_notice else 0.15):
        return {"tasks_per_day": room}
    return {"aircraft_per_day": math.ceil(room / 2)} if draw.chance(0.55) else {}
