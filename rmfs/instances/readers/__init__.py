"""Read orders and racks from the files that warehouses and simulators export."""

from dataclasses import fields
from os import PathLike
from pathlib import Path
from typing import Any

from rmfs.instances.readers.forms import read_contents
from rmfs.instances.readers.options import ReadOptions
from rmfs.instances.readers.reading import Reading, join
from rmfs.instances.readers.roles import Role
from rmfs.model.errors import unknown
from rmfs.model.instance import Instance

__all__ = ["ReadOptions", "Reading", "read_files", "read_instance"]


def read_files(
    orders: str | PathLike[str],
    racks: str | PathLike[str] | None = None,
    options: ReadOptions | None = None,
) -> Reading:
    """Read orders, and racks if given. One file may serve as both."""
    options = options or ReadOptions()
    wanted = read_contents(Path(orders), Role.orders(options))
    stocked = None
    if racks is not None:
        role = Role.racks(options, shares_file=Path(racks) == Path(orders))
        stocked = read_contents(Path(racks), role)
    return join(wanted, stocked, options)


def read_instance(
    orders: str | PathLike[str], racks: str | PathLike[str], **options: Any
) -> Instance:
    """The instance in two files. The keywords are the fields of ``ReadOptions``."""
    valid = [field.name for field in fields(ReadOptions)]
    for name in options:
        if name not in valid:
            raise unknown("option", name, valid)
    return read_files(orders, racks, ReadOptions(**options)).instance()
