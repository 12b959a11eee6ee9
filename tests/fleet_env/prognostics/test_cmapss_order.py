"""C-MAPSS tables whose headers do not say which column is which."""

import numpy as np
import openpyxl
import pytest

from fleet_env import InputError
from fleet_env.prognostics.engines.cmapss import SUBSETS, Cmapss, read_engines
from fleet_env.prognostics.engines.order import doubt_about_order
from tests.support.engines import as_text, invented_table

# Invented readings, near those of an engine at sea level.
FLIGHT = [0, 0, 100, 518.67, 642.2, 1588, 1402, 14.62, 21.61, 554, 2388.05, 9050, 1.3, 47.4, 522]
FLIGHT += [2388.07, 8135, 8.42, 0.03, 392, 2388, 100, 39, 23.4]
TABLE = np.array([[unit, cycle, *FLIGHT] for unit in (1, 2) for cycle in (1, 2, 3)])
HEADER = ["motor", "vuelo", *(f"c{n}" for n in range(1, 25))]
NAMED = ["motor", "vuelo", "a", "b", "c", *(f"s{n}" for n in range(1, 22))]


def text(table=TABLE, header=HEADER, separator=","):
    return separator.join(header) + "\n" + as_text(table, separator, "\n")


def swapped(first, second):
    order = list(range(26))
    order[first], order[second] = second, first
    return order


def read(tmp_path, content):
    (tmp_path / "file").write_text(content)
    return as_table(read_engines(tmp_path / "file"))


def as_table(engines):
    return np.vstack([
        np.c_[np.full(len(e.sensors), e.unit), 1 + np.arange(len(e.sensors)), e.settings, e.sensors]
        for e in engines
    ])  # fmt: skip


FORMS = {
    "another language": text(),
    "decimal commas": text(separator=";").replace(".", ","),
    "names with spaces": text(header=[f"valor {name}" for name in HEADER], separator=" "),
    "misleading names": text(header=[f"s{n}" for n in range(1, 27)]),
    "numbered": text(header=list(map(str, range(26)))),
    "numbered rows": text(np.c_[np.arange(6), TABLE], ["", *HEADER]),
    "more columns": text(np.c_[TABLE, np.arange(6)], [*HEADER, "resto"]).replace("\n", ",x\n"),
    "some known": text(TABLE[:, swapped(12, 17)], [NAMED[at] for at in swapped(12, 17)]),
    "quoted lines": "".join(f'"{line}"\n' for line in as_text(TABLE).splitlines()),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_values_prove_the_order(tmp_path, form):
    np.testing.assert_array_equal(read(tmp_path, FORMS[form]), TABLE)


@pytest.mark.parametrize("lines", [as_text(TABLE), text()])
def test_each_line_in_one_cell(tmp_path, lines):
    book = openpyxl.Workbook()
    for line in lines.splitlines():
        book.active.append([line])
    book.create_sheet("Read me").append(["Two engines"])
    book.save(tmp_path / "pasted.xlsx")
    np.testing.assert_array_equal(as_table(read_engines(tmp_path / "pasted.xlsx")), TABLE)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (text(TABLE[:, swapped(7, 8)]), r"'c\d' has the values of sensor[34]"),
        (text(TABLE[:, swapped(5, 16)]), "has the values of sensor(1|12),"),
        (text(TABLE[:, swapped(12, 22)]), "has the values of sensor(8|13|18),"),
        (as_text(TABLE[:, swapped(13, 18)]), "has the values of sensor(9|14),"),
        (text(TABLE[:, swapped(2, 4)]), "are not C-MAPSS's operating conditions"),
        (text(TABLE[:, swapped(0, 1)]), "which of 'motor' and 'vuelo' is the unit"),
        (text(invented_table([3, 2])), "do not prove the order"),
        (text(TABLE[:, 1:], HEADER[1:]), "25 columns hold numbers, not 26"),
        (text().replace("642.2", "?", 1), "line 2: sensor2 is '.', not a plain number"),
    ],
    ids=range(9),
)
def test_columns_in_another_order_are_refused(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)


def test_nasas_engines_prove_their_order_and_no_other(cmapss_dir):
    engines = Cmapss(cmapss_dir).test(SUBSETS[3])[0]
    assert not any(doubt_about_order(as_table([each]), HEADER) for each in engines)
    table = as_table(engines[:1])
    pairs = [(first, second) for first in range(2, 26) for second in range(2, first)]
    assert all(doubt_about_order(table[:, swapped(*pair)], HEADER) for pair in pairs)
