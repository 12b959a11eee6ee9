"""What is shown of any scenario: a row an aircraft, in a grid that keeps its size."""

from typing import NamedTuple


class Cell(NamedTuple):
    text: str
    urgency: float | None = None  # from 0 to 1, or None for a plain cell


Drawing = tuple[list[str], list[list[Cell]], list[str]]
"""What a kind of problem fills in: a header, a row for each aircraft, and notes."""


class Grid(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[Cell]]
    notes: list[str]
