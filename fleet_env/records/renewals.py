"""From events, in any order, to the lives between them."""

from typing import NamedTuple

import numpy as np

from fleet_env.errors import require_at_most
from fleet_env.records.lives import Lives
from fleet_env.records.status_words import Ending

EVERY = -1  # in place of a part: the row is about the whole unit
MAX_EVENTS = 20_000_000


class Events(NamedTuple):
    unit: np.ndarray
    part: np.ndarray
    place: np.ndarray
    clock: np.ndarray  # a date, or the unit's meter
    ending: np.ndarray
    entry: np.ndarray  # the clock from which the row's unit was watched

    def joined(self, *others: "Events") -> "Events":
        return Events(*map(np.concatenate, zip(self, *others, strict=True)))

    def select(self, rows: np.ndarray) -> "Events":
        return Events(*(each[rows] for each in self))


class Renewals(NamedTuple):
    lives: Lives
    starts: Events  # the event with which each life began
    in_service: np.ndarray
    repeats: int  # failures at the same moment as another in that place
    unknown_age: int  # failures of parts whose fitting is not on record


def renew(events: Events, end: float | None, refitted: bool, origin: str) -> Renewals:
    """A failure, a removal or a fitting ends one life and begins the next.

    Args:
        events: Each is a failure, a planned removal, a fitting, an inspection or a retirement.
        end: The last date of a dated log. Without it the clock is a meter, which read 0 when the
            first part was new and stops at its last reading.
        refitted: Whether a new part follows a removal even though no fitting is logged.
        origin: The files' names.
    """
    events = _for_each_place(events, origin)
    socket = _sockets(events)
    order = np.lexsort((events.clock, socket))
    events, socket = events.select(order), socket[order]
    firsts = np.flatnonzero(np.diff(socket, prepend=-1))
    stops, retired = _stops(events, socket, firsts, end)
    entries = np.minimum.reduceat(events.entry, firsts)

    changes = np.isin(events.ending, (Ending.FAILED, Ending.PLANNED, Ending.FITTED))
    if end is None:
        origins = events.select(firsts)
        new = origins.ending != Ending.FITTED
        origins = origins._replace(
            clock=np.zeros(len(firsts)), ending=np.full(len(firsts), Ending.FITTED)
        )
        events = origins.select(new).joined(events.select(changes))
        socket = np.concatenate([socket[firsts][new], socket[changes]])
        order = np.argsort(socket, kind="stable")
        events, socket = events.select(order), socket[order]
    else:
        events, socket = events.select(changes), socket[changes]

    # Events at one moment in one place are one change.
    moments = (np.diff(socket, prepend=-1) != 0) | (np.diff(events.clock, prepend=np.nan) != 0)
    moment, count = np.cumsum(moments) - 1, int(moments.sum())
    failures, planned, fitted = (
        np.bincount(moment[events.ending == each], minlength=count)
        for each in (Ending.FAILED, Ending.PLANNED, Ending.FITTED)
    )
    starts, socket = events.select(moments), socket[moments]
    last, removed = np.diff(socket, append=-1) != 0, failures + planned > 0
    emptied = removed & (fitted == 0)
    fitted_later = ~last & np.roll(~removed, -1)
    logs_fittings = 2 * (removed & (~emptied | fitted_later)).sum() > removed.sum()
    lived = ~(emptied & (fitted_later | (last & (logs_fittings or not refitted))))
    ages = np.where(last, stops[socket], np.roll(starts.clock, -1)) - starts.clock
    failed = ~last & np.roll(failures > 0, -1)
    entry = np.minimum((entries[socket] - starts.clock).clip(0), ages.clip(0))
    lives = Lives.ending(ages.clip(0), failed)._replace(entry=entry)
    repeats = int((failures - 1).clip(0).sum())
    unknown_age = int((failures > 0).sum() - (failed & lived).sum())
    in_service = last & ~retired[socket]
    return Renewals(
        lives.select(lived), starts.select(lived), in_service[lived], repeats, unknown_age
    )


def _sockets(events: Events) -> np.ndarray:
    return np.unique(pairs(events.unit, pairs(events.part, events.place)), return_inverse=True)[1]


def pairs(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return (one.astype(np.int64) + 1) * (int(other.max()) + 2) + other + 1


def _for_each_place(events: Events, origin: str) -> Events:
    """A row about a whole unit stands for one about each place that the log names."""
    if not (unnamed := events.part == EVERY).any():
        return events
    whole, named = events.select(unnamed), events.select(~unnamed)
    # Of a unit's meter readings only the highest counts.
    seen = np.flatnonzero(whole.ending == Ending.INSPECTED)
    seen = seen[np.lexsort((whole.clock[seen], whole.unit[seen]))]
    highest = seen[np.diff(whole.unit[seen], append=-2) != 0]
    whole = whole.select(np.r_[highest, np.flatnonzero(whole.ending != Ending.INSPECTED)])
    places = named.select(np.unique(pairs(named.part, named.place), return_index=True)[1])
    count, each = len(whole.unit), len(places.unit)
    require_at_most(MAX_EVENTS, count * each, f"{origin}, units x places for parts")
    copies = whole.select(np.repeat(np.arange(count), each))._replace(
        part=np.tile(places.part, count), place=np.tile(places.place, count)
    )
    return named.joined(copies)


def _stops(
    events: Events, socket: np.ndarray, firsts: np.ndarray, end: float | None
) -> tuple[np.ndarray, np.ndarray]:
    """The clock at which each socket's records end, and whether that is because it was retired."""
    lasts = np.r_[firsts[1:], len(socket)] - 1
    retirements = np.where(events.ending == Ending.RETIRED, events.clock, -np.inf)
    retired = np.maximum.reduceat(retirements, firsts) == events.clock[lasts]
    if end is not None:
        return np.where(retired, events.clock[lasts], end), retired & (events.clock[lasts] < end)
    meters = np.zeros(events.unit.max() + 2)
    np.maximum.at(meters, events.unit, events.clock)
    # Where each place has a last row of its own, the places may have clocks of their own.
    closed = retired | (events.ending[lasts] == Ending.INSPECTED)
    stops = np.where(closed, events.clock[lasts], meters[events.unit[firsts]])
    return stops, np.zeros(len(firsts), bool)
