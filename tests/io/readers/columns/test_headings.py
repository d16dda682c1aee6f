"""Made-up exports in the shapes of common systems and languages. All hold the same orders."""

import pytest

ORDERS = {("71", "NUT"): 2, ("71", "BOLT"): 1, ("72", "WASHER"): 3}
RACKS = {("A", "NUT"): 9, ("A", "BOLT"): 4, ("B", "WASHER"): 7}
PLAIN = "order,sku\n71,NUT\n71,BOLT\n72,WASHER\n"

EXPORTS = {
    "SAP order list": """\
Customer Reference,Sales Document Type,Sales Document,Item,Material,Order Quantity (Item),Net Value
PO-1,OR,71,10,NUT,2,3.10
PO-1,OR,71,20,BOLT,1,0.40
PO-2,OR,72,10,WASHER,3,0.90
PO-2,OR,72,20,NUT,0,0.00
""",
    "SAP table": """\
MANDT;VBELN;POSNR;MATNR;MATKL;KWMENG;VRKME;LGORT
100;71;000010;NUT;01;2,00;ST;0001
100;71;000020;BOLT;01;1,00;ST;0001
100;72;000010;WASHER;01;3,00;ST;0001
""",
    "SAP printed list": """\
03.02.2025      Dynamic List Display      1
-------------------------------------------
|Sales Doc.|  Item|Material|Order Qty|SU  |
|-----------------------------------------|
|71        |    10|NUT     |       2 |PC  |
|71        |    20|BOLT    |       1 |PC  |
|72        |    10|WASHER  |       3 |PC  |
|*         |      |        |       6 |PC  |
-------------------------------------------
""",
    "SAP Business One": """\
DocNum,LineNum,ItemCode,Dscription,Quantity,OpenQty
71,0,NUT,Nut,2,2
71,1,BOLT,Bolt,1,0
72,0,WASHER,Washer,3,1
""",
    "Shopify": """\
Name,Financial Status,Total,Lineitem quantity,Lineitem name,Lineitem sku,Payment Reference,Id
71,paid,3.50,2,Nut - M6,NUT,c1.1,5123456789012
71,,,1,Bolt - M6,BOLT,,
72,paid,0.90,3,Washer,WASHER,c2.1,5123456789013
72,,,0,Nut - M6,NUT,,
""",
    "Odoo": """\
Order Reference,Order Lines/Product/Internal Reference,Order Lines/Product,Order Lines/Quantity
71,NUT,[NUT] Nut,2.0
,BOLT,[BOLT] Bolt,1.0
72,WASHER,[WASHER] Washer,3.0
""",
    "Odoo, for importing": """\
id,name,partner_id,order_line/product_id,order_line/product_uom_qty
export.1,71,Acme,NUT,2.0
,,,BOLT,1.0
export.2,72,Apex,WASHER,3.0
""",
    "Odoo, by field names": """\
order_id/name,product_id/default_code,product_uom_qty
71,NUT,2.0
71,BOLT,1.0
72,WASHER,3.0
""",
    "Business Central": """\
Document Type,Document No.,Line No.,Type,No.,Description,Quantity,Outstanding Quantity
Order,71,10000,Item,NUT,Nut,2,2
Order,71,20000,Item,BOLT,Bolt,1,1
Order,71,30000,Comment,,Ring twice,0,0
Order,72,10000,Item,WASHER,Washer,3,1
""",
    "Business Central in Spanish": """\
Tipo documento;Nº documento;Nº línea;Tipo;Nº;Descripción;Cantidad
Pedido;71;10000;Producto;NUT;Tuerca;2
Pedido;71;20000;Producto;BOLT;Perno;1
Pedido;72;10000;Producto;WASHER;Arandela;3
""",
    "WooCommerce": """\
Order Number,Order Status,SKU,Item #,Item Name,Quantity (- Refund),Item Cost
71,Processing,NUT,1,Nut,2,1.55
71,Processing,BOLT,2,Bolt,1,0.40
72,Processing,WASHER,1,Washer,3,0.30
""",
    "WooCommerce, with the ids of lines": """\
order_id,item_id,item_sku,item_quantity
71,901,NUT,2
71,902,BOLT,1
72,903,WASHER,3
72,904,NUT,0
""",
    "WooCommerce, a row per order": """\
order_id,address_1,Product Item 1 SKU,Product Item 1 Qty,Product Item 2 SKU,Product Item 2 Qty
71,Mill Lane,NUT,2,BOLT,1
72,High Street,WASHER,3,,
""",
    "further lines to the right": "Order,SKU,Qty,SKU 2,Qty 2\n71,NUT,2,BOLT,1\n72,WASHER,3,,\n",
}


