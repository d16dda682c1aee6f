"""Release times, due times and express orders, as people export them."""

import pickle
from datetime import date, datetime, time

import numpy as np
import pandas as pd
import pytest

from rmfs.io.readers import read_files
from tests.io.tables.workbooks import xls, xlsx

NAN = float("nan")


def table(header, *rows):
    """An order a row, whose cells stand between semicolons."""
    return f"order;sku;{header}\n" + "".join(f"o{n};a;{row}\n" for n, row in enumerate(rows, 1))


@pytest.mark.parametrize(
    ("header", "rows", "release_s", "due_s"),
    [
        ("release_s;due_s", ["5;100", "2;"], [5, 2], [100, NAN]),
        ("arrival (min);deadline_h", ["1,5;2", "3;2"], [90, 180], [7200, 7200]),
        ("arrival", ["5 min", "7,5 min"], [300, 450], None),
        ("timestamp", ["1741946460", "1741946400"], [60, 0], None),
        ("timestamp", ["1741946400000", "1741946400500"], [0, 0.5], None),
        ("created", ["45730,5", "45730,75"], [0, 21600], None),
        ("placed", ["2025-03-30 01:30 +0100", "2025-03-30 03:30 +0200"], [0, 3600], None),
        ("Order Date;Ship by", ["2025-03-14 22:00 -07:00;2025-03-14"], [0], [7200]),
        ("InvoiceDate;Due", ["03/04/2025 23:00;13/04/2025 00:00"], [0], [9 * 86400 + 3600]),
        (
            "Date;Time;Cut-off",
            ["14.03.2025;08:00;14:00", "14.03.2025;15:00;14:00"],
            [0, 25200],
            [21600, 108000],
        ),
        ("Due Date;Time;Order Date;Order Time", ["3/13/25;2 PM;3/13/25;8:00 AM"], [0], [21600]),
        ("ERDAT;ERZET", ["20250314;081500", "20250315;081501"], [0, 86401], None),
        ("time", ["08:15", "09:00:30"], [0, 2730], None),
        (
            "created;due in (h)",
            ["2025-03-14 10:00;2", "2025-03-14 11:00;2"],
            [0, 3600],
            [7200, 10800],
        ),
        ("Due", ["2025-03-14 10:00", "2025-03-15"], None, [36000, 172800]),
    ],
)
def test_times_are_found_and_put_on_one_clock(read, header, rows, release_s, due_s):
    times = pickle.loads(pickle.dumps(read.times(table(header, *rows))))
    np.testing.assert_equal([times.release_s, times.due_s], [release_s, due_s])
    assert times.warnings == ()


def test_other_columns_are_no_times(read):
    header = "Purchase Order;Created By;Amount due;Ship date;Received;Customer Created At"
    assert read.times(table(header, "4500;bob;12,5;2025-01-01;3;2020-01-01")) is None


@pytest.mark.parametrize("book", [xlsx, xls])
def test_dates_of_a_workbook(read, book):
    rows = [
        ["order", "sku", "Order Date", "Order Time", "Due"],
        [1, "a", date(2025, 3, 14), time(22), datetime(2025, 3, 15)],
        [2, "a", date(2025, 3, 14), time(23), datetime(2025, 3, 15, 6)],
    ]
    times = read.times(book(rows))
    assert (times.release_s.tolist(), times.due_s.tolist()) == ([0, 3600], [7200, 28800])
    assert times.start == datetime(2025, 3, 14, 22)


def test_dates_of_a_data_frame():
    created = pd.to_datetime(["2025-03-30 01:00", "2025-03-30 03:00"]).tz_localize("+02:00")
    frame = pd.DataFrame({"order": [1, 2], "sku": "a", "created": created})
    assert read_files(frame, times=True).times.release_s.tolist() == [0, 7200]


def test_durations_are_seconds():
    frame = pd.DataFrame({"order": [1, 2], "sku": "a", "arrival": pd.to_timedelta([1, 26], "h")})
    assert read_files(frame, times=True).times.release_s.tolist() == [3600, 93600]


def test_keys_name_the_columns_and_the_unit(read):
    keys = {"release_column": "a", "due_column": "b", "time_unit": "min"}
    times = read.times(table("a;b;due_s", "1;2;9"), **keys)
    assert (times.release_s.tolist(), times.due_s.tolist()) == ([60], [120])
    assert read.times(table("arrival;due_s", "1;90"), time_unit="min").due_s.tolist() == [90]
    joined = read.times(table("a;b", "03/04/2025;10:00"), release_column="a+b", day_first=False)
    assert joined.start == datetime(2025, 3, 4, 10)
    assert read.times(table("release_s", "soon"), release_column="none") is None


