"""The XML inside an .xlsx file. Tags match in any namespace, as Strict Open XML has its own.

openpyxl's reader is not used: it refuses Strict, and reads a formula with no saved value as blank.
"""

import datetime as dt
import posixpath
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils import column_index_from_string, get_column_letter
from openpyxl.utils.datetime import from_excel, from_ISO8601

from fleet_env.files.tables.values import EPOCH_1900, EPOCH_1904, Number, Unreadable

_UNSAVED = "a formula with no saved value; recalculate and save the file in a spreadsheet program"


class Workbook:
    def __init__(self, archive: ZipFile) -> None:
        self.archive = archive
        [path] = self._parts("", "officeDocument").values()
        book, parts = fromstring(archive.read(path)), self._parts(path, "worksheet")
        self.visible_sheets = {
            sheet.attrib["name"]: parts[link]
            for sheet in book.iterfind("{*}sheets/{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id") and link in parts and sheet.get("state", "visible") == "visible"
        }
        self.epoch = EPOCH_1904 if _is_set(book, "workbookPr", "date1904") else EPOCH_1900
        self._uncalculated = _is_set(book, "calcPr", "fullCalcOnLoad")
        self._strings = [
            _rich_text(item)
            for part in self._parts(path, "sharedStrings").values()
            for item in self._elements(part, "si")
        ]
        self._time_styles: dict[str | None, bool] = {}  # whether each shows a duration
        for part in self._parts(path, "styles").values():
            styles = fromstring(archive.read(part))
            codes = BUILTIN_FORMATS | {
                int(each.attrib["numFmtId"]): each.get("formatCode")
                for each in styles.iterfind("{*}numFmts/{*}numFmt")
            }
            for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
                if is_date_format(code := codes.get(int(style.get("numFmtId", 0)))):
                    self._time_styles[str(number)] = is_timedelta_format(code)

    def rows(self, part: str) -> Iterator[tuple[int, dict[int, str], list[str]]]:
        """Each row's number, its cells by column from 1, and its unsaved array formulas' ranges."""
        number = 0
        for row in self._elements(part, "row"):
            number, column = int(float(row.get("r", number + 1))), 0
            namespace, cells, arrays = row.tag.removesuffix("row"), {}, []
            for cell in row.findall(f"{namespace}c"):
                letters = cell.get("r", "").rstrip("0123456789")
                column = column_index_from_string(letters) if letters else column + 1
                kind, saved = cell.get("t", "n"), cell.findtext(f"{namespace}v")
                formula = cell.find(f"{namespace}f")
                if (inline := cell.find(f"{namespace}is")) is not None:
                    cells[column] = _rich_text(inline)
                elif formula is not None and not self._is_result(kind, saved):
                    cells[column] = _unreadable(column, number, _UNSAVED)
                    arrays += [formula.get("ref", "")] * (formula.get("t") == "array")
                elif saved and kind == "e" and saved != "#N/A":  # which marks a missing value
                    cells[column] = _unreadable(column, number, f"the error {saved[:40]!r}")
                elif saved:
                    cells[column] = self._text(kind, saved, cell.get("s", "0"))
            yield number, cells, arrays

    def _is_result(self, kind: str, saved: str | None) -> bool:
        if kind == "str":
            return saved is not None  # the empty string is a result too
        # XlsxWriter saves 0 for every formula, and asks for a calculation when the file is opened.
        return bool(saved) and not (self._uncalculated and kind == "n" and saved == "0")

    def _text(self, kind: str, saved: str, style: str) -> str:
        if kind == "s":
            return self._strings[int(saved)]
        if kind == "b":
            return str(saved in ("1", "true"))
        if kind == "d":
            return _time_text(from_ISO8601(saved))
        if kind != "n":
            return saved
        if style in self._time_styles:
            start = dt.datetime.combine(self.epoch, dt.time())
            try:
                return _time_text(from_excel(float(saved), start, self._time_styles[style]))
            except (OverflowError, ValueError):
                return "#VALUE!"
        if saved.isdecimal() and len(saved) < 40:  # a float would round a long serial number
            return Number(int(saved))
        return Number(f"{value:.0f}" if (value := float(saved)).is_integer() else value)

    def _parts(self, source: str, kind: str) -> dict[str | None, str]:
        """The paths of the parts of one kind that `source` links to, by the link's ID."""
        folder, file = posixpath.split(source)
        links = fromstring(self.archive.read(posixpath.join(folder, "_rels", f"{file}.rels")))
        return {
            link.get("Id"): posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"]))[
                1:
            ]
            for link in links
            if link.get("Type", "").endswith(f"/{kind}")
        }

    def _elements(self, part: str, tag: str) -> Iterator[Element]:
        ending = f"}}{tag}"
        with self.archive.open(part) as source:
            for _, element in iterparse(source):
                if element.tag.endswith(ending):
                    yield element
                    element.clear()


def _is_set(book: Element, tag: str, flag: str) -> bool:
    return any(each.get(flag) in ("1", "true") for each in book.iterfind(f"{{*}}{tag}"))


def _rich_text(item: Element) -> str:
    """Without its phonetic guide, and with escapes such as `_x000D_` undone."""
    runs = (run for run in item if not run.tag.endswith("}rPh"))
    text = "".join(each.text or "" for run in runs for each in run.iter() if each.tag[-2:] == "}t")
    return re.sub(r"_x(00[0-9A-F]{2})_", lambda match: chr(int(match[1], 16)), text)


def _time_text(value: object) -> str:
    return value.isoformat()[:10] if isinstance(value, dt.date) else str(value)


def _unreadable(column: int, row: int, content: str) -> Unreadable:
    return Unreadable(f"cell {get_column_letter(column)}{row} holds {content}")
