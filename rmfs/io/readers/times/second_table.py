"""``read.times``: a table with a row per order, which has the times that the orders file lacks."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rmfs.io.readers.columns import headings
from rmfs.io.readers.columns.roles import Role
from rmfs.io.readers.columns.sample import Sample
from rmfs.io.readers.options import ReadOptions
from rmfs.io.readers.records import read_table
from rmfs.io.readers.times.finding import find_time_columns, names_times
from rmfs.io.readers.times.per_order import TimedRows
from rmfs.io.tables.cells import CellError, read_id
from rmfs.model.errors import InputError, counted, listing


def read_second_table(path: str, order_ids: Sequence[str], options: ReadOptions) -> TimedRows:
    """The rows of these orders. Those of other orders are left out and counted.

    Raises:
        InputError: If the table has no column of these orders or none of times, or lacks an order.
    """
    order = Role.orders(options).owner._replace(named=None, inherited=options.order_column)

    def names_orders(heading: str) -> bool:
        return order.rank_in([heading]) is not None or headings.matches(heading, "id|name|number")

    def is_header(row: list[str]) -> bool:
        return sum(map(bool, row)) > 1 and any(map(names_orders, row)) and names_times(row, options)

    saved_as = replace(options, sheet=None)
    records = read_table(
        path, is_header, saved_as, names_orders, names_orders, "times", paired=True
    )
    sample, places = records.sample, {name: place for place, name in enumerate(order_ids)}
    everyone = list(range(len(records.header)))
    candidates = [i for i in everyone if names_orders(records.header[i])]
    orders = {i: _places(records.columns[i], places) for i in candidates}
    position = max(candidates, key=lambda i: len(set(orders[i])), default=None)
    if position is None or not is_header(records.header):
        raise _lacks_columns(sample)
    if absent := sorted(set(places.values()) - set(orders[position])):
        raise InputError(
            f"{records.name} has no row for {counted(len(absent), 'order')}: "
            f"{listing(repr(order_ids[place]) for place in absent)}. Its orders are in "
            f"{sample.describe(position)}. Add the rows, or leave the orders out with read.where."
        )
    free = [i for i in everyone if i != position]
    columns = find_time_columns(sample, free, replace(options, sort=None))
    if not columns.positions and options.release_column is None:
        raise _lacks_columns(sample)
    numbers = np.array(orders[position])
    used = np.flatnonzero(numbers >= 0)
    notes = records.notes
    if others := len(numbers) - len(used):
        notes += (f"Left out {counted(others, 'row')} of orders that are not planned.",)
    return TimedRows(replace(records.take(used), notes=notes), columns, numbers[used], order_ids)


def _places(cells: list[str], places: dict[str, int]) -> list[int]:
    """The place of each cell's order, or -1."""

    def place(cell: str) -> int:
        try:
            return places.get(read_id(cell, "order"), -1)
        except CellError:
            return -1

    return list(map(place, cells))


def _lacks_columns(sample: Sample) -> InputError:
    return InputError(
        f"read.times={sample.table.name} needs a column of orders and one of times. It has "
        f"{sample.describe_all(list(range(len(sample.header.names))))}. Name them with "
        "read.order_column and read.release_column."
    )
