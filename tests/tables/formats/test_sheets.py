"""Merged cells, hidden rows, formulas and oversized sheets, as other libraries write them."""

import io

import openpyxl
import pytest
import xlwt
from odf import table as odf_table
from odf.opendocument import OpenDocumentSpreadsheet
from odf.text import P

from modalcore import InputError, read_table
from tests.tables.formats.test_binary_files import saved, with_member, xlsx
from tests.tables.helpers import NAN, assert_holds, said

DATA = [["x"], *[[i + 0.5] for i in range(6)]]


def as_xlsx(rows, merged=(), hidden=()):
    """`merged` holds the top, left, bottom and right of each range. All count from 0."""
    book = openpyxl.load_workbook(io.BytesIO(xlsx(Cover=[["Read me"]], Data=rows)))
    for top, left, bottom, right in merged:
        book["Data"].merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    for i in hidden:
        book["Data"].row_dimensions[i + 1].hidden = True
    book["Data"].column_dimensions["B"].hidden = True
    return saved(book.save)


def as_xls(rows, merged=()):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data", cell_overwrite_ok=True)
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    for top, left, bottom, right in merged:
        sheet.merge(top, bottom, left, right)
    return saved(book.save)


def ods_cell(cell, **options):
    if isinstance(cell, str) and cell.startswith("="):
        return odf_table.TableCell(formula=f"of:{cell}")
    if isinstance(cell, float | int):
        return odf_table.TableCell(valuetype="float", value=cell, **options)
    element = odf_table.TableCell(**options, **({"valuetype": "string"} if cell else {}))
    if cell:
        element.addElement(P(text=cell))
    return element


def as_ods(rows, merged=(), hidden=(), cover_repeats=1):
    book = OpenDocumentSpreadsheet()
    cover, sheet = odf_table.Table(name="Cover"), odf_table.Table(name="Data")
    cover.addElement(line := odf_table.TableRow(numberrowsrepeated=cover_repeats))
    line.addElement(ods_cell("Read me", numbercolumnsrepeated=cover_repeats))
    spans = {
        (top, left): {"numberrowsspanned": end - top + 1, "numbercolumnsspanned": right - left + 1}
        for top, left, end, right in merged
    }
    for i, row in enumerate(rows):
        line = odf_table.TableRow(visibility="collapse" if i in hidden else "visible")
        sheet.addElement(line)
        for j, cell in enumerate(row):
            is_covered = any(a <= i <= c and b <= j <= d for a, b, c, d in merged)
            if is_covered and (i, j) not in spans:
                line.addElement(odf_table.CoveredTableCell())
            else:
                line.addElement(ods_cell(cell, **spans.get((i, j), {})))
    book.spreadsheet.addElement(cover)
    book.spreadsheet.addElement(sheet)
    return saved(book.save)


@pytest.mark.parametrize("write", [as_xlsx, as_xls, as_ods])
def test_merged_cells_fill_their_rows_and_name_their_columns(write):
    _ = None
    rows = [
        [],
        [_, "Survey", _, _, _, _, _],
        [_, _, _, _, _, _, _],
        [_, "Site", "Height", "Before", _, "After", _],
        [_, _, _, "mean", "top", "mean", "top"],
        [_, "North", 120.5, 1.5, 2.5, 3.5, 4.5],
        [_, _, _, 1.25, 2.25, 3.25, 4.25],
        [_, _, 80.5, 1.75, 2.75, 9.75, _],
        [_, _, _, 1.5, 2.25, 3.75, 4.75],
        [_, "South", 60.5, 1.25, 2.5, 3.5, 4.25],
        [_, _, _, _, _, _, _],
    ]
    title, names = [(1, 1, 2, 6)], [(3, 1, 4, 1), (3, 2, 4, 2), (3, 3, 3, 4), (3, 5, 3, 6)]
    body = [(5, 1, 7, 1), (5, 2, 6, 2), (7, 5, 7, 6), *((9, j, 10, j) for j in range(1, 7))]
    table = read_table(write(rows, title + names + body))
    expected = {
        "Site": ["North", "North", "North", NAN, "South"],
        "Height": [120.5, 120.5, 80.5, NAN, 60.5],
        "Before mean": [1.5, 1.25, 1.75, 1.5, 1.25],
        "Before top": [2.5, 2.25, 2.75, 2.25, 2.5],
        "After mean": [3.5, 3.25, 9.75, 3.75, 3.5],
        "After top": [4.5, 4.25, NAN, 4.75, 4.25],
    }
    assert_holds(table, expected)
    assert ("file-layout", ("Site", "Height")) in [(n.code, n.columns) for n in table.notes]