def test_of_lines_that_disagree_the_latest_release_and_earliest_due_time_hold(read):
    times = read.times("order,sku,release_s,due_s\nA,a,5,100\nB,a,1,50\nA,b,9,90\nB,b,,\n")
    assert (times.release_s.tolist(), times.due_s.tolist()) == ([9, 1], [90, 50])
    assert [w.split(" in ")[0] for w in times.warnings] == [
        "1 order ('A') has lines that disagree"
    ] * 2


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (table("Order date", "2025-03-14", "2025-03-15"), "no time of day for 2 orders"),
        (table("created", "2025-03-14 00:00:00"), "no time of day for 1 order"),
        (table("release_s;due_s", "9;5"), "a due time before the release"),
    ],
)
def test_doubtful_times_get_a_warning(read, text, warning):
    assert warning in read.times(text).warnings[0]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (table("release_s", "5", "soon"), "line 3: 'soon' in 'release_s' cannot be read"),
        (table("created", "2025-02-01 10:00", "2025-02-30 10:00"), "line 3: '2025-02-30 10:00'"),
        (table("created", "13/04/2025 10:00", "04/14/2025 10:00"), "line 3: '04/14/2025 10:00'"),
        (table("release_s;due", "5;9", "6;ASAP"), "line 3: 'ASAP' in 'due'"),
        (table("release_s", "5", ""), "line 3: the order 'o2' has no release time"),
        (table("release_s", "5", "-1"), "line 3: the order 'o2' has a release before 0"),
        (table("created", "03/04/2025 10:00"), "read.day_first=true"),
        (table("arrival;due", "5;2025-03-14"), "dates in 'due', but numbers in 'arrival'"),
        (table("Created;Placed", "2025-03-14;2025-03-15"), "read.release_column=Placed"),
    ],
)
def test_a_bad_time_is_an_error_only_if_times_are_used(read, text, problem):
    assert problem in read.error(text, with_times=True)
    reading = read(text)
    assert reading.times is None
    assert "were not used" in reading.notes[-1]
    assert "shift=true" in reading.summary


def test_express_orders(read):
    text = "order,sku,Priority,express\nA,a,Low,yes\nA,b,High,yes\nB,a,Low,\nC,a,critical,no\n"
    assert read.times(text).express.tolist() == [True, False, False]
    assert read.times(text, express="Priority=High,Critical").express.tolist() == [
        True,
        False,
        True,
    ]
    assert "No row has 'hihg'" in read.times(text, express="Priority=Hihg").warnings[0]
    assert "no column 'Prio' for read.express" in read.error(text, express="Prio=High")


def test_times_follow_the_orders_that_stay(read):
    orders = "order,sku,qty,created\nA,gone,1,08:00\nB,a,0,08:30\nC,a,1,10:00\nD,a,1,09:00\n"
    reading = read(orders, "rack,sku\nK,a\n", with_times=True, drop_unstocked=True, sort="created")
    assert (reading.order_ids, reading.times.release_s.tolist()) == (("D", "C"), [0, 3600])
    assert reading.times.take([1]).release_s.tolist() == [3600]


def test_a_second_table_gives_the_times(read, tmp_path):
    path = tmp_path / "times.csv"
    path.write_text("Today\nOrder No;Placed;Class\no2;10:00;A\no1;10:05;B\no9;never;B\n")
    times = read.times("tea,mug\nmug\n", times=path, express="Class=A")
    assert (times.release_s.tolist(), times.express.tolist()) == ([300, 0], [False, True])
    assert "no row for 1 order: 'o3'" in read.error(
        "tea,mug\nmug\ntea\n", times=path, with_times=True
    )
    assert "times.csv were not used" in read("tea,mug\nmug\n", times=path).summary
    assert "no columns for read.express" in read.error("tea,mug\nmug\n", express="Class=A")


@pytest.mark.parametrize(
    ("header", "rows", "key"),
    [
        ("created", ["21/03/2031 16:40", "20/03/2031 08:05"], "created"),
        ("created", ["02/03/2031", "01/03/2031"], "created"),
        ("arrival", ["10", "9"], "arrival"),
        ("Date;Time", ["2031-03-21;10:00", "2031-03-21;9:00"], "Date+Time"),
    ],
)
def test_a_file_out_of_time_order_gets_a_warning_and_can_be_sorted(read, header, rows, key):
    text = table(header, *rows)
    assert f"read.sort={key} sorts them" in read(text).warnings[0]
    assert read(table(header, *reversed(rows))).warnings == ()
    in_order = read(text, sort=key, day_first=True)
    assert (in_order.order_ids, in_order.warnings) == (("o2", "o1"), ())


def test_any_column_sorts_the_orders_with_their_quantities(read):
    text = "order,sku,qty,wave\nA,a,1,W10\nB,b,2,\nC,c,3,w9\nD,d,4,W10\n"
    assert list(read.units(text, sort="wave").values()) == [3, 1, 4, 2]
    assert "no column 'wav' for read.sort" in read.error(text, sort="wav")
