"""What the user says about their records, and how a message asks them to say more."""

import datetime as dt
import json
import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Options:
    columns: Mapping[str, str] = field(default_factory=dict)
    """From a role to its header."""
    statuses: Mapping[str, str] = field(default_factory=dict)
    """From a status word, or the name of a file that has none, to its meaning."""
    threshold: float | None = None
    """The wear reading at which a part counts as failed."""
    as_of: dt.date | None = None
    in_scenario: bool = False

    def to_map(self, role: str, header: str = "HEADER") -> str:
        if self.in_scenario:
            return f"lives.columns = {{ {role} = {_quoted(header)} }}"
        return f"--column {shlex.quote(f'{role}={header}')}"

    def to_mean(self, word: str, meaning: str = "failed") -> str:
        if self.in_scenario:
            return f'lives.statuses = {{ {_quoted(word)} = "{meaning}" }}'
        return f"--status {shlex.quote(f'{word}={meaning}')}"

    def to_set(self, name: str) -> str:
        return f"lives.{name}" if self.in_scenario else f"--{name.replace('_', '-')}"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
