"""Workbooks are written here as XML, since openpyxl cannot save a formula's value or Strict."""

import datetime as dt
import io
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from fleet_env import InputError
from fleet_env.files.tables.reading import Columns, parse_table

COLUMNS = Columns(["tail", "cost"], ["date"])
HEADER = ["tail", "cost", "date"]
DAY = dt.date(2027, 3, 4)
UNSAVED = "><f>1+1</f><v/>"
NAMESPACES = {
    False: (
        "http://schemas.openxmlformats.org/spreadsheetml/2006/main",
        "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
    ),
    True: (
        "http://purl.oclc.org/ooxml/spreadsheetml/main",
        "http://purl.oclc.org/ooxml/officeDocument/relationships",
    ),
}


def cell(place, value):
    """Text with a tag in it is the cell's own XML, from its attributes on."""
    if not isinstance(value, str):
        value = ">" if value is None else f"><v>{value}</v>"
    elif "<" not in value:
        value = f't="inlineStr"><is><t>{value}</t></is>'
    return f'<c r="{place}" {value}</c>'


def workbook(*rows, merges=(), settings="", strict=False):
    main, links = NAMESPACES[strict]

    def linked(**targets):
        each = (
            f'<Relationship Id="{k}" Type="{links}/{k}" Target="{v}"/>' for k, v in targets.items()
        )
        package = "http://schemas.openxmlformats.org/package/2006/relationships"
        return f'<Relationships xmlns="{package}">{"".join(each)}</Relationships>'

    data = "".join(
        f'<row r="{n}">{"".join(cell(f"{chr(65 + at)}{n}", v) for at, v in enumerate(row))}</row>'
        for n, row in enumerate(rows, 1)
    )
    merged = "".join(f'<mergeCell ref="{each}"/>' for each in merges)
    parts = {
        "_rels/.rels": linked(officeDocument="xl/book.xml"),
        "xl/_rels/book.xml.rels": linked(
            worksheet="/xl/sheet.xml", styles="styles.xml", sharedStrings="strings.xml"
        ),
        "xl/book.xml": f'<workbook xmlns="{main}" xmlns:r="{links}">{settings}<sheets>'
        '<sheet name="Old" state="hidden" r:id="worksheet"/><sheet name="New" r:id="worksheet"/>'
        "</sheets></workbook>",
        "xl/styles.xml": f'<styleSheet xmlns="{main}"><cellXfs>'
        '<xf/><xf numFmtId="14"/><xf numFmtId="46"/></cellXfs></styleSheet>',
        "xl/strings.xml": f'<sst xmlns="{main}"><si><r><t>N</t></r><r><rPr><b/></rPr>'
        "<t>1_x000D_</t></r><rPh><t>en</t></rPh></si></sst>",
        "xl/sheet.xml": f'<worksheet xmlns="{main}"><sheetData>{data}</sheetData>'
        f"<mergeCells>{merged}</mergeCells></worksheet>",
    }
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return saved.getvalue()


def read(*rows, **options):
    cells = parse_table(workbook(*rows, **options), "file", COLUMNS, 2**20)
    costs, dates = cells.numbers(["cost"])[:, 0], cells.dates("date", may_lack=True)
    return list(zip(cells.names("tail"), costs, dates, strict=True))


@pytest.mark.parametrize(
    ("rows", "place"),
    [
        ([HEADER, ["A", UNSAVED]], "B2"),
        ([HEADER, ["A", 1, "><f>TODAY()</f>"]], "C2"),
        ([HEADER, ['t="str"><f>Z1</f>', 1]], "A2"),
        ([HEADER, ["A", 1], ["B", '><f t="shared" si="0"/>']], "B3"),
        ([HEADER, ["A", 1], [UNSAVED] * 3], "A3"),
        ([["tail", UNSAVED], ["A", 1]], "B1"),
        ([["tail", "cost", UNSAVED], ["A", 1, 46450]], "C1"),
        ([[UNSAVED] * 3, ["A", 1]], "A1"),
        ([["tail", "km", "cost"], ["A", '><f t="array" ref="B2:C2">Y1:Z1</f>', 0]], "B2"),
    ],
)
def test_a_formula_with_no_saved_value_is_named(rows, place):
    with pytest.raises(InputError, match=f"cell {place} holds a formula with no saved value"):
        read(*rows)


def test_a_saved_zero_is_no_value_in_a_workbook_that_was_never_calculated():
    rows, pending = [HEADER, ["A", "><f>2-2</f><v>0</v>"]], '<calcPr fullCalcOnLoad="1"/>'
    assert read(*rows) == read(HEADER, ["A", 0], settings=pending) == [("A", 0, None)]
    with pytest.raises(InputError, match="cell B2 holds a formula"):
        read(*rows, settings=pending)


def test_a_formulas_saved_value_is_read_even_if_it_is_empty():
    empty = 't="str"><f>""</f><v></v>'
    row = ['t="str"><f>Z1</f><v>A</v>', "><f>1+1</f><v>2</v>", empty]
    assert read(HEADER, row, [empty] * 3) == [("A", 2, None)]


def test_cells_that_are_not_used_need_no_value():
    assert read(
        ["Report", UNSAVED],
        [*HEADER, UNSAVED],
        ["A", 1, None, UNSAVED, 't="e"><v>#REF!</v>'],
        [None, None, None, UNSAVED],
        ["Total", UNSAVED],
    ) == [("A", 1, None)]


