"""Read orders and racks from the files that warehouses and simulators export.

``rmfs.io.tables`` turns a file into rows of text. ``columns`` finds the header and the columns in
them, ``forms`` turns the rows into ``Contents``, and ``reading`` joins those of the two files.
``records`` reads any other table under a header, for layouts, indexes and results.
"""

import logging
from dataclasses import fields
from typing import Any

from rmfs.io.readers.file_pair import FilePair
from rmfs.io.readers.options import ReadOptions
from rmfs.io.readers.reading import Reading
from rmfs.io.readers.records import Records, read_table
from rmfs.io.readers.times.per_order import FileTimes
from rmfs.io.tables import Source
from rmfs.model.errors import unknown
from rmfs.model.instance import Instance

__all__ = [
    "FileTimes",
    "ReadOptions",
    "Reading",
    "Records",
    "read_files",
    "read_instance",
    "read_table",
]


def read_files(
    orders: Source,
    racks: "Source | None" = None,
    options: ReadOptions | None = None,
    *,
    keep_unstocked: bool = False,
    times: bool = False,
) -> Reading:
    """Read orders, and racks if they are given or the file of orders holds them too.

    An ordered SKU on no rack is an error. With ``keep_unstocked``, if the racks have quantities,
    it is merely out of stock. Only with ``times`` are the orders' times read, and only then can
    they be an error.

    Raises:
        InputError: If a file is bad or unclear, or the orders cannot be picked from the racks.
    """
    files = FilePair(orders, racks, keep_unstocked=keep_unstocked, times=times)
    return files.reading(options or ReadOptions())


def options_from(keywords: dict[str, Any]) -> ReadOptions:
    """From the keywords of a public function. An unknown one raises ``InputError``."""
    valid = [field.name for field in fields(ReadOptions)]
    for name in keywords:
        if name not in valid:
            raise unknown("option", name, valid)
    return ReadOptions(**keywords)


def read_instance(
    orders: Source, racks: "Source | None" = None, *, keep_unstocked: bool = False, **options: Any
) -> Instance:
    """Read an instance from exports or data frames.

    The form, the encoding, the delimiter and the columns are recognised. ``rmfs inspect`` shows
    how a file is understood, and what is left out. Warnings go to the logger ``rmfs``.

    Args:
        orders: A path or a pandas DataFrame. The file may be delimited text, a workbook (.xlsx,
            .xls, .ods), Parquet or RAWSim-O's, also inside a zip or gzip.
        racks: The same for the racks. One source may serve as both. Only a file in the counted
            form needs none.
        keep_unstocked: For planning with stock. If the racks have quantities, an ordered SKU on
            no rack is then no error, and its orders go unfilled.
        **options: The ``read.*`` keys without their prefix, such as ``sku_column="EAN"``,
            ``where="Status=Open"`` or ``drop_unstocked=True``.

    Returns:
        The orders and racks in their order of first appearance, with their quantities if the
        sources have any.

    Raises:
        InputError: If a source is bad or could be read in several ways, or an ordered SKU is on
            no rack. The message names the cause and the options that mend it.

    Examples:
        >>> import pandas as pd
        >>> import rmfs
        >>> orders = pd.DataFrame({"Order": [1, 1, 2], "SKU": ["tea", "mug", "tea"]})
        >>> racks = pd.DataFrame({"Rack": ["A", "B"], "SKU": ["tea", "mug"], "On Hand": [9, 4]})
        >>> racks.to_csv("racks.csv", index=False)
        >>> instance = rmfs.read_instance(orders, "racks.csv")
        >>> instance
        <Instance of 2 orders, 2 racks, 2 SKUs>
        >>> instance.rack_quantities.to_list()
        [9, 4]
    """
    reading = read_files(orders, racks, options_from(options), keep_unstocked=keep_unstocked)
    for warning in reading.warnings:
        logging.getLogger("rmfs").warning(warning)
    return reading.instance()
