"""Raise the bound of a group of aircraft by subgradient steps on all its prices."""

import numpy as np

from baselines.bound.pools import Pool
from baselines.bound.prices import Aircraft, Round, plan_aircraft

PRICING_ROUNDS, SHARING_ROUNDS, POOLING_ROUNDS = 30, 60, 120
FIRST_STEP, LAST_STEP = 3.0, 0.05  # of a failed morning's price, in days' worth of life
POOL_STEP = 0.15  # as a share of that


class Ascent:
    def __init__(self, terms: np.ndarray, fleet: list[Aircraft], pools: dict[int, Pool]) -> None:
        """`pools` holds the kinds that have limited spares, by their numbers."""
        self._terms, self._fleet, self._pools = terms, fleet, pools
        lives = np.mean([each.lives.mean(axis=1) for each in fleet], axis=0)
        self._mean_lives = np.array([lives[kind["first"] : kind["stop"]].mean() for kind in terms])
        self._rents = np.zeros((len(terms), fleet[0].visits.shape[1]))

    def best_bound(self) -> float:
        terms, best, worth = self._terms, 0.0, self._worth_of_a_day()
        is_priced, is_shared = terms["tolerated"] > 0, len(terms) > 1
        first = np.where(is_priced, np.minimum(worth, terms["top_price"]), terms["top_price"])
        for aircraft in self._fleet:
            aircraft.prices[:] = first[:, None]
            self._free_first_failures(aircraft)
        rounds = POOLING_ROUNDS if self._pools else PRICING_ROUNDS if is_priced.any() else 1
        rounds = SHARING_ROUNDS if is_shared else rounds
        for turn, step in enumerate(np.geomspace(FIRST_STEP, LAST_STEP, rounds)):
            bound, replacements = self._plan(
                step * worth, is_shared * 0.6 * 0.94**turn, turn == rounds - 1
            )
            best = max(best, bound)
            if self._pools and turn < rounds - 1:
                worth = self._adjust_pools(replacements, POOL_STEP * step * worth)
        return best

    def charged_bound(self, renewals: np.ndarray) -> float:
        """After `best_bound`, with foresight charged by these (aircraft, kind, day) costs.

        A failed morning then saves just what a day takes off those costs, so that is its price.
        What it saves in rent keeps the price that was found.
        """
        terms, rents = self._terms, self._rents.mean(axis=1)
        for aircraft, own in zip(self._fleet, renewals, strict=True):
            aircraft.renewals[:] = own
            for number in np.flatnonzero(own[:, 0]):
                kind, prices = terms[number], aircraft.prices[number]
                prices *= rents[number] / (rents[number] + kind["replacement"])
                priced = prices[1 + kind["grace_days"] :]
                priced -= np.diff(own[number])[: len(priced)]
                prices.clip(0, kind["top_price"], out=prices)
            self._free_first_failures(aircraft)
        return max(0.0, self._plan(np.zeros(len(terms)), 0.0, True)[0])

    def _free_first_failures(self, aircraft: Aircraft) -> None:
        """A failed morning needs no price until one part too many has failed."""
        for kind, prices in zip(self._terms, aircraft.prices, strict=True):
            if kind["tolerated"]:
                failures = np.sort(aircraft.lives[kind["first"] : kind["stop"], 0])
                prices[: failures[kind["tolerated"]] + kind["grace_days"]] = 0

    def _plan(
        self, price_steps: np.ndarray, share_step: float, is_last: bool
    ) -> tuple[float, np.ndarray]:
        turn = Round(self._rents, price_steps, share_step, is_last, np.zeros_like(self._rents))
        bound = sum(plan_aircraft(self._terms, aircraft, turn) for aircraft in self._fleet)
        return bound - sum(pool.credit() for pool in self._pools.values()), turn.replacements

    def _adjust_pools(self, replacements: np.ndarray, steps: np.ndarray) -> np.ndarray:
        """Dearer spares make a day of life worth more, and a failed morning with it."""
        before = self._worth_of_a_day()
        for number, pool in self._pools.items():
            pool.adjust(replacements[number], steps[number])
            self._rents[number] = pool.rents()
        worth, terms = self._worth_of_a_day(), self._terms
        for number in np.flatnonzero(terms["tolerated"]).tolist():
            for aircraft in self._fleet:
                prices = aircraft.prices[number] * worth[number] / before[number]
                aircraft.prices[number] = np.minimum(prices, terms["top_price"][number])
        return worth

    def _worth_of_a_day(self) -> np.ndarray:
        """By kind, and never zero, since it scales the steps."""
        costs = self._terms["replacement"] + self._rents.mean(axis=1)
        return np.maximum(costs, 1e-9) / self._mean_lives