def test_years_under_a_merged_name_are_not_data():
    rows = [["Shop", "Sales", None], [None, 2023, 2024], ["a", 1.5, 2.5], ["b", 3.5, 7.5]]
    table = read_table(as_xlsx(rows, [(0, 0, 1, 0), (0, 1, 0, 2)]))
    assert_holds(table, {"Shop": ["a", "b"], "Sales 2023": [1.5, 3.5], "Sales 2024": [2.5, 7.5]})


def test_names_that_are_distinct_stay_as_they_are_under_a_merged_cell():
    rows = [[None, "Size", None], ["Shop", "long", "wide"], ["a", 1.5, 2.5], ["b", 3.5, 7.5]]
    assert list(read_table(as_xlsx(rows, [(0, 1, 0, 2)])).frame) == ["Shop", "long", "wide"]


def with_merged_range(rows, reference):
    merge = f'</sheetData><mergeCells><mergeCell ref="{reference}"/></mergeCells>'.encode()
    sheet = "xl/worksheets/sheet1.xml"
    return with_member(xlsx(A=rows), sheet, lambda xml: xml.replace(b"</sheetData>", merge))


def test_a_merged_range_as_large_as_the_sheet_adds_no_cells():
    content = with_merged_range([["x", "site"], [1.5, "a"], [2.5]], "B2:XFD1048576")
    assert_holds(read_table(content), {"x": [1.5, 2.5], "site": ["a", "a"]})


def test_a_long_merged_text_cannot_make_a_small_file_huge():
    rows = [["x", "remark"], [1.5, "a" * 30_000], *[[2.5]] * 5000]
    with pytest.raises(InputError, match="unpacks to more"):
        read_table(with_merged_range(rows, "B2:B6000"), max_memory=10**8)


@pytest.mark.parametrize("write", [as_xlsx, as_ods])
def test_hidden_rows_and_formulas_without_a_value_get_a_note(write):
    rows = [["x", "y"], [1.5, 2.5], [3.5, "=1+1"], [4.5, 6.5], [7.5, "=2+2"], [9.5, 1.5], []]
    table = read_table(write(rows, hidden=[1, 3, 6]))
    assert_holds(table, {"x": [1.5, 3.5, 4.5, 7.5, 9.5], "y": [2.5, NAN, 6.5, NAN, 1.5]})
    assert "hides rows 2 and 4, which were read" in said(table)
    assert "Formulas in rows 3 and 5 have no value" in said(table)
    with pytest.raises(InputError, match="saved without their values"):
        read_table(write([["x"], ["=1+1"]]), sheet="Data")


@pytest.mark.parametrize(
    ("cell", "note"),
    [
        ('<c r="B3"><f>1+1</f><v>2</v></c>', ""),
        ('<c r="B3" t="str"><f>""</f><v></v></c>', ""),
        ('<c r="B3"><f>1+1</f><v>0</v></c>', "Formulas in row 3 all have the value 0."),
        ('<c s="0" r="B3"><f t="shared" si="0"/></c>', "Formulas in row 3 have no value"),
    ],
)
def test_only_formulas_that_were_never_calculated_get_a_note(cell, note):
    def change(xml):
        start = xml.index(b'<c r="B3"')
        return xml[:start] + cell.encode() + xml[xml.index(b"</c>", start) + 4 :]

    content = xlsx(A=[["x", "y"], [1.5, 2.5], [3.5, 1], [4.5, 6.5]])
    notes = said(read_table(with_member(content, "xl/worksheets/sheet1.xml", change)))
    assert notes.startswith(note) and bool(notes) == bool(note)


def with_far_cell(corner):
    book = openpyxl.load_workbook(io.BytesIO(xlsx(Cover=[["Read me"]], Data=DATA)))
    book["Cover"][corner] = "."
    return saved(book.save)


@pytest.mark.parametrize(
    "write",
    [
        lambda: with_far_cell("XFD1048576"),
        lambda: with_far_cell("XFD2"),
        lambda: as_ods(DATA, cover_repeats=16_000),
    ],
    ids=["beyond memory", "too wide", "ods"],
)
def test_an_oversized_cover_does_not_block_the_other_sheets(write):
    content = write()
    table = read_table(content)
    assert table.frame["x"].tolist() == [row[0] for row in DATA[1:]]
    assert "Passed over “Cover”, as too large" in said(table)
    assert read_table(content, sheet="Data").reading.sheets == ("Cover", "Data")
    with pytest.raises(InputError, match="too large"):
        read_table(content, sheet="Cover")


def test_rows_keep_their_numbers_below_a_long_gap():
    book = openpyxl.load_workbook(io.BytesIO(xlsx(A=DATA)))
    book.active["A90000"], book.active["A90001"], book.active["A90002"] = 2.5, "lost", 3.5
    assert read_table(saved(book.save)).columns[0].bad_cells == ((90001, "lost"),)
