"""``rmfs inspect``, and through it the advice of the readers, pasted as a user would."""

import re
import shlex
from pathlib import Path

import pytest

from rmfs.cli import inspect
from rmfs.model.errors import InputError
from tests.io.tables.test_file import BELOW, BESIDE, ROWS
from tests.io.tables.test_workbook import workbook
from tests.io.tables.workbooks import xlsx

ORDERS, RACKS = "order,sku\n1,a\n1,b\n2,a\n", "rack,sku\nA,a\nA,b\n"
STATUS = "order,sku,Order Status\n1,a,Open\n2,b,On hold\n3,b,Shipped\n"
_KEY = r"""read\.\w+=(?:'[^']*'|"[^"]*"|[^\s'"])*"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(orders, racks=None, keys=""):
        files = {key: data for key, data in {"orders": orders, "racks": racks}.items() if data}
        for key, data in files.items():
            Path(key).write_bytes(data.encode() if isinstance(data, str) else data)
        capsys.readouterr()
        assert inspect.main([*(f"{key}={key}" for key in files), *shlex.split(keys)]) == 0
        return capsys.readouterr().out

    return run


def advice(message):
    """Each run of keys in a message, up to the next white space, just as it is printed."""
    return re.findall(rf"{_KEY}(?: {_KEY})*", message)


def test_it_shows_the_columns_the_first_rows_and_what_was_left_out(run):
    shown = run("Order,Item,Matnr,Qty\n1,10,a,2\n1,20,b,0.5\n2,10,a,0\n", RACKS)
    for part in [
        "orders: 1 order, 2 lines, 2 SKUs",
        "Left out 1 row with a quantity of zero or less (line 4)",
        "SKU       'Matnr' (a, b)",
        "'Item' holds line numbers. Change it with read.sku_column.",
        "1  a × 2, b × 0.5",
        "A  a, b",
        "Every ordered SKU is on a rack.",
    ]:
        assert part in shown
    assert {path.name for path in Path().iterdir()} == {"orders", "racks"}


def test_files_that_do_not_go_together_are_shown_before_the_error(run, capsys):
    with pytest.raises(InputError, match="1 SKU on no rack"):
        run(ORDERS, "rack,sku\nA,a\n")
    assert "racks: 1 rack" in capsys.readouterr().out


@pytest.mark.parametrize("arguments", [[], ["orders.csv"], ["racks=racks.csv"]])
def test_it_says_how_to_name_the_files(arguments):
    with pytest.raises(InputError, match="rmfs inspect orders=FILE"):
        inspect.main(arguments)


ERRORS = {
    "two SKU columns": ("order,SKU,Item No\n1,a,17\n2,b,18\n",),
    "two order columns": ("Order #,Invoice No.,sku\n1,7,a\n2,8,b\n", RACKS),
    "twin headings": ("order,sku,sku\n1,a,b\n2,b,a\n",),
    "two quantities": ("order,sku,qty,pcs\n1,a,1,2\n",),
    "line numbers": ("Order,Item,Ware\n1,10,a\n1,20,b\n",),
    "unknown headings": ("Kopf;Was (genau?);Zahl\nk1;a;1\nk1;b;2\n",),
    "headings in Cyrillic": ("Заказ;Товар\n1;a\n1;b\n", RACKS),
    "headings like values": ("order,true,null,1e3,${x}\n1,a,b,c,d\n",),
    "unknown headings in both": ("order,Ware\n1,a\n1,b\n", "Platz,Inhalt\nA,a\nA,b\n"),
    "no header": ("k1\t1\t2\ta\nk1\t2\t1\tb\nk2\t1\t1\ta\n",),
    "no header in both": ("k1,a\nk1,b\n", "A,a\nA,b\n"),
    "no header in the racks": (ORDERS, "A,a\nA,b\n"),
    "header or data": ("k1,a\nk1,b\n", None, "read.order_column=1 read.sku_column=2"),
    "a misspelt column": (ORDERS, None, "read.sku_column=skus"),
    "a misspelt quantity": ("order,sku,n\n1,a,2\n", None, "read.quantity_column=m"),
    "words": ("a b\nb\n",),
    "two delimiters": ("1,5;0\n0;2,5\n",),
    "a code page": ("order,sku\n1,Молоко\n".encode("cp1251"),),
    "the wrong code page": ("order,sku\n1,Crème\n".encode("cp1252"), None, "read.encoding=utf8"),
    "an empty id": (ORDERS + ",b\n",),
    "an empty quantity": ("order,sku,qty\n1,a,1\n1,b,\n",),
    "a word for a quantity": ("order,sku,qty\n1,a,1\n1,b,many\n",),
    "a word for stock": (ORDERS, "rack,sku,qty\nA,a,1\nA,b,many\n"),
    "unstocked SKUs": (ORDERS, "rack,sku\nA,a\n"),
    "the racks know another column": ("order,sku,own code\n1,x,a\n1,y,b\n", RACKS),
    "ids or quantities": ("Nr,A,B\n10,1,0\n11,0,1\n", None, "read.orders_format=matrix"),
    "matrices of SKUs": ("1,0,1\n0,1,0\n", "1,1\n1,0\n"),
    "a misspelt value": (STATUS, None, "read.where=orderstatus=Opne"),
    "a misspelt condition": (STATUS, None, "read.where=State=Open"),
    "two sheets": (workbook(**{"May, 1st (it's old)": ROWS, "2025": ROWS, "007": ROWS}),),
    "blocks below each other": (xlsx(BELOW),),
    "blocks for both files": (xlsx(BESIDE), xlsx(BESIDE)),
}


@pytest.mark.slow
@pytest.mark.parametrize("fault", ERRORS)
def test_all_advice_in_an_error_works_when_pasted(run, fault):
    orders, racks, keys = (*ERRORS[fault], None, None)[:3]
    with pytest.raises(InputError) as caught:
        run(orders, racks, keys or "")
    assert advice(str(caught.value))
    for pasted in advice(str(caught.value)):
        assert "First orders" in run(orders, racks, f"{keys or ''} {pasted}")


@pytest.mark.parametrize(
    ("orders", "racks", "effect"),
    [
        (STATUS, None, "1 order, 1 line"),
        ("order,sku,Cancelled at\n1,a,\n2,b,2025-03-01\n", None, "1 order, 1 line"),
        (xlsx(ROWS, hidden=4), None, "1 order, 2 lines"),
        ("order,sku,Total Qty\n1,a,4\n", None, "a × 4"),
        ("order;sku;qty\n1;a;1.000\n", None, "a × 1"),
        (ORDERS, "rack,sku,Stock,Available\nA,a,5,3\nA,b,5,3\n", "A  a × "),
        ("May report\n\na,b,c\nb\nc,a\n", None, "3 orders, 6 lines"),
    ],
    ids=["status", "flag", "hidden", "quantity", "decimal", "stock", "title"],
)
def test_all_advice_in_a_summary_works_when_pasted(run, orders, racks, effect):
    offered = advice(run(orders, racks))
    assert offered
    for pasted in offered:
        shown = run(orders, racks, pasted)
        assert effect in shown
        assert pasted not in advice(shown)


def test_it_shows_unread_columns_warnings_and_times(run):
    orders = "order,sku,Weight,created,due\n2,a,5,14.03.2025 10:00,\n1,b,7,14.03.2025 09:00,12:00\n"
    shown = run(orders, RACKS)
    assert "not read  'Weight'" in shown
    assert "Warning: The orders are not in time order" in shown
    assert "1      0 s (2025-03-14 09:00:00)      10,800 s (2025-03-14 12:00:00)" in shown
    bad = run(orders.replace("12:00", "ASAP"), RACKS)
    assert re.search("With shift=true this is an error: .*orders, line 3: 'ASAP'", bad)
