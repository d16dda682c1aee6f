"""An order or a rack per row: baskets have no ids, and lists start with one."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice, takewhile, zip_longest

from rmfs.io.readers.columns.headings import SKU, Rank, is_in, matches
from rmfs.io.readers.columns.roles import Role
from rmfs.io.readers.contents import Contents
from rmfs.io.readers.omissions import HEADINGS
from rmfs.io.tables import Table
from rmfs.io.tables.advice import setting
from rmfs.io.tables.cells import CellError
from rmfs.io.tables.numbers import is_number
from rmfs.io.tables.table import rows_of

_NUMBERED = re.compile(r"(\D*?)[ _]?(\d{1,4})")
_PLACE_OF_A_SKU = "slot|bin|compartment|cell|level|pos|position|line|fach|platz"


def read_baskets(table: Table, role: Role, *, with_ids: bool = False) -> Contents:
    """Without ids, rows are named o1, o2… or r1, r2…. Rows with the same id are joined."""
    form = "lists" if with_ids else "baskets"
    layout = "an id and its SKUs" if with_ids else f"the SKUs of one {role.noun}"
    contents = Contents(
        table.name, role.noun, f"{form} ({table.storage}): {layout} per row", table.unit
    )
    headed = _has_header(table.head, role, with_ids)
    paired = with_ids and _alternates(table.head[headed:], role)
    if paired:
        contents.notes.append("Read the number after each SKU as its quantity.")
    visible = contents.omissions.visible(table, table.batches(), drop=role.options.drop_hidden)
    for number, (line, cells) in enumerate(rows_of(visible), start=1 - headed):
        owner = cells[0] if with_ids else f"{role.noun[0]}{number}"
        try:
            if not number:
                contents.omissions.add(line, HEADINGS)
            elif paired:
                pairs = zip_longest(cells[1::2], cells[2::2], fillvalue="")
                contents.add_counted(owner, [pair for pair in pairs if "".join(pair).strip()], line)
            else:
                contents.add(owner, filter(str.strip, cells[with_ids:]), line)
        except CellError as error:
            raise table.error(line, error) from None
    if not with_ids and max(map(len, table.head)) == 1 and any(" " in r[0] for r in table.head):
        advice = setting("delimiter", "space")
        contents.notes.append(f"Each row is one SKU. {advice} makes each word one.")
    if not (with_ids or headed):
        contents.notes += _possible_titles(table, role, contents)
    return contents


def _alternates(rows: list[list[str]], role: Role) -> bool:
    """Whether every row is an id and then pairs of a word and a number that is no SKU."""
    words = [cell for row in rows for cell in row[1::2]]
    numbers = [cell for row in rows for cell in row[2::2]]
    if not words or len(words) != len(numbers) or any(map(is_number, words)):
        return False
    return all(map(is_number, numbers)) and role.known_skus().isdisjoint(numbers)


def _possible_titles(table: Table, role: Role, contents: Contents) -> Iterator[str]:
    """Point out first rows of one cell that never recurs, in a file where most SKUs do."""
    counts = Counter(contents.sku_column)
    usually_recur = 2 * sum(count > 1 for count in counts.values()) >= len(counts)

    def is_lone(row: list[str]) -> bool:
        lone = len(row) == 1 and not is_number(row[0]) and counts[contents.skus.get(row[0], -1)] < 2
        return lone and (usually_recur or row[0].startswith(("#", "```")))

    titles = len(list(takewhile(is_lone, table.head)))
    if 0 < titles < len(table.head) and not getattr(role.options, role.range_key):
        line, _ = next(islice(table.rows(), titles, None))
        yield (
            f"Took {table.head[0][0][:40]!r} for a SKU. If it is a title, "
            f"{setting(role.range_key, f'{line}:')} starts below it."
        )


def numbers_its_columns(row: list[str]) -> bool:
    """Whether a row ends in headings such as ``Item 1, Item 2``, perhaps after one other."""
    parts = [match for cell in row if (match := _NUMBERED.fullmatch(cell))]
    if len(parts) < max(2, len(row) - 1) or parts[-1][0] != row[-1]:
        return False
    first = int(parts[0][2])
    counts = first < 2 and [int(part[2]) for part in parts] == [*range(first, first + len(parts))]
    return counts and all(_names_a_sku(part[1]) for part in parts)


def _names_a_sku(heading: str) -> bool:
    return is_in(heading, SKU, worst=Rank.VAGUE) or matches(heading, _PLACE_OF_A_SKU)


def looks_like_baskets(head: list[list[str]]) -> bool:
    """Rows vary in length, and show that their first cells are SKUs rather than ids.

    A row of one cell amid longer ones shows that, and so does a first cell that comes later in
    another row. Numbers do so by chance, so they must also repeat, in a file of numbers alone.
    """
    widths = [len(row) for row in head]
    [(usual, count)] = Counter(widths).most_common(1)
    if count == len(head) or (usual > 1 and count > max(3, len(head) / 2)):
        return False  # Perhaps a table under a title.
    longer = [index for index, width in enumerate(widths) if width > 1]
    if 1 in widths[min(longer) : max(longer)]:
        return True
    firsts = {row[0] for row in head} - {""}
    shared = firsts & {cell for row in head for cell in row[1:] if cell != row[0]}
    if all(is_number(cell) for row in head for cell in row):
        return 1 in widths or (bool(shared) and len(firsts) < len(head))
    return not all(map(is_number, shared))


def has_numbered_header(head: list[list[str]]) -> bool:
    """SKUs, too, may be called ``Item 1``. Then they come again in other rows."""
    below = {cell for row in head[1:] for cell in row}
    return numbers_its_columns(head[0]) and below.isdisjoint(head[0]) and len(head) > 1


def _names_the_owner(head: list[list[str]], role: Role) -> bool:
    """A vague word, such as ``Location``, counts only if the row's cells never recur."""
    below = {cell for row in head[1:] for cell in row}
    vague = role.owner.is_in(head[0][:1], Rank.WORDS) and below.isdisjoint(filter(None, head[0]))
    return role.owner.is_in(head[0][:1]) or (vague and role.known_skus().isdisjoint(head[0]))


def _has_header(head: list[list[str]], role: Role, with_ids: bool) -> bool:
    if role.options.header is False:
        return False
    named = with_ids and _names_the_owner(head, role)
    return named or has_numbered_header(head) or bool(role.options.header and not role.other_skus)
