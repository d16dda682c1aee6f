"""An order or a rack per row, with no header: baskets have no ids, and lists start with one."""

from collections import Counter

from rmfs.instances.readers.cells import CellError, is_number
from rmfs.instances.readers.contents import Contents
from rmfs.instances.readers.roles import Role
from rmfs.instances.readers.table import Table


def read_baskets(table: Table, role: Role, *, with_ids: bool = False) -> Contents:
    """Without ids, rows are named o1, o2… or r1, r2…. Rows with the same id are joined."""
    form = "lists" if with_ids else "baskets"
    layout = "an id and its SKUs" if with_ids else f"the SKUs of one {role.noun}"
    contents = Contents(table.name, role.noun, f"{form} ({table.storage}): {layout} per row")
    for number, (line, cells) in enumerate(table.rows(), start=1):
        owner = cells.pop(0) if with_ids else f"{role.noun[0]}{number}"
        try:
            contents.add(owner, filter(str.strip, cells), line)
        except CellError as error:
            raise table.error(line, error) from None
    return contents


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
