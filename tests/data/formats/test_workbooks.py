"""Workbooks as people and programs leave them."""

import io
import zipfile
from datetime import date

import openpyxl
import pytest
import xlsxwriter
import xlwt
from python_calamine import CalamineWorkbook

from tailcli import InputError
from tailcli.data.formats.workbook import xlsx
from tailcli.data.formats.workbook.reader import Workbook
from tailcli.data.options import ReadOptions

VALUES = [1000.5 + 7 * i for i in range(40)]


def book(rows, change=lambda sheet: None):
    made, out = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        made.active.append(row)
    change(made.active)
    made.save(out)
    return out.getvalue()


def losses(*more):
    return [["loss"], *([x] for x in (*VALUES, *more))]


@pytest.mark.parametrize(
    ("typed", "as_point", "as_comma"), [("12.345", 12.345, 12345), ("12,345", 12345, 12.345)]
)
def test_stored_numbers_do_not_settle_a_typed_one(read, typed, as_point, as_comma):
    with pytest.raises(InputError, match="row 42.*--decimal"):
        read(book(losses(typed)))
    for mark, expected in zip(".,", (as_point, as_comma), strict=True):
        assert read(book(losses(typed)), decimal=mark).values.tolist() == [*VALUES, expected]
    assert read(book(losses(typed, "7,5"))).values.tolist() == [*VALUES, as_comma, 7.5]


def written(*saved):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as made:
        sheet = made.add_worksheet()
        sheet.write_column(0, 0, ["loss", *VALUES])
        for i, value in enumerate(saved):
            sheet.write_formula(41 + i, 0, "=A2*2", value=value)
    return out.getvalue()


def test_a_formula_without_a_saved_value_is_refused(read):
    for content in (book(losses("=A2*2", 5)), written(0, 0)):
        with pytest.raises(InputError, match="row 42.*formula"):
            read(content)
    assert read(written(2001, 0)).values.tolist() == [*VALUES, 2001, 0]
    assert read(book(losses("=SUM(A2:A41)"))).values.tolist() == VALUES
    unused = book([["loss", "twice"], *([x, "=A2*2"] for x in VALUES)])
    assert read(unused, columns=("loss",)).values.tolist() == VALUES


def test_a_merged_group_holds_for_its_rows_and_a_merged_loss_counts_once(read):
    def merge(sheet):
        for cells in ("A2:A21", "A22:A40", "B2:B3"):
            sheet.merge_cells(cells)

    rows = [["line", "loss"], *([{0: "a", 20: "b"}.get(i), x] for i, x in enumerate(VALUES))]
    found = {f.group: f.complete().values.tolist() for f in read(book(rows, merge), by="line")}
    assert found == {"a": [VALUES[0], *VALUES[2:20]], "b": VALUES[20:39], "(missing)": VALUES[39:]}


@pytest.mark.parametrize("place", ["XFD1048576", "Z900000"])
@pytest.mark.parametrize("stray", [" ", "x"])
def test_a_far_cell_costs_no_rectangle(read, monkeypatch, place, stray):
    class NoRectangles:
        def __init__(self, file):
            real = CalamineWorkbook.from_filelike(file)
            self.sheet_names, self.sheets_metadata = real.sheet_names, real.sheets_metadata

    NoRectangles.from_filelike = NoRectangles
    monkeypatch.setattr(xlsx, "CalamineWorkbook", NoRectangles)
    content = book(losses(), lambda sheet: sheet.__setitem__(place, stray))
    assert read(content).values.tolist() == VALUES


def test_a_hidden_sheet_needs_no_choice(read):
    def hide(sheet):
        other = sheet.parent.create_sheet("lists", 0)
        other.append(["rate"])
        other.append([0.5])
        other.sheet_state, sheet.parent.active = "hidden", 1

    assert read(book(losses(), hide)).values.tolist() == VALUES
    assert read(book(losses(), hide), sheet="lists").values.tolist() == [0.5]


def ods(*tables):
    spaces = ("office", "table", "text", "style")
    names = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in spaces)
    hidden = (
        '<style:style style:name="h"><style:table-properties table:display="false"/></style:style>'
    )
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr(
            "content.xml", f"<office:document {names}>{hidden}{''.join(tables)}</office:document>"
        )
    return out.getvalue()


def ods_table(*rows, name="s", more=""):
    return f'<table:table table:name="{name}" {more}>{"".join(rows)}</table:table>'


