"""The `[agents.lookahead]` table."""

from typing import Annotated, Literal

from pydantic import Field

from baselines.settings import BaselineSettings
from fleet_env import InputError
from fleet_env.errors import suggest
from fleet_env.files.validation import if_set
from fleet_env.fleet.scenario import FleetScenario

Caution = Annotated[float, Field(ge=0, le=100)]


class LookaheadSettings(BaselineSettings):
    samples: int = Field(default=32, ge=0, le=100_000)
    """Futures for each choice. With none, the base rule acts alone."""
    days: Annotated[int, Field(ge=1, le=10_000)] | None = if_set()
    """The length of a rollout. The costed search takes it from the slots and repair times."""
    caution: Caution | dict[str, Caution] | None = if_set()
    """One number, or a table by kind of part; 1 if it is not given.

    The costed search takes a failure to cost so many times as much. The plain rule trusts a
    forecast less so many times its distance from its 5% quantile.
    """
    reach_days: int = Field(default=10, ge=0)
    """A slot is weighed if a part is not trusted to outlast the next one by so many days."""
    search: Literal["costed", "plain"] | None = if_set()
    """By default it is plain only if `days` and `caution` are both given, and it can be."""

    def caution_by_kind(self, scenario: FleetScenario) -> dict[str, float]:
        kinds = scenario.part_kinds
        if not isinstance(self.caution, dict):
            return dict.fromkeys(kinds, 1.0 if self.caution is None else self.caution)
        if len(kinds) == 1 and len(self.caution) == 1:  # alone, a kind may have lost its name
            return dict(zip(kinds, self.caution.values(), strict=True))
        for name in self.caution.keys() - kinds.keys():
            raise InputError(
                f"scenario {scenario.name}: agents.lookahead.caution has no kind of part "
                f"{name!r} to apply to, {suggest(name, kinds)}"
            )
        return dict.fromkeys(kinds, 1.0) | self.caution

    def is_plain(self, scenario: FleetScenario) -> bool:
        kind, *others = scenario.part_kinds.values()
        can_be = not others and kind.usage is None and kind.life_limit is None
        if self.search == "plain" and not can_be:
            raise InputError(
                f'scenario {scenario.name}: agents.lookahead.search = "plain" is for one kind of '
                'part with no usage or life_limit; use "costed"'
            )
        is_tuned = self.days is not None and self.caution is not None
        return self.search == "plain" if self.search else can_be and is_tuned
