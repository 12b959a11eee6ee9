"""A released import path. The code is in `fleet_bench.jobs.agent_specs`."""

from fleet_bench.jobs.agent_specs import agent_spec as enter

__all__ = ["enter"]
