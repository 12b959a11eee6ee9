"""How a baseline is built, and where its settings come from."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from baselines.settings import BaselineSettings
from fleet_env import Policy


class Recipe(NamedTuple):
    build: Callable[[Any, Any], Policy]
    settings: type[BaselineSettings] = BaselineSettings
    # The `[agents.NAME]` tables that it builds on, before its own.
    inherits: tuple[str, ...] = ()
    # Another name for the baseline that it inherits from, and so for that one's tuned form too.
    is_alias: bool = False
    # Settings that are worked out from the scenario, where no table gives them.
    defaults: Callable[[Any], Mapping[str, Any]] | None = None
