"""The headings that exports give their columns, ranked by how surely they mean what we seek.

Each entry is a regular expression over a heading in lower case, without accents, spaces or
punctuation.
"""

import functools
import re
import unicodedata
from enum import IntEnum


class Rank(IntEnum):
    """The lowest wins, unless the values speak against it."""

    USUAL = 0
    """The common English names. These must not change: stored plans rest on them."""
    KNOWN = 1
    """The name in some system or language."""
    SECOND = 2
    """As sure, but second to a known one: `Artikel` beside `Artikelnummer`."""
    FALLBACK = 3
    """Serves if nothing better is there."""
    VAGUE = 4
    """Needs support from elsewhere: `Code` may be a SKU, or anything else."""
    WORDS = 5
    """Not known as a whole, but by its words: `Product Card Id`."""


Vocabulary = tuple[tuple[Rank, str], ...]
_LONGEST = 80


def _any(words: str) -> str:
    return f"({'|'.join(words.split())})"


def _usual(stems: str) -> str:
    return f"{_any(stems)}(id|no|nr|num|number|code|ref)?"


def _coded(stems: str) -> str:
    """`Artikel-Nr.`, `N° de commande`, `Código do produto`, `商品编码`."""
    before = _any("n no nr nro num numero cod codigo codice clave code id ref reference referencia")
    after = _any(
        "id no nr nbr num number nummer numero code ref reference referenz key "
        "号 號 编号 編號 编码 編碼 代码 代碼 号码 號碼 单号"
    )
    return f"{before}(d|de|del|dela|du|da|do)?{_any(stems)}|{_any(stems)}s?{after}"


def _named(stems: str) -> str:
    return f"{_any(stems)}|{_coded(stems)}"


_ORDERS = (
    "order salesorder saleorder customerorder salesdocument salesdoc sddocument vbeln aufnr "
    "auftrag kundenauftrag verkaufsauftrag verkaufsb(el|eleg)? vertriebsbeleg "
    "(bonde)?commande commandeclient cde (pedido|orden|ordem)(deventas?|devendas?)? encomenda "
    "ordine 订单 訂單 销售订?单 銷售訂?單 客户订单"
)
_DOCUMENTS = (
    "delivery outbounddelivery shipment picklist pickorder pickingorder so lieferung lieferschein "
    "rechnung facture bondelivraison factura fatura albaran notafiscal 出库单 发货单 拣货单 "
    "ord tanum (warehouse|transfer|work|web|shop|amazon)order salesid incrementid"
)
ORDER: Vocabulary = (
    (Rank.USUAL, _usual("order salesorder invoice transaction basket")),
    (
        Rank.KNOWN,
        f"{_named(_ORDERS)}|order(id)?name|docnum|(?!ref)({_coded('document beleg documento')})",
    ),
    (Rank.SECOND, f"{_named('bestellung')}|{_coded('bestell')}|sourceno|单号|單號|单据编号"),
    (Rank.FALLBACK, f"{_named(_DOCUMENTS)}|(source|ref|reference)?document|beleg|documento|orders"),
)

_BINS = "bin storagebin slot lagerplatz lagerfach fach lgpla casier 货位 貨位 库位 庫位 储位 儲位"
_PLACES = "location storagelocation lagerort emplacement ubicacion localizacao endereco local"
_RACKS = (
    "rack pod shelf regal etagere rayonnage estante estanteria anaquel prateleira scaffale "
    "货架 貨架"
)
RACK: Vocabulary = (
    (Rank.USUAL, _usual("rack pod shelf")),
    (Rank.KNOWN, f"{_named(_RACKS)}|(rack|pod|shelf)name"),
    (Rank.FALLBACK, f"{_named(_BINS)}|bin(location|name)|rayon"),
    (Rank.VAGUE, _named(_PLACES)),
)

