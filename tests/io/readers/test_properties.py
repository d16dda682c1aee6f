"""Whatever the file, a reader gives the right orders or a clear error."""

import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rmfs.model.errors import InputError

pytestmark = pytest.mark.slow

SKUS = st.sampled_from(["007", "7", "NA", "1e3", "a b", "a,b", "c;d", 'pipe 3"', "Crème", "-5"])
ORDER_IDS = st.sampled_from(["0", "01", "1", "-50", "null", "SO 1", "Ä/2"])
ORDERS = st.dictionaries(ORDER_IDS, st.lists(SKUS, min_size=1, max_size=4), min_size=1)
STYLES = st.tuples(
    st.sampled_from(",;\t|"),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)


def saved(rows, style):
    delimiter, line_end, quoting, encoding = style
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=line_end, quoting=quoting).writerows(rows)
    return text.getvalue().encode(encoding)


def as_sets(orders):
    return {order: set(skus) for order, skus in orders.items()}


def orders_or_error(read, content, **options):
    try:
        return read.orders(content, **options)
    except InputError as error:
        return str(error)


@given(ORDERS, STYLES, st.permutations(range(4)), st.booleans())
def test_lines_always_read_right(read, orders, style, columns, titled):
    rows = [["Order No", "SKU", "Qty", "Note"], ["void", "a", "0", ""]]
    rows += [[order, sku, "1,5", "x; y"] for order, skus in orders.items() for sku in skus]
    rows = [["Orders; all, by date"], []] * titled + [[row[i] for i in columns] for row in rows]
    assert list(read.orders(saved(rows, style)).items()) == list(as_sets(orders).items())


@given(ORDERS, STYLES, st.sampled_from(["1", "12"]), st.sampled_from(["0", ""]), st.booleans())
def test_a_matrix_reads_right_or_asks_for_its_form(read, orders, style, one, zero, transposed):
    skus = sorted(set().union(*orders.values()))
    rows = [["sku" if transposed else "order", *skus]]
    rows += [[order, *(one if sku in orders[order] else zero for sku in skus)] for order in orders]
    content = saved(zip(*rows, strict=True) if transposed else rows, style)
    result = orders_or_error(read, content)
    assert result == as_sets(orders) or "read." in result
    assert read.orders(content, orders_format="matrix", delimiter=style[0]) == as_sets(orders)


@given(
    st.lists(st.lists(st.sampled_from(["tea", "a b", "7", "07"]), min_size=1), min_size=1), STYLES
)
def test_baskets_read_right_or_ask_for_their_form(read, baskets, style):
    expected = {f"o{number}": set(basket) for number, basket in enumerate(baskets, start=1)}
    result = orders_or_error(read, saved(baskets, style))
    assert result == expected or "read.orders_format=baskets" in result
    assert read.orders(saved(baskets, style), orders_format="baskets") == expected


PIECES = ["order", "sku", "qty", "Total", "a", "0", "1", "-", ",", ",", ";", '"', " ", "\n", "\n"]
PIECES += ["\0", "é", "sep=", "<OrderList>", "</OrderList>", "<Order/>", "1;2/3;", "a/b/1", "--"]
NOISE = st.lists(st.sampled_from(PIECES), max_size=25).map("".join) | st.binary()
FORMS = st.sampled_from([None, "lines", "baskets", "lists", "matrix", "transposed", "rawsim"])


@settings(max_examples=200)
@given(NOISE, FORMS)
def test_noise_gives_orders_or_an_error_that_names_the_file(read, content, form):
    result = orders_or_error(read, content, orders_format=form)
    if isinstance(result, str):
        assert "orders.csv" in result
    else:
        assert result
        assert all(order and skus and "" not in skus for order, skus in result.items())
