"""The quick readers of numbers and dates give the values that were written, or decline."""

from datetime import datetime

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tailcli.data.cells.quick_dates import quick_dates
from tailcli.data.cells.quick_numbers import quick_numbers

ODD_NUMBERS = {
    "": (np.nan, np.nan),
    "NA": (np.nan, np.nan),
    "-": (np.nan, np.nan),
    "7": (7, 7),
    "1.234": (1.234, 1234),
    "1,234": (1234, 1.234),
    **dict.fromkeys(["1,2,3", "0.123,4", "(5,5)", "1e5", "12 $", ",5"], (None, None)),
}
"""What each may be read as, beside a decimal point and beside a decimal comma. None is nothing."""
ODD_DATES = ["31.02.2020", "13/13/20", "1.2.3", "01.02.2020 25:00", "soon"]
PATTERNS = {
    "%d.%m.%Y": "dmy",
    "%m/%d/%Y %H:%M": "mdy",
    "%d-%m-%y": "dmy",
    "%Y/%m/%d %H:%M:%S": "ymd",
}
many = settings(max_examples=200)


@many
@given(
    st.lists(st.integers(-(10**11), 10**11), min_size=1, max_size=6),
    st.sampled_from([".,", ",.", " ,", "'.", "\u202f,"]),
    st.sampled_from(["", " €", "$"]),
    st.lists(st.sampled_from(list(ODD_NUMBERS)), max_size=2),
)
def test_numbers(cents, marks, unit, odd):
    cells = [f"{x / 100:,.2f}".translate(str.maketrans(",.", marks)) + unit for x in cents]
    quick = quick_numbers(pa.chunked_array([cells + odd]), None)
    readings = [ODD_NUMBERS[cell][marks[1] == ","] for cell in odd]
    if quick is None:
        assert any(x == x for x in readings), (
            "only a cell that is neither usual nor empty may stop it"
        )
    else:
        assert None not in readings
        np.testing.assert_array_equal(quick, [x / 100 for x in cents] + readings)


@many
@given(
    st.lists(st.datetimes(datetime(1969, 1, 1), datetime(2068, 1, 1)), min_size=1, max_size=6),
    st.sampled_from(list(PATTERNS)),
    st.booleans(),
    st.lists(st.sampled_from(["", "NA"]), max_size=1),
)
def test_dates(moments, pattern, told, empty):
    cells, order = [moment.strftime(pattern) for moment in moments], PATTERNS[pattern]
    written = [datetime.strptime(cell, pattern) for cell in cells]
    quick = quick_dates(pa.array(cells + empty), order if told else None)
    swappable = all(m.day <= 12 for m in written) and any(m.day != m.month for m in written)
    if swappable and not told and order != "ymd":
        assert quick is None
    else:
        np.testing.assert_array_equal(quick, np.array(written + ["NaT"] * len(empty), "M8[us]"))


@pytest.mark.parametrize("odd", ODD_DATES)
@pytest.mark.parametrize("order", [None, "dmy"])
def test_what_is_no_date_is_declined(odd, order):
    assert quick_dates(pa.array(["25.12.2020", odd]), order) is None


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["31.12.2020 7:05", "01.02.21", ""], ["2020-12-31T07:05", "2021-02-01", "NaT"]),
        (["01.02.2020"], None),
    ],
)
def test_usual_dates_are_quick_and_ambiguous_ones_are_not(cells, expected):
    np.testing.assert_array_equal(
        quick_dates(pa.array(cells), None), expected and np.array(expected, "M8[us]")
    )