_PRODUCTS = (
    "sku item product article material part artikel produkt produit articulo producto produto "
    "artigo articolo 商品 产品 產品 物料 货品 貨品 存货"
)
_SKU_CODES = (
    "(line|lineitem|(product)?variant|product|item|seller|商品)sku matnr artnr artno ugs "
    "sachnummer teilenummer prod(code|id|no) "
    "(product(id)?)?(internalreference|defaultcode) (produkt)?internereferenz "
    "(produit|article)?referenceinterne (producto|produto)?referenciainterna "
    "(商品|产品|產品)?(货号|貨號|料号|料號) 商家编码 productitemsku"
)
_SKU_OTHERS = (
    "ean ean13 gtin upc isbn asin barcode codebarres? codigodebarras 条码 条形码 商品条码 "
    "reference ref referencia codigo (product|item|lineitem|artikel|produkt)name productvariant "
    "productitem(name|id) "
    "nomd[eu]l?(produit|article) nombredel?(producto|articulo) nomedoproduto 商品名称 产品名称 品名"
)
_SKU_VAGUE = (
    "no nr n code name items products skus (item|product|material)?description "
    "(artikel)?bezeichnung designation descripcion descricao 编号 编码"
)
SKU: Vocabulary = (
    (Rank.USUAL, f"{_usual('sku item product article material part')}|stockcode"),
    (Rank.KNOWN, f"{_coded(_PRODUCTS)}|{_any(_SKU_CODES)}"),
    (Rank.SECOND, _any(_PRODUCTS)),
    (Rank.FALLBACK, _any(_SKU_OTHERS)),
    (Rank.VAGUE, _any(_SKU_VAGUE)),
)

_UNIT = "(pcs|pc|ea|each|units|st|stk|stuck|inb?me|uds|un|件|个|item|current|noteditable)?"
_QUANTITY = _any(
    "qty quantity menge quantites? qtes? cantidad(es)? cant quantidades? quant qtde? quantita "
    "aantal antal ilosc 数量 數量"
)
_PLAIN = "qty|quantity|pcs|pieces|units|item(qty|quantity)"
_ORDERED = "(qty|quantity)ordered|order(qty|quantity)"
_ON_HAND = "(qty|quantity)onhand"
_COUNTS = _any(
    f"{_QUANTITY}{_UNIT} anzahl stuck stuckzahl stk unidades uds piezas pecas 件数 "
    f"(商品|产品|货品){_QUANTITY} {_QUANTITY}(du|del?|do)(produit|producto|produto)s?"
)
_WANTED = _any(
    f"(lineitem|line|product(uom|item)?|ordered|requested|required|auftrags|bestell){_QUANTITY} "
    f"(ord|req|sales|sold|original){_QUANTITY} "
    f"{_QUANTITY}(req(uested|uired|d)?|ord|purchased|sold|commandee|cdee|demandee|vendue) "
    f"{_QUANTITY}((de|del|do)?pedid[ao]|solicitada|encomendada|vendida) bestelltemenge "
    f"(订单|订购|购买|下单|需求|销售|訂購){_QUANTITY} (order|item)(qty|quantity){_UNIT} kwmeng"
)
_TO_PICK = _any(
    f"(delivery|pick|open|outstanding|confirmed|net|liefer|soll|出库|发货|拣货|应发){_QUANTITY} "
    f"{_QUANTITY}(topick|toship|base|refund|apreparer|alivrer) (order|ordered)units "
    "lfimg vsolm ordered netitemssold demand count"
)
_STOCK = _any(
    "(stock|units)?onhand (onhand|stock|inventory|bin|lager|bestands)(qty|quantity|menge) soh "
    "(total|current|physical|in|unitsin)?stock stocklevel inventory (qty|quantity)instock "
    "(lager|ist|gesamt)?bestand gesme (quantite|qte)?enstock stockphysique existencias? "
    "inventario (cantidad)?(amano|enstock) (quantidade|qtd)?(em)?estoque saldo giacenza "
    "(库存|庫存|现存|在库)(量|数|数量|數量)? inventoriedquantity (stock|inventory)balance "
    "(stock|existencias?|saldo|estoque)(actual|actuel|atual|total|fisico) saldo(em|de)estoque "
    "qoh (oh|current)(qty|quantity) physicalinventory vorrat(ig)? voorraad (现有|结存)(量|数量)"
)
_AVAILABLE = _any(
    "avail(able)?(qty|quantity|stock)? (qty|quantity|stock|units)avail(able)? "
    "availablephysical free(stock|qty|touse) unrestricted(use)?(stock)? labst verme "
    "verfugbar(erbestand|emenge)? freiverwendbar (stock|quantite|qte|cantidad)?dispo(nible)? "
    "(estoque|quantidade|saldo)?disponivel 可用(量|数量|库存)"
)
ORDER_QUANTITY: Vocabulary = (
    (Rank.USUAL, f"{_PLAIN}|{_ORDERED}"),
    (Rank.KNOWN, f"{_COUNTS}|{_WANTED}"),
    (Rank.FALLBACK, _TO_PICK),
)
RACK_QUANTITY: Vocabulary = (
    (Rank.USUAL, f"{_PLAIN}|{_ON_HAND}"),
    (Rank.KNOWN, f"({_STOCK}|{_AVAILABLE}){_UNIT}|{_COUNTS}"),
    (Rank.FALLBACK, f"{_ORDERED}|{_WANTED}|count|{_QUANTITY}base"),
)
STOCK = f"{_ON_HAND}|{_STOCK}{_UNIT}"
LIKE_A_QUANTITY = (
    f".*({_QUANTITY}|amount|stock|units|balance|avail|onhand|bestand|anzahl|saldo|estoque|库存).*"
)

