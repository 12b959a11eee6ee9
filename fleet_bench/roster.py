"""A released import path. The code is in `fleet_bench.jobs.agent_specs`."""

from fleet_bench.jobs.agent_specs import enter

__all__ = ["enter"]
