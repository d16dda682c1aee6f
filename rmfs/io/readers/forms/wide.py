"""A row per order with a group of columns for each line: ``SKU 1, Qty 1, SKU 2, Qty 2``."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from rmfs.io.readers.columns.headings import Rank
from rmfs.io.readers.columns.roles import Role
from rmfs.io.tables import Row, Table
from rmfs.io.tables.table import batches_of

_NUMBERED = re.compile(r"(\D+?)[ _.#]*(\d{1,3})(\D*)")

Group = dict[str, int]
"""The position of each field of one line."""


def as_lines(table: Table, role: Role) -> Table:
    """The table with a row for each filled group of columns. Any other table is left as it is."""
    titles = next((i for i, row in enumerate(table.head) if role.owner.is_in(row)), None)
    if titles is None:
        vague = (i for i, row in enumerate(table.head) if role.owner.is_in(row, Rank.WORDS))
        titles = next(vague, None)
    if titles is None or not (groups := _groups(header := table.head[titles], role)):
        return table
    grouped = {position for group in groups for position in group.values()}
    shared, fields = [i for i in range(len(header)) if i not in grouped], list(groups[0])

    def rows() -> Iterator[Row]:
        for index, (line, cells) in enumerate(table.rows()):
            if index < titles:
                yield line, cells
            elif index == titles:
                yield line, [*(header[i] for i in shared), *fields]
            else:
                cells = table.fitted(line, cells, len(header))
                parts = [[cells[group[field]] for field in fields] for group in groups]
                for part in [part for part in parts if "".join(part).strip()] or parts[:1]:
                    yield line, [*(cells[i] for i in shared), *part]

    note = f"Read each of {len(groups)} groups of the columns {', '.join(fields)} as a line."
    return replace(table, batches=lambda: batches_of(rows()), notes=(*table.notes, note))


def _groups(header: list[str], role: Role) -> list[Group]:
    """Groups with the same fields, a SKU and a quantity among them. The first may lack a number."""
    numbered: dict[int, Group] = defaultdict(dict)
    for position, name in enumerate(header):
        if match := _NUMBERED.fullmatch(name):
            numbered[int(match[2])][match[1] + match[3]] = position
    numbered = {n: group for n, group in numbered.items() if role.sku.is_in(list(group))}
    if not numbered:
        return []
    fields = [f for f in numbered[min(numbered)] if all(f in group for group in numbered.values())]
    groups = [{field: numbered[n][field] for field in fields} for n in sorted(numbered)]
    if set(fields) <= set(header):
        groups.insert(0, {field: header.index(field) for field in fields})
    elif role.sku.is_in(header):
        return []
    is_line = role.sku.is_in(fields) and role.quantity.by_vocabulary(fields)
    return groups if is_line and len(groups) > 1 else []
