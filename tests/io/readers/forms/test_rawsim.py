import pytest

ORDERS = """<?xml version="1.0" ?>
<OrderList>
  <ItemDescriptions>
    <ItemDescription Color="teal" ID="0" Letter="a"/>
    <ItemDescription Color="teal" ID="1" Letter="b"/>
    <ItemDescription Color="doré" ID="2" Letter="a"/>
  </ItemDescriptions>
  <Orders>
    <Order><Positions>
      <Position Count="1" ItemDescriptionID="2"/><Position Count="3" ItemDescriptionID="0"/>
    </Positions></Order>
    <Order><Positions><Position Count="0" ItemDescriptionID="1"/></Positions></Order>
    <Order><Positions><Position Count="1" ItemDescriptionID="1"/></Positions></Order>
  </Orders>
</OrderList>
"""
PODS = "4;1.5/0.5;\n5;2.5/0.5;teal/a/9;teal/b/0;\n6;3.5/0.5;doré/a/2;teal/b/7;\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "iso-8859-1"])
def test_an_order_list_with_its_pods(read, encoding):
    orders = ORDERS.replace(" ?>", f' encoding="{encoding}"?>').encode(encoding)
    assert read.orders(orders, PODS) == {"o1": {"doré/a", "teal/a"}, "o3": {"teal/b"}}
    assert read.racks(orders, PODS) == {"4": set(), "5": {"teal/a"}, "6": {"doré/a", "teal/b"}}


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ("</Orders>", "", "line 15 is not valid XML"),
        ('DescriptionID="2"', 'DescriptionID="9"', "line 9: this order asks for item '9'"),
        (' Letter="b"', "", "line 5: <ItemDescription> has no Letter"),
        (' ID="1"', ' ID="0"', "line 5: two items have the ID '0'"),
        ('Count="3"', 'Count="few"', "'few' is not a number"),
        ("OrderList", "Workbook", "not a RAWSim-O <OrderList>"),
        ("<OrderList>", '<!DOCTYPE OrderList [<!ENTITY a "aa">]><OrderList>', "DOCTYPE"),
        ("<Orders>", "<a>" * 60, "limit of 50 nested elements"),
    ],
)
def test_bad_order_lists(read, old, new, problem):
    assert problem in read.error(ORDERS.replace(old, new))


@pytest.mark.parametrize("line", ["7;4.5/0.5;teal/a;", "7;teal/a/1;", ";4.5/0.5;teal/a/1;"])
def test_a_bad_pod_is_named_by_its_line(read, line):
    assert "racks.csv, line 4" in read.error(ORDERS, PODS + line)


def test_swapped_files(read):
    assert "swapped" in read.error(PODS, ORDERS)
    assert "swapped" in read.error(ORDERS, ORDERS)


def test_a_table_with_slashes_is_not_a_pod_list(read):
    assert read.orders("order;sku;\n1;3/4;\n") == {"1": {"3/4"}}


def test_coordinates_get_a_note_on_the_key_that_uses_them(read):
    assert "floor.layout=" in read(ORDERS, PODS).notes[0]
    assert "floor.layout=" in read("order,sku\n1,a\n", "rack,sku,x,y\nA,a,1,2\n").notes[0]


def test_time_stamps_are_release_times(read):
    orders = ORDERS.replace("<Order>", '<Order TimeStamp="{}">').format("9,5", 1, 2)
    reading = read(orders, with_times=True)
    assert (reading.order_ids, reading.times.release_s.tolist()) == (("o3", "o1"), [2, 9.5])
