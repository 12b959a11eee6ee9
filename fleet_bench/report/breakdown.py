"""What an agent's cost is made of."""

from collections.abc import Mapping

from fleet_env import Scenario
from fleet_env.fleet.scenario import FleetScenario


def cost_parts(scenario: Scenario, means: Mapping[str, float]) -> dict[str, float]:
    """They add up to `cost`."""
    if isinstance(scenario, FleetScenario):
        costs, failed = scenario.costs, means["replacements"] - means["replacements_unfailed"]
        parts = {
            "replacements": means["replacements"] * costs.replacement,
            "extra for failed parts": failed * costs.failed_extra,
            "generic slots": means["generic_visits"] * costs.generic_slot,
            "reschedules": means["reschedules"] * costs.reschedule,
            "leases": means["leases"] * costs.lease + means["lease_days"] * costs.lease_day,
            "days grounded": means["aog_days"] * costs.aog_day,
        }
        rest = "other visits"
    elif scenario.kind == "dispatch":
        parts, rest = {"renewals": means["maintenance_cost"]}, "scrubbed missions"
    else:
        names = {
            "check": "heavy checks",
            "planned": "planned work",
            "unscheduled": "unscheduled work",
            "delay": "delays",
        }
        parts, rest = (
            {label: means[f"{name}_cost"] for name, label in names.items()},
            "lost flights",
        )
    return parts | {rest: max(0.0, round(means["cost"] - sum(parts.values()), 4))}