def ods_row(*cells, times=1):
    return (
        f'<table:table-row table:number-rows-repeated="{times}">{"".join(cells)}</table:table-row>'
    )


def ods_cell(value=None, more=""):
    if isinstance(value, float):
        more += f' office:value-type="float" office:value="{value}"'
    elif isinstance(value, date):
        more += f' office:value-type="date" office:date-value="{value}"'
    text = "" if value is None else f"<text:p>{value}</text:p>"
    comment = "<office:annotation><text:p>checked</text:p></office:annotation>"
    return f"<table:table-cell {more}>{comment}{text}</table:table-cell>"


DAYS = [date(2020, 1 + i % 12, 1 + i // 12) for i in range(40)]


def merged_ods():
    labels = ["<table:covered-table-cell/>"] * 40
    labels[::20] = [ods_cell(name, 'table:number-rows-spanned="20"') for name in "ab"]
    rows = (
        ods_row(a, ods_cell(b), ods_cell(c)) for a, b, c in zip(labels, DAYS, VALUES, strict=True)
    )
    far = ods_row(ods_cell(), times=900_000) + ods_row(
        ods_cell(more='table:number-columns-repeated="16000"'), ods_cell("x")
    )
    lists = ods_table(ods_row(ods_cell("rate")), name="lists", more='table:style-name="h"')
    return ods(lists, ods_table(ods_row(*map(ods_cell, ("line", "date", "loss"))), *rows, far))


def merged_xls():
    made, out = xlwt.Workbook(), io.BytesIO()
    lists, sheet = made.add_sheet("lists"), made.add_sheet("s")
    lists.write(0, 0, "rate")
    lists.visibility = 1
    for j, name in enumerate(("line", "date", "loss")):
        sheet.write(0, j, name)
    for i, (day, value) in enumerate(zip(DAYS, VALUES, strict=True), 1):
        sheet.write(i, 1, day, xlwt.easyxf(num_format_str="DD.MM.YY"))
        sheet.write(i, 2, value)
    sheet.write_merge(1, 20, 0, 0, "a")
    sheet.write_merge(21, 40, 0, 0, "b")
    sheet.write(65_535, 255, "x")
    made.save(out)
    return out.getvalue()


@pytest.mark.parametrize("make", [merged_ods, merged_xls])
def test_ods_and_xls_have_merged_cells_dates_hidden_sheets_and_strays_as_xlsx(read, make):
    frames = read(make(), by="line", in_time=True)
    assert {f.group: f.values.tolist() for f in frames} == {"a": VALUES[:20], "b": VALUES[20:]}
    assert [day for f in frames for day in f.dates.astype("M8[D]").tolist()] == DAYS
    with pytest.raises(InputError, match="truncated"):
        read(make()[:900])


def test_an_ods_repeats_its_cells_within_reason_and_needs_its_formulas_saved(read):
    def sheet(*more):
        return ods(ods_table(*(ods_row(ods_cell(x)) for x in ("loss", *VALUES)), *more))

    assert read(sheet(ods_row(ods_cell(5.0), times=3))).values.tolist() == [*VALUES, 5, 5, 5]
    total, twice = (
        ods_row(ods_cell(more=f'table:formula="of:={text}"')) for text in ("SUM([.A2:.A41])", "2*3")
    )
    assert read(sheet(total)).values.tolist() == VALUES
    with pytest.raises(InputError, match="row 42.*formula"):
        read(sheet(twice))
    with pytest.raises(InputError, match="mostly empty"):
        read(sheet(ods_row(ods_cell(5.0, 'table:number-columns-repeated="9999"'), times=10**6)))


@pytest.mark.slow
def test_a_wide_header_costs_no_rectangle_and_scattered_cells_are_refused():
    def opened(write):
        out = io.BytesIO()
        with xlsxwriter.Workbook(out) as made:
            sheet = made.add_worksheet()
            sheet.write_column(0, 0, ["loss", *VALUES * 25])
            write(sheet)
        return Workbook("a.xlsx", out.getvalue(), ReadOptions())

    assert opened(lambda sheet: sheet.write_row(0, 1, [f"c{j}" for j in range(5000)])).names == [
        "loss"
    ]
    with pytest.raises(InputError, match="mostly empty"):
        opened(lambda sheet: sheet.write_column(0, 16_000, VALUES * 25))
