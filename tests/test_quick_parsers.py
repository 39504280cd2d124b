"""The quick readers of numbers and dates give the general ones' values, or decline."""

from datetime import datetime

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tailcli.data.cells import dates, numbers
from tailcli.data.cells.quick_dates import quick_dates
from tailcli.data.cells.quick_numbers import quick_numbers

ODD_NUMBERS = [
    "",
    "NA",
    "-",
    "1.234",
    "1,234",
    "1,2,3",
    "0.123,4",
    "(5,5)",
    "1e5",
    "7",
    "12 $",
    ",5",
]
ODD_DATES = ["", "NA", "31.02.2020", "13/13/20", "2020/1/5", "1.2.3", "01.02.2020 25:00", "soon"]
many = settings(max_examples=200)


@many
@given(
    st.lists(st.integers(-(10**11), 10**11), min_size=1, max_size=6),
    st.sampled_from([".,", ",.", " ,", "'.", "\u202f,"]),
    st.sampled_from(["", " €", "$"]),
    st.lists(st.sampled_from(ODD_NUMBERS), max_size=2),
)
def test_numbers(cents, marks, unit, odd):
    cells = [f"{x / 100:,.2f}".translate(str.maketrans(",.", marks)) + unit for x in cents]
    column = pa.chunked_array([cells + odd])
    quick = quick_numbers(column, None)
    assert odd or list(quick) == [x / 100 for x in cents]
    if quick is not None:
        general = numbers.parse_numbers(column, "x", str, None, marks=["no such mark"])
        np.testing.assert_array_equal(quick, general)


@many
@given(
    st.lists(st.datetimes(datetime(1969, 1, 1), datetime(2068, 1, 1)), min_size=1, max_size=6),
    st.sampled_from(["%d.%m.%Y", "%m/%d/%Y %H:%M", "%d-%m-%y", "%Y/%m/%d %H:%M:%S"]),
    st.sampled_from([None, "dmy", "mdy", "ymd"]),
    st.lists(st.sampled_from(ODD_DATES), max_size=1),
)
def test_dates(moments, pattern, order, odd):
    cells = [moment.strftime(pattern) for moment in moments] + odd
    if (quick := quick_dates(pa.array(cells), order)) is not None:
        np.testing.assert_array_equal(quick, dates._parse_distinct(cells, "d", str, order).local)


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
