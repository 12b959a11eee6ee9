"""What a file of weights was trained on and for how long, and the warning when it runs far off."""

import re
import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from agents import files
from agents.catalogue import ALGORITHMS, learner_settings
from agents.checkpoint import CHECKPOINT_FILE, FORMAT, VERSION
from agents.conditions import conditions_of, differences
from agents.files import POLICY_FILE, SHIPPED, TrainedOn
from agents.sb3 import network
from fleet_env import InputError, Scenario, load_scenario
from fleet_env.files.storage import has_format, open_archive
from fleet_env.scenarios.loading import BUILT_IN, scenario_from

MAX_NAMED = 6


class TransferWarning(UserWarning):
    """Trained weights run on a scenario that is far from the one that they learned."""


class Provenance(NamedTuple):
    scenario: Scenario
    seed: int
    fleet_days: int | None


def provenance(file: Path) -> Provenance | None:
    """Of shipped weights by their name, and of a run's by the checkpoint beside them."""
    if file.parent == SHIPPED:
        return _shipped(file.stem)
    if file.name not in (POLICY_FILE, network.MODEL_FILE):
        return None
    checkpoint = file.with_name(CHECKPOINT_FILE)
    # The weights need no checkpoint, so a missing or damaged one only leaves this unknown.
    with suppress(InputError), open_archive(checkpoint, FORMAT, VERSION) as (header, _):
        if header.get("algo") == "generalist":
            return None  # the run's scenario was only watched
        # A run stops at the end of the round that reaches its budget.
        days = int(min(header["steps"], dict(header["budget"])["steps"] or header["steps"]))
        had_init = any(point["steps"] == 0 for point in header["curve"])
        scenario = scenario_from(dict(header["scenario"]), "its scenario")
        return Provenance(scenario, int(header["seed"]), None if had_init else days)
    return None


def trained_on(file: Path) -> TrainedOn | None:
    """What a sound file of weights records, or else what its provenance says."""
    recorded, variants = None, []
    if has_format(file, network.FORMAT):
        recorded = network.Network.load(file).trained_on
    elif has_format(file, files.FORMAT):
        header = files.read_policy(file)[0]
        recorded, variants = header.trained_on, header.settings.variants
    if recorded is None and (known := provenance(file)):
        return TrainedOn.of(known.scenario, variants)
    return recorded


def warn_if_far(agent: str, trained: TrainedOn | None, scenario: Scenario) -> None:
    if trained is None:
        return
    met = conditions_of(scenario)
    if not (far := min((differences(each, met) for each in trained.conditions), key=len)):
        return
    more = f"; and {len(far) - MAX_NAMED} more" * (len(far) > MAX_NAMED)
    other = "lookahead or generalist" if scenario.kind == "fleet" else "milp"
    _warn_once(
        f"agent {agent} was trained on scenario {trained.name}, and may do badly here, where "
        f"{'; '.join(far[:MAX_NAMED])}{more}. Compare it with {other}, or train on this scenario "
        "with `fleet-env train`"
    )


@cache
def _warn_once(message: str) -> None:
    """A command makes its agents many times, and Python forgets its warnings on some imports."""
    warnings.warn(message, TransferWarning, stacklevel=4)


def _shipped(stem: str) -> Provenance | None:
    """`SCENARIO[.AGENT][-SEED]`. Weights for any scenario have another name."""
    named = re.fullmatch(r"([^.]+?)(?:\.(.+?))?(?:-(\d+))?", stem)
    if not named or named[1] not in BUILT_IN:
        return None
    scenario, algo = load_scenario(named[1]), named[2] or "ppo"
    days = learner_settings(algo, scenario).steps if algo in ALGORITHMS else None
    return Provenance(scenario, int(named[3] or 0), days)
