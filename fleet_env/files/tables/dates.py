"""Dates as people write them. A column shows whether its days or its months come first."""

import datetime as dt
import re
from collections.abc import Sequence

_TIME = r"([T ,]+\d{1,2}:\d{2}(:\d{2}(\.\d+)?)? ?([AaPp][Mm]|Z|UTC|GMT|[-+]\d{2}:?\d{2})?)?"
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.](\d{1,2})[-/.](\d{1,2})|(\d{2})(\d{2}))" + _TIME)
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d{2})" + _TIME)
_TIMED = re.compile(r"([\d./-]{6,10}+|[^:]+?\d)" + _TIME.removesuffix("?"))
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_DAY, _MONTH = r"(?P<day>\d{1,2})(st|nd|rd|th)?", rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*"
_WITH_NAME = [
    re.compile(
        rf"([a-z]+,? )?{first}\W*{second}(\W+|(?<=[a-z]))(?P<year>\d{{4}}|\d{{2}}){_TIME}",
        re.IGNORECASE,
    )
    for first, second in ((_DAY, _MONTH), (_MONTH, _DAY))
]
_SPREADSHEET_DAY = re.compile(r"[2-6]\d{4}(\.\d+)?")
UNIX_TIME = re.compile(r"1\d{9}(\d{3})?")  # in seconds or milliseconds
_MONTH_ALONE = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(?P<year>\d{4})[-/m](?P<month>\d{1,2})",
        r"(?P<month>\d{1,2})[-/](?P<year>\d{4})",
        rf"{_MONTH}\W+(?P<year>\d{{4}})",
        rf"{_MONTH}[-'/](?P<year>\d{{2}})",
    )
]


class Unclear(ValueError):
    def __init__(self, row: int, why: str) -> None:
        super().__init__(why)
        self.row, self.why = row, f"{why}; write dates year first, as in 2027-03-25"


def parse_dates(cells: Sequence[str], epoch: dt.date) -> list[dt.date | None]:
    """None for an empty cell. A time of day is ignored. Day numbers count from `epoch`."""
    matches = [match for cell in cells if (match := _YEAR_LAST.fullmatch(cell))]
    day_first = any(int(match[1]) > 12 or match[2] == "." for match in matches)
    month_first = any(int(match[3]) > 12 for match in matches)
    dates: list[dt.date | None] = []
    for row, cell in enumerate(cells):
        match = _YEAR_LAST.fullmatch(cell)
        if match and day_first == month_first and int(match[1]) != int(match[3]):
            why = "the column mixes" if day_first else "nothing shows which comes first of"
            raise Unclear(row, f"and {why} day and month")
        try:
            dates.append(_date(cell, day_first, epoch) if cell else None)
        except ValueError:
            raise Unclear(row, "not a date") from None
    return dates


def looks_like_date(cell: str) -> bool:
    """A day number does not: only its header can tell it from any other number."""
    patterns = (_YEAR_FIRST, _YEAR_LAST, *_WITH_NAME, *_MONTH_ALONE)
    return not cell.isdigit() and any(pattern.fullmatch(cell) for pattern in patterns)


def shows_order(cell: str) -> bool:
    """Whether it is a date that can only be day first, or only month first."""
    return bool((match := _YEAR_LAST.fullmatch(cell)) and max(int(match[1]), int(match[3])) > 12)


def order_of_months(cells: Sequence[str]) -> list[str]:
    """A date that shows the order of these, if they are the first days of many months."""
    dates = [match for cell in cells if (match := _YEAR_LAST.fullmatch(cell))]
    firsts, seconds = ({int(each[field]) for each in dates} for field in (1, 3))
    if len(firsts | seconds) < 6 or len({each[4] for each in dates}) < 2:
        return []
    return ["31/1/2000"] * (firsts == {1}) + ["1/31/2000"] * (seconds == {1})


def without_time(cell: str) -> str:
    return match[1] if (match := _TIMED.fullmatch(cell)) else cell


def with_day(cell: str) -> str:
    """A month that is given alone, as its first day. Any other cell stays as it is."""
    for pattern in _MONTH_ALONE if len(cell) < 16 else ():
        if match := pattern.fullmatch(cell):
            month = match["month"].lower()
            number = month if month.isdigit() else 1 + _MONTHS.index(month)
            return f"{_year(match['year']):04}-{number}-1"
    return cell


def _date(cell: str, day_first: bool, epoch: dt.date) -> dt.date:
    if match := _YEAR_FIRST.fullmatch(cell):
        return dt.date(int(match[1]), int(match[2] or match[4]), int(match[3] or match[5]))
    if match := _YEAR_LAST.fullmatch(cell):
        day, month = (match[1], match[3]) if day_first else (match[3], match[1])
        return dt.date(_year(match[4]), int(month), int(day))
    for pattern in _WITH_NAME:
        if match := pattern.fullmatch(cell):
            number = 1 + _MONTHS.index(match["month"].lower())
            return dt.date(_year(match["year"]), number, int(match["day"]))
    if _SPREADSHEET_DAY.fullmatch(cell):
        return epoch + dt.timedelta(float(cell))
    if UNIX_TIME.fullmatch(cell):
        return dt.datetime.fromtimestamp(int(cell[:10]), dt.UTC).date()
    raise ValueError(cell)


def _year(digits: str) -> int:
    return int(digits) if len(digits) == 4 else dt.datetime.strptime(digits, "%y").year
