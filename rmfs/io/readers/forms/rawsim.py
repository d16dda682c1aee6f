"""RAWSim-O's ``OrderList`` in XML, and the pod lists that go with it in rafs-datasets.

A letter item gets an id such as ``red/c``, and a ``SimpleItem`` keeps its ``ID``.
"""

import math
import re
from xml.sax import ContentHandler, SAXParseException
from xml.sax.xmlreader import AttributesImpl, Locator

import numpy as np

from rmfs.io.readers.columns.header import Header
from rmfs.io.readers.columns.sample import Sample
from rmfs.io.readers.contents import Contents
from rmfs.io.readers.options import NO_COLUMN, ReadOptions
from rmfs.io.readers.records import Records
from rmfs.io.readers.times.finding import TimeColumns
from rmfs.io.readers.times.per_order import TimedRows
from rmfs.io.tables import Table, Text, limits
from rmfs.io.tables.cells import CellError
from rmfs.model.errors import InputError

XML_START = re.compile(r"<(\?xml|!|OrderList|html)", re.IGNORECASE)
POD_LINE = re.compile(
    r"[^;\r\n]+; *[-\d.,eE]+/[-\d.,eE]+ *; *([^;/]+/[^;/]+/|\d+/\d+ *(;|[\r\n]|$)|[\r\n])"
)

Stock = list[tuple[str, str]]
"""Pairs of a SKU and its count."""


def read_pods(table: Table) -> Contents:
    """Each line is ``id;x/y;colour/letter/count;…``."""
    contents = Contents(table.name, "rack", "a pod list")
    for line, (pod, *cells) in table.rows():
        try:
            if not cells or cells[0].count("/") != 1:
                raise CellError("a pod must be written as id;x/y;colour/letter/count;…")
            contents.add_counted(pod, [_bundle(cell) for cell in cells[1:] if cell.strip()], line)
        except CellError as error:
            raise table.error(line, error) from None
    contents.has_coordinates = True
    return contents


def read_order_list(text: Text, options: ReadOptions) -> Contents:
    """Orders come by ``TimeStamp``, and are named o1, o2… by their place in the file.

    No DTD or entity is ever processed.
    """
    from defusedxml import DefusedXmlException, expatreader

    parser = expatreader.create_parser(forbid_dtd=True)
    found = _OrderList(text.name, parser)
    parser.setContentHandler(found)
    try:
        parser.feed(text.utf8.decode().lstrip(" \t"))
        parser.close()
    except SAXParseException as error:
        raise InputError(
            f"{text.name}, line {error.getLineNumber()} is not valid XML ({error.getMessage()}). "
            "Export it again."
        ) from None
    except DefusedXmlException:
        raise InputError(
            f"{text.name} has a DOCTYPE or entities, which can expand without limit and which no "
            "RAWSim-O order list has. Remove them, or export a table as CSV."
        ) from None
    contents = found.contents()
    contents.timed = found.timed(contents.owners.ids, options)
    return contents