@pytest.mark.parametrize("system", EXPORTS)
def test_an_export_needs_no_keys(read, system):
    assert read.units(EXPORTS[system]) == ORDERS
    racks = "rack,sku\nA,NUT\nA,BOLT\nB,WASHER\n"
    assert read.orders(EXPORTS[system], racks) == read.orders(PLAIN)


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("Auftrags-Nr.;Pos;Artikel;Menge (Stk.)", "cp1252"),
        ("Bestellnummer;Pos;Art.-Nr.;Bestellmenge", "utf-8"),
        ("Verkaufsb.;Pos.;Materialnummer;Menge in ME", "utf-16"),
        ("N° de commande;Ligne;Référence article;Qté commandée", "cp1252"),
        ("Bon de commande;Ligne;Réf.;Quantités", "utf-8"),
        ("Nº de pedido;Línea;Código de artículo;Cantidad", "cp1252"),
        ("Orden de venta;Línea;Cód. producto;Uds.", "utf-8"),
        ("Número do pedido;Item;Código do produto;Quantidade", "cp1252"),
        ("Nº Encomenda;Linha;Artigo;Qtd.", "utf-8"),
        ("No. de orden;Línea;Clave del producto;Piezas", "utf-8"),
        ("ORDER_NBR;LINE_NBR;ITEM_NBR;ORD_QTY", "utf-8"),
        ("销售单号;行号;物料编码;应发数量", "utf-8"),
        ("订单号;行号;商品编码;数量", "gbk"),
        ("订单编号;序号;商家编码;购买数量", "utf-8"),
        ("訂單編號;項次;商品貨號;數量", "big5"),
    ],
)
def test_order_headings_in_other_languages(read, header, encoding):
    text = f"{header}\n71;1;NUT;2\n71;2;BOLT;1,0\n72;1;WASHER;3\n72;2;NUT;0\n"
    assert read.units(text.encode(encoding)) == ORDERS


@pytest.mark.parametrize(
    "header",
    [
        *(f"Rack;SKU;{name}" for name in ("On Hand", "Stock", "Available", "Menge", "Qty Avail")),
        "Storage Bin;Material;Unrestricted",
        "Bin name;SKU;On hand (current)",
        "Location;Product;Inventoried Quantity",
        "Bin Code;Item No.;Quantity (Base)",
        "Lagerplatz;Artikelnummer;Bestand",
        "Emplacement;Code article;Quantité en stock",
        "Ubicación;Artículo;Stock actual",
        "Endereço;Produto;Saldo em estoque",
        "货架号;商品编码;库存数量",
    ],
)
def test_a_rack_does_not_hold_what_it_has_none_of(read, header):
    assert read.units(PLAIN, f"{header}\nA;NUT;9\nA;BOLT;4\nA;WASHER;0\nB;WASHER;7\n") == RACKS


def test_odoo_products_are_matched_by_their_codes(read):
    orders, racks = "order,product\n1,[N] Nut\n1,[B] Bolt\n", "rack,sku\nA,N\nA,B\n"
    assert read.orders(orders, racks) == {"1": {"N", "B"}}
    assert "by their codes" in read(orders, racks).summary
    assert read.orders(orders) == {"1": {"[N] Nut", "[B] Bolt"}}
    assert "on no rack" in read.error(orders + "2,[N] Nail\n", racks)


def test_groups_of_numbers_are_not_taken_for_a_matrix(read):
    text = "Order,SKU1,Qty1,SKU2,Qty2,SKU3,Qty3\n1,55,2,56,1,57,1\n2,57,3,,,,\n"
    assert read.orders(text) == {"1": {"55", "56", "57"}, "2": {"57"}}
    assert "each of 3 groups" in read(text).summary


@pytest.mark.parametrize(
    "header",
    [
        "Order Customer Id,Order Id,Product Card Id,Order Item Quantity",
        "Product Category Id,Customer Order Key,Merchant SKU,Qty Demanded",
        "orderItemId,webOrderRefId,catalogItemCode,purchasedQuantity",
    ],
)
def test_a_heading_is_known_by_its_words(read, header):
    assert read.units(f"{header}\n5,71,NUT,2\n6,71,BOLT,1\n7,72,WASHER,3\n") == ORDERS


def test_so_are_those_of_racks_but_not_another_quantity(read):
    header = "Storage Pod Id,Product Card Id,Max Qty,Qty In Pod"
    assert read.units(PLAIN, f"{header}\nA,NUT,50,9\nA,BOLT,50,4\nB,WASHER,50,7\n") == RACKS
