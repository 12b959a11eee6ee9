"""Judge a plan's rows in the simulator, with none of the planner's own code or estimates.

The rows are carried out, and a plain age rule then runs for some weeks more. What each part will
cost after that follows from its age, by renewal theory, so nothing is put off for free.
"""

import datetime as dt
from collections import Counter

import numpy as np

from fleet_env import load_scenario
from fleet_env.fleet.simulator import FleetSimulator
from fleet_env.scenarios.schema import as_number
from tests.support.kinds import TODAY, fleet_of, weibull_kind

WEEKS, DAYS = 4, 56


def random_fleet(seed):
    """One to three Weibull kinds, with some own forecasts, scarce spares and tight slots."""
    rng = np.random.default_rng(seed)
    names, parts, health = [f"A{n}" for n in range(3)], {}, []

    def maybe(chance, value):
        return value if rng.random() < chance else "unlimited"

    for name in ["pump", "fan", "seal"][: 1 + seed % 3]:
        scale, components = int(rng.integers(150, 300)), 1 + int(seed % 3 == 0)
        extra, lease = int(rng.integers(150, 600)), int(rng.integers(30, 150))
        parts[name] = weibull_kind(
            float(rng.uniform(2.5, 5)),
            scale,
            components,
            required=int(rng.integers(1, components + 1)),
            replace_on_failure=bool(rng.random() < 0.7),
            spares=maybe(0.5, int(rng.integers(1, 3))),
            repair_days=int(rng.integers(3, 12)),
            costs={"replacement": 100, "failed_extra": extra, "lease": lease, "lease_day": 3},
        )
        if rng.random() < 0.25:
            parts[name]["life_limit"] = scale // 2
        if rng.random() < 0.25:
            parts[name]["usage"] = rng.uniform(0.8, 1.25, len(names)).tolist()
        oldest = 0.78 * parts[name].get("life_limit", scale)
        for aircraft in names:
            for component in "ab"[:components]:
                row = {"aircraft": aircraft, "part": name, "component": component}
                health.append(row | {"age": int(oldest * rng.uniform(0.3, 1))})
                if rng.random() < 0.2:
                    rul = int(rng.integers(3, 20))
                    health[-1]["forecast"] = [rul, rul * rng.uniform(0.2, 0.9), 1.4 * rul]
    calendar = {
        name: [TODAY + dt.timedelta(day) for day in range(rng.integers(3), 28, 7)] for name in names
    }
    if rng.random() < 0.25:
        calendar[names[-1]] = []
    slots = {"spacing": "calendar", "calendar": calendar, "known_days": 28, "listed": 4}
    slots |= {"tasks_per_day": maybe(0.5, 2), "generic_aircraft": maybe(0.5, 1)}
    costs = {"own_slot": int(rng.integers(5, 40)), "generic_slot": int(rng.integers(60, 150))}
    return fleet_of(
        parts,
        aircraft=len(names),
        slots=slots | {"notice_days": int(rng.choice([0, 0, 2]))},
        costs=costs | {"unscheduled_visit": 150, "aog_day": 100},
        start={"date": TODAY, "health": health},
    )


def places_of(plan, scenario):
    """For each part with a planned row, its first: (day, whether in the generic slot)."""
    keys, places = [(x.aircraft, x.part, x.component) for x in scenario.health], {}
    for row in reversed(plan["replacements"]):
        day = (dt.date.fromisoformat(row["date"]) - TODAY).days
        place = None if row["slot"] == "on failure" else (day, row["slot"] == "generic")
        places[keys.index((row["aircraft"], row["part"], row["component"]))] = place
    return {entry: place for entry, place in places.items() if place}


def alternatives(scenario, places):
    """Every own slot, the generic slot on some days, and no work, for each part in turn."""
    slots = scenario.slots
    for entry, part in enumerate(scenario.health):
        own = [(date - TODAY).days for date in slots.dates[part.aircraft]]
        others = {other: place for other, place in places.items() if other != entry}
        taken = Counter(others.values())
        wanted = [(day, False) for day in own if slots.notice_days <= day < 7 * WEEKS]
        wanted += [(day, True) for day in range(0, 7 * WEEKS, 4) if day not in own]
        for place in wanted:
            most = slots.generic_aircraft if place[1] else slots.tasks_per_day
            if place != places.get(entry) and taken[place] < as_number(most):
                yield (part, place), others | {entry: place}
        if entry in places:
            yield (part, None), others


