"""A stock table, as each kind's spares and the rows of `start.in_repair`."""

import datetime as dt
import re
from difflib import get_close_matches
from typing import Any

import numpy as np

from fleet_env.errors import InputError, quote
from fleet_env.files.tables import heuristics
from fleet_env.files.tables.cells import FLAGS, Cells
from fleet_env.files.tables.column import NUMBERS, TEXT, Column
from fleet_env.files.tables.columns import IGNORE, Columns
from fleet_env.files.tables.positions import different_parts
from fleet_env.files.tables.profile import Profile
from fleet_env.files.tables.reports import warn
from fleet_env.files.tables.statuses import FAILED, RUNNING, word_key
from fleet_env.scenarios.own_tables.kinds import ONLY, PART, Kinds, pooling
from fleet_env.scenarios.own_tables.source import PartsSource
from fleet_env.scenarios.schema import MAX_LIMIT

SHELF, REPAIR, GONE = MEANINGS = ("shelf", "repair", "gone")
STOCK = Columns(
    (),
    ("quantity", "back", "part", "status"),
    PART
    | {
        "qty|count|units|spares|(qty|quantity)?(onhand|instock)|stock|anzahl|menge": "quantity",
        "(date)?(back|due|available|returns?|expected|eta)(on|from|back|date)?|date": "back",
        "component(name)?|description": "part",
        "(stock|part)?(status|state|condition)|cond|zustand|(is)?(un)?serviceable": "status",
    },
    fallbacks={
        "quantity": "number|amount|pcs|pieces|(qty|quantity)(available|free)|stock(level|qty)",
        "back": "(expected|repair|delivery)(return|due|date|delivery)(date)?|backfromrepair",
    },
)
_WORDS = {
    SHELF: "(onthe|on)?shelf|instock|onhand|available|ready|overhauled|repaired|rfi|stores?",
    REPAIR: "(in|at|under|awaiting|outfor|sentfor)?(repair|overhaul|shop|workshop)|onorder|ordered"
    "|intransit|away|quarantined?|redtag(ged)?|(at)?repair(shop|station)|atvendor|inreparatur",
    GONE: "scrap(ped)?|ber|beyondrepair|condemned|writtenoff|lost|missing|sold|expired|disposed",
}
_HARMLESS = r"^(min|max)|minimum|maximum|safety|target|lead time|location"


def read_stock(
    source: PartsSource, scenario: Kinds, today: dt.date
) -> tuple[dict[str, int], list[dict[str, Any]]]:
    """All the spares of each kind, and those in repair."""
    profile = _profile(source, scenario, today)
    by_serial = any(each.says(heuristics.SERIAL) for each in profile.free)
    cells = profile.read(*["quantity"] * (not by_serial))
    quantities = _quantities(cells)
    kinds, notes = _kinds(cells, scenario, source)
    notes += ["each row is one unit"] * ("quantity" not in cells.columns)
    dates = cells.dates("back", may_lack=True)
    statuses = heuristics.read_words(cells, _meaning, source.statuses, MEANINGS, source.key)
    spares, away = dict.fromkeys(scenario.tables, 0), []
    doubts: dict[str, list[int]] = {}
    for row, (kind, date, status) in enumerate(zip(kinds, dates, statuses, strict=True)):
        if kind is None or kind not in spares:
            continue
        doubt = ""
        if status == GONE:
            doubt = "scrapped or lost, and not counted"
        elif date and date > today:
            away.append((date, kind, int(quantities[row])))
        elif status == REPAIR:
            days = scenario.tables[kind].get("repair_days")
            back = today + dt.timedelta(min(max(days - 1, 0), 1000) if type(days) is int else 0)
            away.append((back, kind, int(quantities[row])))
            doubt = f"not serviceable, with no date to come, and taken to be back on {back}"
        elif date and date < today and status != SHELF:
            doubt = f"overdue on {today}, and taken to be on the shelf; if not, give a new date"
        spares[kind] += int(quantities[row]) * (status != GONE)
        if doubt and quantities[row]:
            doubts.setdefault(doubt, []).append(row)
    cells.report({"part": "kind of part", "back": "date back from repair"}, notes=notes)
    for doubt, rows in doubts.items():
        named = [
            f"{quantities[row]:.0f}{f' of {kinds[row]}' * bool(kinds[row])} on line "
            f"{cells.lines[row]}{f', due back on {dates[row]}' * bool(dates[row])}"
            for row in rows[:10]
        ]
        total, more = int(quantities[rows].sum()), "; ..." * (len(rows) > 10)
        units = "1 unit is" if total == 1 else f"{total} units are"
        warn(f"{cells.name}: {units} {doubt} ({'; '.join(named)}{more})")
    return spares, [
        {"part": kind or None, "back": date, "quantity": count}
        for date, kind, count in sorted(away)
    ]


