"""The counted form of the SBPO 2025 challenge, which holds orders and racks (its aisles).

A line counts the orders, SKUs and racks. Each order, and then each rack, is a count and that many
pairs of a SKU and a quantity. A last line has two limits on the size of a wave, which we ignore.
"""

from rmfs.io.readers.columns.roles import Role
from rmfs.io.readers.contents import Contents
from rmfs.io.tables import Table
from rmfs.io.tables.cells import CellError
from rmfs.io.tables.table import HEAD_ROWS, trimmed


def looks_counted(table: Table) -> bool:
    """Three counts, then rows that count their pairs. Few rows can do so by chance."""
    first, *rows = table.head
    if len(first) != 3 or len(rows) < 2 or not all(map(_is_count, first)):
        return False
    orders, skus, racks = map(int, first)
    whole = len(table.head) < HEAD_ROWS
    ended = whole and len(rows[-1]) == 2 and all(map(_is_count, rows[-1]))
    rows = rows[:-1] if ended else rows
    fitting = sum(map(_counts_its_pairs, rows))
    if not (orders and skus and racks) or 2 * fitting <= len(rows):
        return False
    if ended and len(rows) == orders + racks:
        return True
    return fitting >= 0.75 * len(rows) and fitting > 2 and len(set(map(len, rows))) > 1


def read_counted(table: Table, role: Role) -> Contents:
    """Orders are named o1, o2… and racks r1, r2…. SKUs keep their numbers, from 0."""
    form = f"the counted form ({table.storage}): a count, then pairs of SKU and quantity"
    contents = Contents(table.name, role.noun, form, table.unit)
    (line, first), *rows = ((line, trimmed(cells)) for line, cells in table.rows())
    if len(first) != 3 or not all(map(_is_count, first)):
        raise table.error(
            line, "the counted form starts with the counts of orders, SKUs and racks."
        )
    orders, skus, racks = map(int, first)
    if rows and len(rows[-1][1]) == 2:
        rows.pop()
        if role.noun == "order":
            contents.notes.append("Ignored the last line, of limits on the size of a wave.")
    if len(rows) != orders + racks:
        raise table.error(
            line,
            f"the counted form promises {orders:,} orders and {racks:,} racks, but {len(rows):,} "
            f"rows follow. Complete the file, or name another read.{role.form_key}.",
        )
    own = rows[:orders] if role.noun == "order" else rows[orders:]
    for number, (line, cells) in enumerate(own, start=1):
        try:
            contents.add_counted(f"{role.noun[0]}{number}", _pairs(cells, skus), line)
        except CellError as error:
            raise table.error(line, error) from None
    return contents


def _pairs(cells: list[str], skus: int) -> list[tuple[str, str]]:
    if not _counts_its_pairs(cells):
        raise CellError("a row must be a count, and that many pairs of SKU and quantity.")
    if any(int(sku) >= skus for sku in cells[1::2]):
        raise CellError(
            f"the first line counts {skus:,} SKUs, from 0, but this row has a higher one."
        )
    return [(str(int(sku)), units) for sku, units in zip(cells[1::2], cells[2::2], strict=True)]


def _counts_its_pairs(cells: list[str]) -> bool:
    return all(map(_is_count, cells)) and len(cells) == 1 + 2 * int(cells[0])


def _is_count(cell: str) -> bool:
    return cell.isdecimal() and len(cell) < 19
