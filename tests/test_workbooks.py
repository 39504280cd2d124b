"""Workbooks as people and programs leave them."""

import io

import openpyxl
import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook

from tailcli import InputError
from tailcli.data.formats.workbook import used_cells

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
    monkeypatch.setattr(used_cells, "CalamineWorkbook", NoRectangles)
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
