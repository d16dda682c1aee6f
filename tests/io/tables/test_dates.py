from datetime import datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmfs.io.tables.dates import EPOCH, any_moment, read_moments
from rmfs.model.errors import InputError

SPELLINGS = [
    "%Y-%m-%dT%H:%M:%S",
    "%d/%m/%Y %H:%M:%S",
    "%m/%d/%y %I:%M:%S %p",
    "%d.%m.%Y, %H:%M:%S Uhr",
    "%a, %d %b %Y %H:%M:%S",
    "%B %d, %Y at %I:%M:%S%p",
    "%a %b %d %H:%M:%S %Y",
    "%d-%b-%y %H.%M.%S",
    "%Y%m%d%H%M%S",
    "%Y年%m月%d日 %H:%M:%S",
]


def clock(moment):
    return EPOCH + timedelta(seconds=moment.local_s)


@given(st.datetimes(datetime(1990, 1, 1), datetime(2060, 1, 1)), st.sampled_from(SPELLINGS))
def test_a_column_reads_back_in_any_spelling(moment, spelling):
    moments = [moment.replace(microsecond=0), datetime(2025, 3, 14)]
    cells = [moment.strftime(spelling) for moment in moments]
    found = read_moments(cells, None, "file").of
    assert [clock(found[cell]) for cell in cells] == moments


@pytest.mark.parametrize(
    "cell",
    ["14. März 2025 14:30", "14 mars 2025 14h30", "2025/3/14 下午2:30", "Mar 14th 2025 2:30pm"],
)
def test_other_languages(cell):
    assert clock(any_moment(cell)) == datetime(2025, 3, 14, 14, 30)


@pytest.mark.parametrize(
    ("zone", "hours"),
    [
        ("", None),
        ("Z", 0),
        (" +0530", 5.5),
        ("-07:00", -7),
        ("+01", 1),
        (" GMT+2", 2),
        (" PDT", -7),
    ],
)
def test_offsets(zone, hours):
    assert any_moment(f"2025-03-14 10:00:00.5{zone}")[1:] == (36000.5, hours and 3600 * hours)


@pytest.mark.parametrize(
    "cell", ["", "soon", "3600", "1.5", "2025-02-30", "2025-03-14 25:00", "13:00 pm", "10:00 XYZ"]
)
def test_what_is_no_time(cell):
    assert any_moment(cell) is None


def test_day_and_month_are_never_guessed():
    with pytest.raises(InputError, match=r"read\.day_first=true  # for 3 April 2025"):
        read_moments(["03/04/2025", "04/04/2025"], None, "file")
    assert clock(read_moments(["03/04/2025"], False, "file").of["03/04/2025"]).month == 3
    assert read_moments(["04/04/2025"], None, "file").day_first is None
    assert read_moments(["03.04.2025"], None, "file").day_first is True