def _profile(source: PartsSource, scenario: Kinds, today: dt.date) -> Profile:
    profile = source.profile(STOCK, MEANINGS)
    for role in ("quantity", "back", "status"):
        profile.choose(role)
    free = [each for each in profile.free if not each.says(heuristics.NOTES)]
    naming = [each for each in profile.named("part") + free if scenario.are_in(each, source)]
    profile.choose("part", (naming or [each for each in profile.named("part") if each.words])[:1])
    for column in profile.free:
        if column.words and (doubt := _doubt(column, profile, today)):
            raise profile.refusal(column, *doubt)
    return profile


def _doubt(column: Column, profile: Profile, today: dt.date) -> tuple[str, str] | None:
    meanings = {_meaning(word, column.header) for word in column.words[:5000] if len(word) > 1}
    dated = "back" in profile.roles and _all_dated(column, profile)
    if meanings & {REPAIR, GONE} and not dated:
        return "says that some units are not serviceable", "status"
    if (
        "part" not in profile.roles
        and column.varies
        and column.says(rf"{heuristics.KIND}|^(p n|pn|sku)")
    ):
        return None if column.says(heuristics.SERIAL) else ("looks like a kind of part", "part")
    if heuristics.is_harmless(column) or column.says(f"{_HARMLESS}|{heuristics.KIND}"):
        return None
    if heuristics.has_date_from(column, today + dt.timedelta(1)):
        return "holds dates to come, when units may be back", "back"
    if (column.says(heuristics.STATUS) and meanings != {SHELF}) or heuristics.is_unexplained_flag(
        column
    ):
        return "looks like a status", "status"
    if column.kind == NUMBERS and np.nanmax(np.abs(column.as_numbers), initial=0) > 0:
        return "may count units, such as those reserved or in repair", "quantity"
    if (
        column.kind == TEXT
        and "part" not in profile.roles
        and len(different_parts(column.words)) > 1
    ):
        return "may name different parts", "part"
    return None


def _all_dated(column: Column, profile: Profile) -> bool:
    """Whether each word that a unit is away only repeats what its date says."""
    pairs = zip(column.cells, profile.roles["back"].cells, strict=True)
    meanings = ((_meaning(word, column.header), date) for word, date in pairs)
    return all(each in (None, SHELF) or (each == REPAIR and date) for each, date in meanings)


def _meaning(word: str, header: str) -> str | None:
    if word_key(word) in FLAGS and heuristics.plain(header) == "unserviceable":
        return REPAIR if FLAGS[word_key(word)] else SHELF
    for meaning, pattern in _WORDS.items():
        if re.fullmatch(pattern, heuristics.plain(word)):
            return meaning
    return {FAILED: REPAIR, RUNNING: SHELF}.get(heuristics.condition_of(word, header) or "")


def _quantities(cells: Cells) -> np.ndarray:
    if "quantity" not in cells.columns:
        return np.ones(len(cells.lines))
    quantities = cells.numbers(["quantity"])[:, 0]
    whole = (quantities >= 0) & (quantities <= MAX_LIMIT) & (quantities % 1 == 0)
    cells.require(whole, f"quantity should be a whole number from 0 to {MAX_LIMIT:,}")
    return quantities


def _kinds(
    cells: Cells, scenario: Kinds, source: PartsSource
) -> tuple[list[str | None], list[str]]:
    """A store holds other parts too. They are left, unless one may be a kind misspelt."""
    kinds = scenario.of_rows(cells, "part", source)
    if "part" not in cells.columns:
        return kinds, []
    names, lacking = cells.names("part"), [kind for kind in scenario.tables if kind not in kinds]
    rows = list(zip(names, kinds, strict=True))
    if len(own := list(dict.fromkeys(name for name, kind in rows if kind == ONLY))) > 1:
        raise InputError(
            f"{pooling(cells, own, source)}; if any of them will do, write "
            f'columns = {{ ignore = "{cells.headers["part"]}" }} there'
        )
    for row, (name, kind) in enumerate(rows):
        if kind is None and (
            lacking or get_close_matches(name.lower(), scenario.tables, cutoff=0.8)
        ):
            raise scenario.unknown(cells, "part", row, source)
    left = list(dict.fromkeys(name for name, kind in rows if kind in (None, IGNORE)))
    notes = [f"left the rows of {quote(left)[1:-1]}"] * bool(left)
    return kinds, notes + [f"no row is of {kind or 'the part'}" for kind in lacking]