def test_an_extra_column_of_formulas_is_refused_only_once_it_is_used():
    content = workbook(["tail", "cost", "heat", "note"], ["A", 1, UNSAVED, "ok"])
    cells = parse_table(content, "file", replace(COLUMNS, keep_others=True), 2**20)
    assert (cells.is_text("heat"), cells.is_text("note")) == (False, True)
    with pytest.raises(InputError, match="cell C2 holds a formula"):
        cells.numbers(["heat"], may_lack=True)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["A", 't="e"><f>1/0</f><v>#DIV/0!</v>'], "cell B2 holds the error '#DIV/0!'"),
        (['t="e"><v>#REF!</v>', 1], "cell A2 holds the error '#REF!'"),
        (['t="e"><v>#N/A</v>', 1], "the tail is a spreadsheet's error value"),
        (["A", 't="e"><v>#N/A</v>'], "cost is '#N/A', not a plain number"),
        (["A", 's="2"><v>1.5</v>'], "cost is '1 day, 12:00:00', not a plain number"),
        (["A", 1, 's="1"><v>1e30</v>'], "date is '#VALUE!', not a date"),
    ],
)
def test_an_error_or_a_duration_is_no_value(row, message):
    with pytest.raises(InputError, match=f"line 2: {message}"):
        read(HEADER, row)


def test_not_available_is_blank_where_a_blank_is_allowed():
    assert read(HEADER, ["A", 1, 't="e"><f>NA()</f><v>#N/A</v>']) == [("A", 1, None)]


BODY = [["A", 1, 46450], ["A", 2, 46450]]
MERGES = {
    "names and dates": ([HEADER, [" A", 1, 46450], [None, 2]], ["A2:A3", "C2:C3"]),
    "a hidden value": ([HEADER, BODY[0], ["B", 2, 46450]], ["A2:A3"]),
    "titles": ([["Cost"], [], ["March"], HEADER, *BODY], ["A1:C2", "A3:XFD3"]),
    "a tall header": ([HEADER, [], *BODY], ["A1:A2", "B1:B2", "C1:C2"]),
    "a header over units": ([HEADER, [None, "EUR"], *BODY], ["A1:A2", "C1:C2"]),
    "a header in groups": ([["tail", "Visit"], [None, *HEADER[1:]], *BODY], ["A1:A2", "B1:C1"]),
    "wide columns": (
        [["tail", None, *HEADER[1:]], *(["A", None, *row[1:]] for row in BODY)],
        ["A1:B1", "A2:B2", "A3:B3"],
    ),
    "a block": ([["base", *HEADER], ["A", None, 1, 46450], [None, None, 2, 46450]], ["A2:B3"]),
    "tall records": (
        [[*HEADER, "note"], BODY[0], [None, None, None, "more"], BODY[1], []],
        [f"{column}{top}:{column}{top + 1}" for column in "ABC" for top in (2, 4)],
    ),
    "a comment and a total": ([HEADER, ["# checked"], *BODY, ["Total"]], ["A2:C2", "A5:B5"]),
}


@pytest.mark.parametrize("form", MERGES)
def test_merged_cells_are_read(form):
    rows, merges = MERGES[form]
    assert read(*rows, merges=merges) == [("A", 1, DAY), ("A", 2, DAY)]


def test_a_merge_reaches_no_further_than_its_range():
    with pytest.raises(InputError, match="line 4: the tail is empty"):
        read(HEADER, ["A", 1], [None, 2], [None, 3], merges=["A2:A3"])


def test_one_of_the_columns_under_a_wide_header_is_not_picked():
    with pytest.raises(InputError, match="line 2: cost is 'least'"):
        read(["tail", "cost"], [None, "least", "most"], ["A", 1, 2], merges=["A1:A2", "B1:C1"])


def test_merged_cells_count_towards_the_limit():
    with pytest.raises(InputError, match="limit of 20,000,000 cells"):
        read(HEADER, ["A", 1], merges=["A2:XFD2"] * 1300)


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize(("flag", "day"), [("0", 46450), ("1", 44988), ("true", 44988)])
def test_dates_are_read_in_either_date_system_and_either_form_of_xml(strict, flag, day):
    stamps = [f's="1" t="d"><v>2027-03-04{time}</v>' for time in ("", "T18:30:00.000Z")]
    dates = [f's="1"><v>{day}.75</v>', day, day + 0.75, str(day), *stamps]
    rows = [['t="s"><v>0</v>', 1.5, date] for date in dates]
    settings = f'<workbookPr date1904="{flag}"/>'
    assert read(HEADER, *rows, settings=settings, strict=strict) == [("N1", 1.5, DAY)] * 6


@pytest.mark.parametrize(
    ("costs", "right"),
    [
        ([12.125, "7,5"], [12.125, 7.5]),
        ([12.5, 1e-7, "7,5", "1.234", "1,234"], [12.5, 1e-7, 7.5, 1234, 1.234]),
        ([12.125, "7.5", "1,234"], [12.125, 7.5, 1234]),
    ],
)
def test_a_stored_number_is_not_read_as_text(costs, right):
    assert np.array_equal([row[1] for row in read(HEADER, *(["A", c] for c in costs))], right)


def test_a_merged_number_stays_a_number():
    rows = read(HEADER, ["A", 12.125], ["B"], ["C", "7,5"], merges=["B2:B3"])
    assert [cost for _, cost, _ in rows] == [12.125, 12.125, 7.5]


def test_stored_values_do_not_show_how_text_is_written():
    with pytest.raises(InputError, match="line 3: cost is '1,234', not a plain number"):
        read([*HEADER], [1.5, 12.5], ["B", "1,234"])
    with pytest.raises(InputError, match=r"line 3: .* which comes first of day and month"):
        read(HEADER, ["A", 1, 's="1"><v>46471</v>'], ["B", 1, "4/3/2027"])