# Odoo writes a line's fields as "Order Lines/Product", and Shopify as "Lineitem sku".
_LINE = _any(
    "(sales?)?orderlines?(?=.) auftrags(positionen|zeilen) lignesde(la)?commande "
    "lineasdel?(la)?(pedido|orden) linhasd[aeo](pedido|ordem) 订单(行|明细) operations stockmoves"
)
_SHOP_LINE = f"(lineitem|{_LINE}).+|linesku"
_BUSINESS_CENTRAL = _any(
    "documenttype documentno lineno belegart belegnr zeilennr no?documento? no?(ligne|linea|linha)"
)
IN_CONTEXT = {
    ORDER: ("name|number|reference", _SHOP_LINE),
    SKU: ("no|nr|n", _BUSINESS_CENTRAL),
}
"""Headings that are known ones if the header also has one that shows the exporting system."""

LINE_NUMBER = "item(no|nr|num|number|id)?|no|nr|n|(n|no|numero)?(de|do)?item"
"""Headings of SKUs that some systems give to the position within an order."""

_ID_WORD = "id|no|nr|nbr|num|number|nummer|code|ref|reference|key|identifier"
_NOUNS = {ORDER: _any(_ORDERS), RACK: _any(_RACKS), SKU: _any(_PRODUCTS)}
OTHER_NOUN = (
    "customer|client|user|supplier|vendor|category|department|group|class|type|family|brand|line"
    "|pos|position|status|region|country|zip|postal|store|warehouse|zone|tax|price|date|time|life"
    "|level|size|colou?r|image|qty|quantity|count|priority|serial|lot|batch|tracking|phone|parent"
)
"""Words that make a heading the id of something else, as in ``Product Category Id``."""
_OTHER_QUANTITY = (
    "total|max|maximum|min|minimum|avg|average|per|price|cost|value|unit|uom|pack|case|carton|pallet"
    "|box|reserved|allocated|committed|blocked|damaged|safety|reorder|incoming|transit|capacity"
    "|shipped|delivered|picked|invoiced|billed|fulfilled|received|returned|refunded|cancell?ed"
    "|back|backorder(ed)?|short|discount|id|no|code|date|type|status|location|days"
)
AVAILABLE = (
    f"(total|current|net|product|item)?{_AVAILABLE}{_UNIT}(to|for)?(pick|sell|sale|promise|use)?"
    f"({_QUANTITY})?|atp|(pickable|sellable|unreserved|usable|fulfillable)({_QUANTITY}|stock)?"
)
_HELD_BACK = (
    "reserved|allocated|committed|blocked|damaged|quarantined?|onhold|unavailable|reserviert(e|er)?"
    "|gesperrt(e|er)?|reservee?|reservad[oa]|锁定|占用|预留"
)
_OF_STOCK = f"({_QUANTITY}|stock|units|bestand|physical|库存)?"
RESERVED = f"{_OF_STOCK}({_HELD_BACK}){_OF_STOCK}{_UNIT}"
STILL_OPEN = (
    f"({_QUANTITY})?(open|outstanding|remaining|unfulfilled|offene?|topick|toship)({_QUANTITY})?"
)

_AXIS = "(pos(ition)?|co?ord(inate)?s?|koordinate|loc(ation)?|rack|pod|cent(er|re)|axis|world|map)*"
_LENGTH = "(in)?(m|met(er|re)s?|mm|cm|ft|feet|in|inch)?"
X, Y = (f"{_AXIS}{axis}{_AXIS}{_LENGTH}" for axis in "xy")
X_AND_Y = f"{_AXIS}(xy|coord(inate)?s?|koordinaten){_LENGTH}"

CUSTOMER = f"{_named('customer kunde kunden client cliente buyer 客户')}|customername"

_TOTAL = _any(
    "(grand|sub)?totals? sum (gesamt|zwischen|end)?summe gesamt (gesamt)?ergebnis "
    "(sous)?total(general|geral|e|es)? somme suma soma 合计 总计 小计 合計 總計 итого всего"
)


def plain(name: str) -> str:
    """A heading without case, spaces or punctuation: ``Order No.`` is ``orderno``."""
    return "".join(filter(str.isalnum, name.casefold()))


