"""A number after a separator in every cell is a quantity."""

import pytest

ORDERS = "order,sku\n1,MAT\n2,RUG\n"
STOCK = {("K1", "MAT"): 4, ("K1", "PAD"): 2, ("K2", "RUG"): 3}


@pytest.mark.parametrize("form", [None, "lists"])
@pytest.mark.parametrize(
    "racks",
    [
        "location,slot_1,slot_2\nK1,MAT;4,PAD;2\nK2,RUG;3,\n",
        "K1,MAT:4,PAD:2\nK2,RUG:3\n",
        "Stock today\n\nrack;contents\nK1;MAT=4, PAD=2\nK2;RUG=3\n",
        "pod,zone,slot 1,slot 2\nK1,a,MAT x4,PAD x2\nK2,b,RUG x3,\n",
        "Bay,a,b\nK1,MAT (4),PAD (2)\nK2,RUG (3),\n",
        "rack,sku\nK1,MAT/4\nK1,PAD/2\nK2,RUG/3\n",
    ],
)
def test_packed_cells(read, racks, form):
    assert read.units(ORDERS, racks, racks_format=form) == STOCK


def test_orders_may_be_packed_too(read):
    assert read.units("MAT*2,RUG*1\nRUG*5\n") == {
        ("o1", "MAT"): 2,
        ("o1", "RUG"): 1,
        ("o2", "RUG"): 5,
    }
    both = "order,sku\n1,MAT:2\n", "rack,sku\nK1,MAT:4\n"
    assert read.units(*both) == {("K1", "MAT"): 4}


def test_lists_may_alternate_skus_and_quantities(read):
    assert read.units(ORDERS, "K1,MAT,4,PAD,2\nK2,RUG,3\n", racks_format="lists") == STOCK


@pytest.mark.parametrize("form", [None, "lists"])
def test_a_header_of_slots_is_no_rack(read, form):
    racks = read.racks(ORDERS, "location,slot_1,slot_2\nK1,MAT,PAD\nK2,RUG,\n", racks_format=form)
    assert racks == {"K1": {"MAT", "PAD"}, "K2": {"RUG"}}


@pytest.mark.parametrize("sku", ["A:{}", "Item {}", "red/{}"])
def test_ids_that_end_in_numbers_stay_whole(read, sku):
    orders = f"order,sku\n1,{sku.format(150)}\n2,{sku.format(999)}\n"
    racks = "rack,sku\n" + "".join(f"K,{sku.format(n)}\n" for n in range(200))
    assert read.orders(orders)["1"] == {sku.format(150)}
    assert read.orders(orders, racks, drop_unstocked=True) == {"1": {sku.format(150)}}


def test_a_named_form_says_whether_rows_start_with_an_id(read):
    assert read.orders("k,A:1\n", orders_format="baskets") == {"o1": {"k", "A:1"}}
    assert read.orders("k:1,A:1\n", orders_format="lists") == {"k:1": {"A:1"}}


def test_one_such_id_among_baskets_is_an_id(read):
    assert read.orders("tea,mug\ntea\nmug,pot\ntea,Pack (6)\n")["o4"] == {"tea", "Pack (6)"}


def test_a_late_cell_without_a_quantity_is_named(read):
    racks = "".join(f"K{n},MAT:4,RUG:1\n" for n in range(150)) + "L,MAT\n"
    assert "line 151: 'MAT' has no quantity" in read.error(ORDERS, racks)