class _OrderList(ContentHandler):
    """Collects items and positions as the parser passes them, without building a tree."""

    def __init__(self, name: str, locator: Locator) -> None:
        super().__init__()
        self.name, self.locator = name, locator
        self.path: list[str] = []
        self.elements = 0
        self.items: dict[str, str] = {}
        self.orders: list[tuple[int, Stock]] = []
        self.times: list[str] = []

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        self.path.append(name)
        self.elements += 1
        limits.require_within(limits.XML_DEPTH, len(self.path), "nested elements", self.name)
        limits.require_within(limits.LINES, self.elements, "elements", self.name)
        if self.path[0] != "OrderList":
            raise InputError(
                f"{self.name} is XML that starts with <{name}>, not a RAWSim-O <OrderList>. "
                "Export the table as CSV or .xlsx."
            )
        if name == "ItemDescription":
            [item], sku = self._values(attrs, "ID"), self._sku(attrs)
            if self.items.setdefault(item, sku) != sku:
                raise self._error(self._line(), f"two items have the ID {item!r}. Change one.")
        elif name == "Order":
            self.orders.append((self._line(), []))
            self.times.append(attrs.get("TimeStamp", "").strip())
        elif name == "Position" and "Order" in self.path:
            item, count = self._values(attrs, "ItemDescriptionID", "Count")
            self.orders[-1][1].append((item, count))

    def endElement(self, name: str) -> None:
        self.path.pop()

    def contents(self) -> Contents:
        contents = Contents(self.name, "order", "a RAWSim-O order list")
        for index in self._by_time(contents):
            number, (line, positions) = index + 1, self.orders[index]
            try:
                stock = [(self.items[item], count) for item, count in positions]
                contents.add_counted(f"o{number}", stock, line)
            except KeyError as error:
                problem = f"this order asks for item {error}. Add its <ItemDescription>."
                raise self._error(line, problem) from None
            except CellError as error:
                raise self._error(line, error) from None
        return contents

    def timed(self, order_ids: list[str], options: ReadOptions) -> TimedRows | None:
        """The time stamps as a table of one column, unless all are empty."""
        if not any(self.times) or options.times or options.release_column == NO_COLUMN:
            return None
        places = [int(name[1:]) - 1 for name in order_ids]
        lines = [self.orders[place][0] for place in places]
        stamps = [self.times[place].replace(",", ".") or "0" for place in places]
        sample = Sample(Table(self.name, "XML", lambda: iter(())), Header(0, ["TimeStamp"]))
        records = Records(sample, lines, {0: stamps})
        return TimedRows(records, TimeColumns(release=(0,)), np.arange(len(places)), order_ids)

    def _by_time(self, contents: Contents) -> list[int]:
        """The orders' places as the simulator sorts them: stably, and with 0 for no time."""
        places = list(range(len(self.orders)))
        try:
            times = [float(time.replace(",", ".") or 0) for time in self.times]
        except ValueError:
            times = [math.nan]
        if any(map(math.isnan, times)):
            contents.notes.append("Kept the file's order, as some TimeStamp is not a number.")
            return places
        if times != sorted(times):
            contents.notes.append("Sorted the orders by TimeStamp. Their ids follow the file.")
        return sorted(places, key=times.__getitem__)

    def _sku(self, attrs: AttributesImpl) -> str:
        colour, letter = (attrs.get(name, "").strip() for name in ("Color", "Letter"))
        blank = letter in ("", "0", "32")
        simple = attrs.get("Type") == "SimpleItem" and (blank or not colour)
        if simple or (blank and not colour and attrs.get("Type") != "Letter"):
            return attrs["ID"].strip()
        return _letter_item(*self._values(attrs, "Color", "Letter"))

    def _values(self, attrs: AttributesImpl, *names: str) -> list[str]:
        values = [attrs.get(name, "").strip() for name in names]
        if not all(values):
            missing = names[values.index("")]
            raise self._error(self._line(), f"<{self.path[-1]}> has no {missing}. Add it.")
        return values

    def _line(self) -> int:
        return self.locator.getLineNumber() or 1

    def _error(self, line: int, problem: object) -> InputError:
        return InputError(f"{self.name}, line {line}: {problem}")


def _bundle(cell: str) -> tuple[str, str]:
    *item, count = parts = [part.strip() for part in cell.split("/")]
    if len(parts) not in (2, 3) or not all(parts):
        raise CellError(f"{cell[:40]!r} must be written as colour/letter/count or item/count.")
    return item[0] if len(item) == 1 else _letter_item(*item), count


def _letter_item(colour: str, letter: str) -> str:
    """The simulator writes a letter as its character code: 97 for a."""
    if letter.isdecimal() and 2 <= len(letter) <= 3:
        character = chr(int(letter))
        letter = character if character.isalpha() and int(letter) < 256 else letter
    return f"{colour}/{letter}"