def renewal(scenario, kind, usage, has_slots):
    """The best age to replace at, and by age what a part costs more than a new one."""
    ages, costs = np.arange(600), scenario.costs
    alive = np.exp(-((ages * usage / kind.lives.scale) ** kind.lives.shape))
    planned = kind.costs.replacement + (costs.own_slot if has_slots else costs.generic_slot)
    repair = (
        planned - kind.costs.replacement if kind.redundancy else costs.generic_slot + costs.aog_day
    )
    visit = costs.unscheduled_visit if kind.replace_on_failure else repair
    failed = kind.costs.replacement + kind.costs.failed_extra + visit
    served = np.append(0, alive.cumsum()[:-1])
    rates = (planned * alive + failed * (1 - alive))[1:] / served[1:]
    best = min(1 + rates.argmin(), int((kind.life_limit or 1e9) / usage) - 3 * has_slots)
    to_come = planned * alive[best] + failed * (alive - alive[best])
    to_come -= rates[best - 1] * (served[best] - served)
    return best - 3 * has_slots, np.append(to_come[:best] / alive[:best], [planned] * (600 - best))


class Judge:
    def __init__(self, scenario, futures):
        self._scenario, self._futures = load_scenario(scenario, days=DAYS), futures
        self._simulator = FleetSimulator(self._scenario, futures)
        self._own = np.array([bool(own) for own in scenario.slots.dates.values()])[:, None]
        self._kinds = [x for x in scenario.part_kinds.values() for _ in range(x.components)]
        rules = [
            renewal(scenario, kind, kind.usage[tail] if kind.usage else 1, has_slots)
            for tail, (has_slots,) in enumerate(self._own)
            for kind in self._kinds
        ]
        self._due_age = np.reshape([age for age, _ in rules], (scenario.aircraft, -1))
        self._to_come = np.array([costs for _, costs in rules])

    def costs(self, places):
        """Of each future."""
        simulator, notice = self._simulator, self._scenario.slots.notice_days
        simulator.reset([np.random.default_rng(seed) for seed in range(self._futures)])
        parts, slots = simulator.state.parts, simulator.state.slots["day"][0]
        counts = [kind.components for kind in self._scenario.part_kinds.values()]
        limited = np.array([kind.life_limit is not None for kind in self._kinds])
        for today in range(DAYS):
            original, failed = parts["lives_drawn"] == 1, parts["fails_on"] < today
            closing, day_of_work = slots == today + notice, today + notice * self._own
            own = np.where(closing.any(axis=1), 1 + closing.argmax(axis=1), 0)[:, None]
            due = (day_of_work - parts["installed_on"] >= self._due_age) & (
                day_of_work >= 7 * WEEKS
            )
            due &= np.repeat(simulator.state.pools["stock"] > 0, counts, axis=1)[:, None] | limited
            actions = (due | failed) * np.where(self._own, own, 1)
            actions[(parts["installed_on"] + parts["limit"] == today) & (today >= 7 * WEEKS)] = 1
            for name, positions in self._scenario.positions.items() if failed.any() else ():
                broken = failed[..., positions]
                grounds = broken.sum(axis=2) > self._scenario.part_kinds[name].redundancy
                actions[..., positions][broken & grounds[..., None]] = 1
            for entry, (day, generic) in places.items():
                tail, position = divmod(entry, self._scenario.components)
                if day == today + notice * (not generic):
                    chosen = original[:, tail, position] & ~failed[:, tail, position]
                    actions[chosen, tail, position] = 1 if generic else own[tail, 0]
            simulator.step(actions.reshape(self._futures, -1))
        ages = (DAYS - parts["installed_on"]).reshape(self._futures, -1)
        to_come = self._to_come[np.arange(ages.shape[1]), ages].sum(axis=1)
        extra = (parts["fails_on"] < DAYS) * [kind.costs.failed_extra for kind in self._kinds]
        return simulator.metrics()["cost"] + to_come + extra.sum(axis=(1, 2))


def best_alternative(scenario, plan, futures):
    """The single change that saves most: its mean saving, the standard error, and itself."""
    places, few = places_of(plan, scenario), Judge(scenario, futures // 8)
    tried = sorted(alternatives(scenario, places), key=lambda each: few.costs(each[1]).mean())
    many, found = Judge(scenario, futures), []
    listed = many.costs(places)
    for change, changed in tried[:4]:
        savings = listed - many.costs(changed)
        found.append((savings.mean(), savings.std() / np.sqrt(futures), change))
    return max(found, key=lambda each: each[0])
