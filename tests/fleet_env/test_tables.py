import datetime as dt
import gzip
import io

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fleet_env import InputError
from fleet_env.files.tables.reading import Columns, parse_table

COLUMNS = Columns(["tail", "cost", "date"], ["remark"])
CLEAN = "tail,cost,date\nZoë,1234.5,2027-03-04\nB 2,7,2027-03-25\n"
RIGHT = (["Zoë", "B 2"], [1234.5, 7], [dt.date(2027, 3, 4), dt.date(2027, 3, 25)])


def read(content):
    content = content.encode() if isinstance(content, str) else content
    cells = parse_table(content, "file", COLUMNS, 2**20)
    return cells.names("tail"), cells.numbers(["cost"])[:, 0].tolist(), cells.dates("date")


def workbook(*sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


def dated(first, second):
    return CLEAN.replace("2027-03-04", first).replace("2027-03-25", second)


SHEET = [["Report"], [], [None, "Tail", "Cost ($)", "DATE"], *zip([None] * 2, *RIGHT, strict=True)]
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
FORMS = {
    "clean": CLEAN,
    "mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "gzip": gzip.compress(CLEAN.encode()),
    "workbook": workbook([["notes"]], SHEET),
    "semicolons": f"sep=;\n{SEMICOLONS};;\n",
    "spaces": 'tail  cost    date\nZoë   1234.5  2027-03-04\n"B 2" 7       2027-03-25\n',
    "grouped with points": SEMICOLONS.replace("1234", "1.234"),
    "grouped with spaces": SEMICOLONS.replace("1234", "1\xa0234"),
    "grouped with commas": CLEAN.replace("1234.5", '"1,234.50"'),
    "title and total": f"Costs, March\n\n# draft\n{CLEAN}Total,1241.5,\n",
    "comments": "# tail, cost, date\n" + CLEAN.replace("B 2", "# checked, twice\nB 2"),
    "padded with nulls": CLEAN.replace("B 2", "B 2\0\0"),
    "header again": CLEAN.replace("B 2", "tail,cost,date\nB 2"),
    "line break in a cell": 'tail,cost,date,why\nZoë,1234.5,2027-03-04,"a\nb"\nB 2,7,2027-03-25,\n',
    "decomposed": CLEAN.replace("ë", "e\u0308"),
    "day first": dated("4/3/2027", "25/3/2027"),
    "month first": dated("03/04/27 1:30 PM", "03/25/27"),
    "points": dated("04.03.2027", "25.03.2027"),
    "names": dated("4-Mar-27", '"Thursday, March 25th, 2027"'),
    "times": dated("2027-03-04T08:00:00Z", "20270325"),
    "spreadsheet days": dated("46450", "46471"),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_files_values(form):
    assert read(FORMS[form]) == RIGHT


def test_a_name_that_begins_like_a_comment_is_kept():
    assert read(CLEAN.replace("B 2", "# 2"))[0] == ["Zoë", "# 2"]


@pytest.mark.parametrize("tail", ["#2", "# 2", "#2 left", "# 2 left", "#A left"])
def test_such_a_name_is_kept_in_a_workbook_row_that_ends_early(tail):
    header, comment = ["tail", "cost", "date", "remark"], ["# checked", "twice"]
    assert read(workbook([header, comment, [tail, 7, "2027-03-25"]]))[0] == [tail]


def test_empty_cells_with_a_format_count_for_nothing():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    rows = [COLUMNS.required, *([f"T{n}", n, "2027-03-25"] for n in range(1300))]
    for number, row in enumerate(rows, 1):
        book.active.append(row)
        book.active[f"XFD{number}"].number_format = "0.00"
    book.save(saved)
    assert read(saved.getvalue())[1] == list(range(1300))


def test_a_code_page_is_read_and_owned_up_to_only_where_it_matters(recwarn):
    assert read(f"Coûts\n{CLEAN.replace('ë', 'e')}".encode("cp1252"))[1:] == RIGHT[1:]
    assert not recwarn
    with pytest.warns(UserWarning, match="line 2: not UTF-8, so read as Windows-1252: 'Zoë'"):
        assert read(CLEAN.encode("cp1252")) == RIGHT


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (dated("4/3/2027", "5/3/2027"), "line 2: .* which comes first of day and month"),
        (dated("13/3/2027", "3/25/2027"), "mixes day and month"),
        (dated("2027-02-30", "2027-03-25"), "line 2: date is '2027-02-30', not a date"),
        (CLEAN.replace("1234.5", '"1,234"'), "line 2: cost is '1,234', not a plain number"),
        (SEMICOLONS.replace("1234,5", "1.234"), "line 2: cost is '1.234', not a plain number"),
        (CLEAN.replace("1234.5", "1,234.5"), "line 2: 4 columns, not 3"),
        (CLEAN.replace("7,", ""), "line 3: 2 columns, not 3"),
        (CLEAN.replace("cost", "costs"), "no cost column; is 'costs' meant for it"),
        (CLEAN.replace("date", "date,remrak", 1), "no remark column; is 'remrak' meant"),
        (CLEAN.replace("Zoë", '"Zoë'), "line 2: a quotation mark is never closed"),
        (CLEAN.replace("Zoë", "Москва").encode("cp1251"), "line 2: neither UTF-8 nor Western"),
        (CLEAN.encode().replace(b"B", b"\xff"), "line 3: not UTF-8 text"),
        (CLEAN.replace("B 2", "\x1b[2J"), "line 3: the tail holds a control character"),
        ("cost,tail,date\n#DIV/0!,,\n", "line 2: the tail is empty"),
        ("tail,date,cost,km\nA,2027-03-04,5,90\nB,2027-03-04,80\n", "line 3: 3 columns, not 4"),
        (workbook(SHEET, SHEET), "'Sheet1' and file, sheet 'Sheet2' both fit"),
        (workbook(SHEET)[:-200], "not an .xlsx workbook, or a damaged one"),
        (gzip.compress(b"0" * 2**21), "larger than the limit of 1 MiB"),
    ],
    ids=range(18),
)
def test_an_unclear_table_is_named(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@settings(max_examples=400)
@pytest.mark.filterwarnings("ignore")
@given(
    st.sampled_from(sorted(FORMS)), st.integers(0, 10**4), st.integers(0, 9), st.binary(max_size=6)
)
def test_a_damaged_table_gives_a_result_or_a_named_error(form, place, cut, insert):
    whole = FORMS[form].encode() if isinstance(FORMS[form], str) else FORMS[form]
    at = place % len(whole)
    try:
        outcome = len(read(whole[:at] + insert + whole[at + cut :])) == 3
    except InputError as error:
        outcome = str(error).startswith("file")
    assert outcome