@functools.lru_cache(maxsize=4096)
def words(name: str) -> tuple[str, ...]:
    """``InvoiceDate (UTC)`` has the words ``invoice``, ``date`` and ``utc``."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name[:_LONGEST])
    return tuple(filter(None, map(_folded, re.split(r"[\W_]+", spaced))))


def has_word(name: str, pattern: str) -> bool:
    """Whether a word of a heading, or the whole of it, is one of some expressions."""
    return matches(name, pattern) or any(re.fullmatch(pattern, word) for word in words(name))


def positions(header: list[str], name: str) -> list[int]:
    """Where a header has a heading: as it is typed, or else in any case and punctuation."""
    exact = [i for i, cell in enumerate(header) if cell.strip() == name.strip()]
    return exact or [i for i, cell in enumerate(header) if plain(cell) == (plain(name) or None)]


@functools.lru_cache(maxsize=4096)
def _folded(name: str) -> str:
    return plain(unicodedata.normalize("NFKD", name)) if len(name) <= _LONGEST else ""


def matches(name: str, pattern: str) -> bool:
    """Whether a heading is one of the expressions of this module."""
    return re.fullmatch(pattern, _folded(name)) is not None


@functools.lru_cache(maxsize=16384)
def rank(name: str, vocabulary: Vocabulary) -> Rank | None:
    """How surely a heading is one of a vocabulary, if at all."""
    if any(map(str.isdigit, name)) and "13" not in name:
        return None
    for level, pattern in vocabulary:
        if level is Rank.USUAL:
            if re.fullmatch(pattern, plain(name)):
                return level
        elif matches(name, pattern):
            return level
    field = re.fullmatch(f"{_LINE}(?P<field>.+)", _folded(name)) if "/" in name else None
    inner = field and rank(field["field"], vocabulary)
    if inner is None:
        return None
    return max(inner, Rank.SECOND if vocabulary is SKU and inner is Rank.USUAL else Rank.KNOWN)


@functools.lru_cache(maxsize=16384)
def has_words_of(name: str, vocabulary: Vocabulary) -> bool:
    """Whether a heading that is not known as a whole belongs to a vocabulary by its words.

    A quantity has a word for it, and none that makes it another quantity, as in ``max_qty``. An
    id is that of the last noun: ``Customer Order Id`` is an order, ``Order Customer Id`` is not.
    """
    if any(map(str.isdigit, name)):
        return False
    if vocabulary not in _NOUNS:
        stock = f"{_STOCK}|{_AVAILABLE}|hand"
        if vocabulary is ORDER_QUANTITY:
            return has_word(name, _QUANTITY) and not has_word(name, f"{_OTHER_QUANTITY}|{stock}")
        return has_word(name, f"{_QUANTITY}|{stock}") and not has_word(
            name, f"{_OTHER_QUANTITY}|order(ed)?"
        )
    parts = words(re.sub(r"[(\[].*", "", name))
    nouns = [word for word in parts if re.fullmatch("|".join([*_NOUNS.values(), OTHER_NOUN]), word)]
    if not nouns or not re.fullmatch(_NOUNS[vocabulary], nouns[-1]):
        return False
    if has_word(name, f"{_QUANTITY}|per"):
        return False
    if re.search(f"(order|line) item ({_ID_WORD})$", " ".join(parts)):
        return False  # This is the id of the line.
    ends_in_noun = parts[-1] == nouns[-1] and (vocabulary is not ORDER or len(parts) == 1)
    return ends_in_noun or any(re.fullmatch(_ID_WORD, word) for word in parts)


def kinds(row: list[str], worst: Rank = Rank.SECOND) -> int:
    """How many of an owner, a SKU and a quantity a row names, in either kind of file."""
    groups = (ORDER, RACK), (SKU,), (ORDER_QUANTITY, RACK_QUANTITY)
    return sum(any(is_in(cell, *group, worst=worst) for cell in row) for group in groups)


def is_in(name: str, *vocabularies: Vocabulary, worst: Rank = Rank.SECOND) -> bool:
    ranks = (rank(name, vocabulary) for vocabulary in vocabularies)
    return any(level is not None and level <= worst for level in ranks)


def has_coordinates(row: list[str]) -> bool:
    """Whether a header has a column of x and one of y, or one of both."""
    x, y, both = (any(matches(cell, axis) for cell in row) for axis in (X, Y, X_AND_Y))
    return (x and y) or (both and sum(map(bool, row)) > 1)


def is_total(cell: str) -> bool:
    """Whether a cell is the label of a row or column of totals."""
    return matches(cell, _TOTAL)


def mentions_total(cell: str) -> bool:
    """As in ``Total for S-1``."""
    return any(map(is_total, [cell, *cell.split()]))
