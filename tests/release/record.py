"""Add what is new to the records, with `python -m tests.release.record`. It changes no old one."""

import inspect
import io
import json
import pkgutil
import re
from contextlib import redirect_stdout, suppress
from pathlib import Path

import gymnasium as gym

from fleet_bench.cli import main
from tests.release import describe

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
PACKAGES = ("fleet_env", "baselines", "agents", "fleet_bench")
# Names that the docs give, and no `__all__` does.
IN_THE_DOCS = (
    "agents.encoder:Encoder",
    "agents.encoder:Rows",
    "agents.settings:PpoSettings",
    "fleet_bench.cli:main",
    "fleet_bench.roster:enter",
    "fleet_env.dispatch.env:DispatchEnv",
    "fleet_env.fleet.env:FleetEnv",
    "fleet_env.layout:BaseLayout.read",
    "fleet_env.layout:BaseLayout.view",
    "fleet_env.lifecycle.env:LifecycleEnv",
    "fleet_env.prognostics.engines.pipeline:load_model",
    "fleet_env.simulator:Simulator.bills",
    "fleet_env.vector:FleetVectorEnv",
)


def recorded(name):
    path = HERE / f"{name}.json"
    return json.loads(path.read_text()) if path.exists() else {}


def public_names():
    names = list(IN_THE_DOCS)
    for path in sorted(each for package in PACKAGES for each in (ROOT / package).rglob("*.py")):
        if re.search("^__all__", path.read_text(), re.MULTILINE):
            module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
            module = module.removesuffix(".__init__")
            names += [f"{module}:{name}" for name in pkgutil.resolve_name(module).__all__]
    return [each for name in names for each in (name, *_members(name))]


def _members(name):
    value = pkgutil.resolve_name(name)
    bases = inspect.getmro(value) if isinstance(value, type) else ()
    ours = [vars(base) for base in bases if base.__module__.startswith(PACKAGES)]
    members = {member for each in ours for member in each if not member.startswith(("_", "model_"))}
    return [f"{name}.{member}" for member in sorted(members)]


def _agents():
    with redirect_stdout(io.StringIO()) as printed, suppress(SystemExit):
        main(["list", "--json"])
    return json.loads(printed.getvalue())["agents"]


def _add(name, keys, measure):
    records = recorded(name)
    records |= {key: measure(key) for key in keys if key not in records}
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in sorted(records.items()))
    (HERE / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    ids = [each.removeprefix("FleetEnv/") for each in gym.registry if each.startswith("FleetEnv/")]
    pairs = [f"{name} {agent}" for name, agents in _agents().items() for agent in agents]
    _add("names", public_names(), describe.signature)
    _add("commands", describe.commands(), describe.commands().get)
    _add("traces", ids, describe.trace)
    _add("costs", pairs, lambda pair: describe.costs(*pair.split()))
