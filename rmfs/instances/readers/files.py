"""Read a file of orders, and one of racks."""

import functools
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from rmfs.instances.readers.advice import Settings, tried_advice
from rmfs.instances.readers.columns.roles import Role
from rmfs.instances.readers.contents import Contents
from rmfs.instances.readers.formats.opening import File, Source
from rmfs.instances.readers.layouts.recognition import possible_skus, read_contents
from rmfs.instances.readers.options import ReadOptions
from rmfs.instances.readers.reading import Reading, join

Result = TypeVar("Result")

_MOST_TRIALS, _TRIAL_BYTES = 150, 100_000_000


class Files:
    """The sources of the orders and the racks, which may be one and the same."""

    def __init__(
        self, orders: Source, racks: "Source | None", *, keep_unstocked: bool = False
    ) -> None:
        self.keep_unstocked = keep_unstocked
        self.orders = File(orders, "orders")
        self.racks: File | None = None
        if racks is not None:
            self.racks = self.orders if _same(orders, racks) else File(racks, "racks")

    def reading(self, options: ReadOptions) -> Reading:
        """Orders and racks, joined by their SKUs."""
        return self._advised(self._joined, options)

    def contents(self, options: ReadOptions) -> tuple[Contents, Contents | None]:
        """What each file holds. A file in the counted form brings its own racks."""
        return self._advised(self._read, options)

    def _advised(self, read: Callable[[ReadOptions], Result], options: ReadOptions) -> Result:
        def attempt(settings: Settings) -> Reading:
            return self._joined(replace(options, **settings))  # type: ignore[arg-type]

        size = self.orders.size + (self.racks.size if self.racks else 0)
        with tried_advice(attempt, min(_MOST_TRIALS, _TRIAL_BYTES // (5 * size + 1))):
            return read(options)

    def _joined(self, options: ReadOptions) -> Reading:
        return join(*self._read(options), options, keep_unstocked=self.keep_unstocked)

    def _read(self, options: ReadOptions) -> tuple[Contents, Contents | None]:
        file = self.racks
        order_role = Role.orders(options)
        rack_role = Role.racks(options, shares_file=file in (self.orders, None))
        if file is not None and (
            file is not self.orders or file.is_workbook or options.racks_range
        ):
            paired = replace(rack_role, other_skus=frozenset)
            on_racks = functools.cache(functools.partial(possible_skus, file, paired))
            order_role = replace(order_role, other_skus=on_racks)
        orders = read_contents(self.orders, order_role)
        if orders.layout == "counted" and file in (self.orders, None):
            counted = replace(options, racks_format=options.racks_format or "counted")
            file, rack_role = self.orders, Role.racks(counted, shares_file=True)
        if file is None:
            return orders, None
        ordered = functools.cache(lambda: frozenset(orders.skus.ids))
        return orders, read_contents(file, replace(rack_role, other_skus=ordered))


def _same(one: Source, other: Source) -> bool:
    if isinstance(one, str | os.PathLike) and isinstance(other, str | os.PathLike):
        return Path(one) == Path(other)
    return one is other
