"""Baskets, lists and matrices, and telling them apart."""

import pytest

BY_POSITION = {"o1": {"s1", "s3"}, "o2": {"s2"}}
BY_NAME = {"k1": {"A", "C"}, "k2": {"B"}}


@pytest.mark.parametrize(
    "text",
    [
        "whole milk,rye bread ,eggs\ntea\n\neggs,whole milk\n",
        "whole milk;rye bread;eggs\ntea;;\neggs;whole milk;\n",
    ],
)
def test_baskets(read, text):
    baskets = [{"whole milk", "rye bread", "eggs"}, {"tea"}, {"eggs", "whole milk"}]
    assert read.orders(text) == dict(zip(["o1", "o2", "o3"], baskets, strict=True))


def test_baskets_of_numbers_between_spaces(read):
    assert read.orders("1 2 30 \n2 \n") == {"o1": {"1", "2", "30"}, "o2": {"2"}}


@pytest.mark.parametrize(
    "text",
    [
        "k1,a\nk1,b\nk2,a\n",
        "k1,a,b\nk2,a\n",
        "1,2\n1,3\n2,1\n",
        "3,0,2\n0,5,0\n",
        "milk\nbread\n",
        "By,me\nToday\nKopf,Ware\nk1,a\nk1,b\nk2,a\n",
        "Export\nKopf,Ware,Notiz\n1,2,\n1,3,eilig\n2,1,\n",
    ],
)
def test_a_file_that_fits_several_forms_gets_the_list(read, text):
    message = read.error(text)
    assert "could be read in several ways" in message
    assert "read.orders_format=baskets" in message


def test_the_form_can_be_named(read):
    text = "7,2\n7,0\n"
    assert read.orders(text, orders_format="lists") == {"7": {"2", "0"}}
    assert read.orders(text, orders_format="baskets") == {"o1": {"7", "2"}, "o2": {"7", "0"}}
    assert read.orders(text, orders_format="matrix") == {"o1": {"s1", "s2"}, "o2": {"s1"}}
    assert read.orders(text, orders_format="transposed") == {"o1": {"s1", "s2"}, "o2": {"s1"}}


def test_two_plausible_delimiters_are_listed(read):
    text = "1,5;0\n0;2,5\n"
    assert "read.delimiter=comma" in read.error(text)
    assert "read.delimiter=semicolon" in read.error(text)
    orders = read.orders(text, delimiter="semicolon", orders_format="matrix")
    assert orders == {"o1": {"s1"}, "o2": {"s2"}}


@pytest.mark.parametrize(
    ("text", "orders"),
    [
        ("1,0,1\n0,1,0\n", BY_POSITION),
        ("Matrix U\n1,0,1\n0,0,0\n", {"o1": {"s1", "s3"}}),
        ("  1.0e+00  0.0e+00  1.0e+00\n  0.0e+00  1.0e+00  0.0e+00\n", BY_POSITION),
        ("s1,s2,s3\nTrue,False,True\nFalse,True,False\n", BY_POSITION),
        ("k1,1,0,1\nk2,0,1,0\n", {"k1": {"s1", "s3"}, "k2": {"s2"}}),
        (",A,B,C\nk1,1,0,1\nk2,0,1,0\n", BY_NAME),
        ("Demand\norder;A;B;C\nk1;2,5;;12\nk2;-1;3;\n", BY_NAME),
        ("Auftrag,A,B,C\nk1,x,,x\nk2,,x,\n", BY_NAME),
        ("order,A,B,C,Total\nk1,2,0,1,3\nk2,0,4,0,4\nTotal,2,4,1,7\n", BY_NAME),
        ("sku,k1,k2\nA,1,0\nB,0,1\nC,1,0\n", BY_NAME),
        ("order,007,7\n10,1,0\n11,0,1\n", {"10": {"007"}, "11": {"7"}}),
    ],
)
def test_matrices(read, text, orders):
    assert read.orders(text) == orders


def test_the_papers_two_matrices_share_their_columns(read):
    assert read.racks("1,0,1\n0,1,0\n", "1,1,1\n0,0,0\n") == {"r1": {"s1", "s2", "s3"}, "r2": set()}
    assert "has 3 SKUs, but" in read.error("1,0,1\n0,1,0\n", "1,1,1,1\n0,0,0,1\n")


@pytest.mark.parametrize(
    "text", ["order,thing,picked\n1,55,0\n2,56,1\n", "order,thing,note,memo\n1,55,,\n2,56,,\n"]
)
def test_lines_with_an_unusual_sku_column_are_not_taken_for_a_matrix(read, text):
    assert "read.sku_column=thing" in read.error(text)


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("order,A,B\nk1,1,0\nk2,1,lots\n", "line 3: 'lots' is not a quantity"),
        ("order,A,B\nk1,1,0\nk1,0,1\n", "line 3: the order 'k1' comes twice"),
        ("order,A,A\nk1,1,0\n", "the SKU 'A' comes twice"),
        ("order,A,B\nk1,1,0,1\n", "line 2: there are more than 2 values"),
        ("order,A,B\n,1,0\n", "line 2: the order is empty"),
        ("Nr,A,B\n10,1,0\n11,0,1\n", "could hold ids or quantities"),
        ("rack,A,B\nr1,1,0\n", "swapped"),
    ],
)
def test_bad_matrices(read, text, problem):
    assert problem in read.error(text, orders_format="matrix")


COUNTED = "3 4 2\n2 0 2 3 1\n1 2 5\n1 0 1\n2 0 9 2 6\n1 3 4\n1 8\n"


def test_the_counted_form_holds_orders_and_racks(read):
    assert read.orders(COUNTED) == {"o1": {"0", "3"}, "o2": {"2"}, "o3": {"0"}}
    assert read(COUNTED).order_quantities.to_list() == [2, 1, 5, 1]
    assert read.units(COUNTED) == {("r1", "0"): 9, ("r1", "2"): 6, ("r2", "3"): 4}


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ("1 2 5\n", "", "promises 3 orders and 2 racks, but 4 rows"),
        ("1 2 5", "2 2 5", "line 3: a row must be a count"),
        ("1 2 5", "1 4 5", "line 3: the first line counts 4 SKUs"),
    ],
)
def test_a_damaged_counted_file_is_not_taken_for_baskets(read, old, new, problem):
    assert problem in read.error(COUNTED.replace(old, new))


def test_the_racks_show_that_words_are_skus(read):
    assert read.orders("a b\nc\n", "rack,sku\nA,a\nA,b\nA,c\n") == {"o1": {"a", "b"}, "o2": {"c"}}
    assert "read.delimiter=space" in read.error("a b\nc\n")
