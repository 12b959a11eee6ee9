"""Policies that do not learn. Each follows `fleet_env.Policy`."""

from baselines.catalogue import make_baseline

__all__ = ["make_baseline"]
