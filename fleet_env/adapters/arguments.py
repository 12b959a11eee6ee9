"""The keywords that the environments' constructors share."""

from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np
from pydantic import Field

from fleet_env.errors import InputError, UnknownKeys, UnknownKeyword, suggest
from fleet_env.files.validation import Table, validate
from fleet_env.rendering import RENDER_MODES
from fleet_env.scenarios.loading import ScenarioLike, load_scenario
from fleet_env.scenarios.schema import Scenario

Constructor = TypeVar("Constructor", bound=Callable[..., None])


class Options(Table):
    """How episodes are shown to a learner. See docs/own-rl.md."""

    info_keys: tuple[str, ...] | None = Field(default=None, strict=False)
    dict_observation: bool = False
    padded_mask: bool = False
    max_episode_steps: int | None = Field(default=None, ge=1)


def take_options(keywords: dict[str, Any]) -> Options:
    """Remove the options from a constructor's keywords, which leaves the scenario's overrides."""
    given = {name: keywords.pop(name) for name in Options.model_fields if name in keywords}
    given = {name: v.item() if isinstance(v, np.generic) else v for name, v in given.items()}
    if given.get("max_episode_steps") == -1:  # Gymnasium's word for no limit
        del given["max_episode_steps"]
    return validate(Options, given, "options")


def resolve_arguments(
    scenario: ScenarioLike | None, render_mode: str | None, overrides: dict[str, Any]
) -> Scenario:
    """The scenario that an environment's constructor was asked for."""
    if scenario is None:
        raise InputError("a fleet needs scenario=: a name, the path of a TOML file, or a Scenario")
    if render_mode is not None and render_mode not in RENDER_MODES:
        raise InputError(
            f"render_mode = {render_mode!r}, {suggest(str(render_mode), RENDER_MODES)}"
        )
    try:
        return load_scenario(scenario, **overrides)
    except UnknownKeys as error:
        if not (keywords := [key for key in error.keys if key in overrides]):
            raise
        # Libraries that try a keyword look for Python's own words.
        words = ", ".join(f"unexpected keyword argument {key!r}" for key in keywords)
        raise UnknownKeyword(f"{error} ({words})") from None


def accepts_config(constructor: Constructor) -> Constructor:
    """Let a constructor take all its keywords as one dictionary, as RLlib passes them."""

    @wraps(constructor)
    def construct(self: Any, *arguments: Any, **keywords: Any) -> None:
        if len(arguments) == 1 and _is_config(arguments[0]):
            keywords = {"scenario": None, **arguments[0], **keywords}
            arguments = ()
        constructor(self, *arguments, **keywords)

    return cast(Constructor, construct)


def _is_config(value: Any) -> bool:
    """A scenario's own values have a `name`, and no `scenario`."""
    return isinstance(value, Mapping) and ("scenario" in value or "name" not in value)
