"""Replace a part when the risk of waiting costs more than the life that waiting gains."""

import numpy as np

from baselines.rule.question import Questions, failure_risk
from baselines.rule.settings import RuleSettings
from fleet_env.decisions.policy import DecisionPolicy
from fleet_env.fleet.scenario import FleetScenario

CHEAP_VISIT = 0.25  # of a replacement
LEASE_SAVED = 0.3  # by waiting one repair time for a spare, which others may need as well


class Rule(DecisionPolicy):
    """It reads only the questions and the scenario's constants, as a learner would."""

    def __init__(self, scenario: FleetScenario, settings: RuleSettings) -> None:
        super().__init__(scenario, self._answer)
        self._settings = settings
        repair_days = max(kind.repair_days for kind in scenario.part_kinds.values())
        self._lease_saved_a_day = LEASE_SAVED / repair_days
        # No feature says that a failure grounds the aircraft, so such kinds are known by its cost.
        kinds = self._view.constants["failure"][:, 0], scenario.part_kinds.values()
        self._grounding_kinds = [
            cost
            for cost, kind in zip(*kinds, strict=True)
            if not kind.replace_on_failure and not kind.redundancy
        ]

    def _answer(self, features: np.ndarray) -> np.ndarray:
        q = Questions(features, self.scenario.slots)
        has_redundancy = q.failed | (q.redundancy > 0)
        due = self._is_due(q, self._settings.lead_days * has_redundancy)
        if not has_redundancy.any():
            return self._without_redundancy(q, due)
        return np.where(
            has_redundancy, self._with_redundancy(q, due), self._without_redundancy(q, due)
        )

    def _is_due(self, q: Questions, lead_days: np.ndarray) -> np.ndarray:
        """Whether waiting for the next chance is expected to lose more than it gains."""
        settings, loss = self._settings, q.cost("failure")
        for cost in self._grounding_kinds:
            grounds = np.isclose(q.cost("failure"), cost, rtol=1e-3)
            loss = loss + grounds * (q.cost("generic") + q.cost("grounding"))
        # The limit is for the first days, when a worn part's forecast seems to have just plunged.
        rul = q.rul + np.clip(settings.trend * q.trend(), -q.spread, q.spread)
        spread = np.where(settings.spread * q.spread > 0, settings.spread * rul, q.spread)
        # The generic slot comes again tomorrow. The next own slot may go to a rival.
        wait = np.where(q.own_slot, q.wait + lead_days, 1)
        days = np.stack([q.notice, wait, np.maximum(q.second_wait, wait)])
        rivals = q["slot1_rival_bound"] + q["slot1_rival_free"] / 2
        taken = np.minimum(settings.crowding * rivals, 1) * q.own_slot
        weights = np.stack([-np.ones_like(taken), 1 - taken, taken])
        risk = (weights * failure_risk(rul, spread, days)).sum(axis=0) * q.has_forecast
        day_value = 1 / q.mean_life + ~q.in_stock * q.cost("lease") * self._lease_saved_a_day
        return settings.caution * risk * loss > (weights * days).sum(axis=0) * day_value

    def _without_redundancy(self, q: Questions, due: np.ndarray) -> np.ndarray:
        """Replace what is due, and take along what would soon need a visit of its own."""
        joins = (q["visit_paid"] > 0) & q.in_stock & (q.days_left < self._settings.group_days)
        stake = q.cost("failure") + q.cost("grounding") * bool(self._grounding_kinds)
        worth_generic = (q.rul < q.wait) & (stake > q.cost("visit"))
        return joins | due & (q.own_slot | worth_generic)

    def _with_redundancy(self, q: Questions, due: np.ndarray) -> np.ndarray:
        """Keep a reserve from stock. Lease, or take the generic slot, only against a grounding."""
        left = q.redundancy + q.failed - 1  # once this part has failed
        ready = q.in_stock & (q.failed | due)
        tops_up = ready & (left < self._settings.reserve) & (q.cost("visit") < CHEAP_VISIT)
        can_await_spare = (q["return1_slack"] > 0) & (q.cost("generic") < q.cost("lease"))
        can_await_spare &= self.scenario.slots.generic_aircraft != 0
        in_own_slot = np.where(q.in_stock, q.rul < q.wait, (q.slack < q.wait) & ~can_await_spare)
        worth_generic = q.cost("grounding") * (q.wait - q.slack) > q.cost("visit")
        in_generic_slot = worth_generic & (ready | (q.slack < 0.5))
        return tops_up | (left < 1) & np.where(q.own_slot, in_own_slot, in_generic_slot)
