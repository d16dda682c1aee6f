"""Read a file of orders, and one of racks."""

import os
from collections.abc import Callable, Set
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import NoReturn, TypeVar

from rmfs.io.readers.columns.headings import plain
from rmfs.io.readers.columns.roles import Role
from rmfs.io.readers.contents import Contents
from rmfs.io.readers.forms.recognition import headings_of, possible_skus, read_contents
from rmfs.io.readers.options import ReadOptions
from rmfs.io.readers.reading import Reading, join
from rmfs.io.readers.trials import tried_advice
from rmfs.io.tables import File, Source
from rmfs.io.tables.advice import Settings
from rmfs.model.errors import InputError

Result = TypeVar("Result")

_MOST_TRIALS, _TRIAL_BYTES = 150, 100_000_000


class FilePair:
    """The sources of the orders and the racks, which may be one and the same."""

    def __init__(
        self,
        orders: Source,
        racks: "Source | None",
        *,
        keep_unstocked: bool = False,
        times: bool = False,
    ) -> None:
        self.keep_unstocked, self.times = keep_unstocked, times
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
        return join(
            *self._read(options), options, keep_unstocked=self.keep_unstocked, times=self.times
        )

    def _read(self, options: ReadOptions) -> tuple[Contents, Contents | None]:
        file, order_role = self.racks, Role.orders(options)
        shared = file in (self.orders, None)
        racks = _Racks(file or self.orders, Role.racks(options, shares_file=shared))
        if file is not None and (not shared or file.is_workbook or options.racks_range):
            common = cache(partial(self._common_headings, file, order_role, racks.role))
            racks.role = replace(racks.role, common_headings=common)
            order_role = replace(order_role, other_skus=lambda: racks.skus, common_headings=common)
        orders = read_contents(self.orders, order_role)
        if orders.layout == "counted" and shared:
            return orders, racks.read(orders, "counted")
        if file is None:
            return orders, None
        stocked = racks.read(orders)
        if stocked.name == orders.name and not options.racks_range:  # One table serves as both.
            orders.unread, stocked.unread = [c for c in orders.unread if c in stocked.unread], []
        return orders, stocked

    def _common_headings(self, racks: File, order_role: Role, rack_role: Role) -> set[str]:
        """As ``plain`` spells them. If one table serves as both files, it has none."""
        one = headings_of(self.orders, replace(order_role, other_skus=frozenset))
        other = headings_of(racks, replace(rack_role, other_skus=frozenset))
        if racks is self.orders and one == other:
            return set()
        return set(map(plain, one)) & set(map(plain, other))


class _Racks:
    """The SKUs of each file help to choose the SKU column of the other. Racks are read once."""

    def __init__(self, file: File, role: Role) -> None:
        self.file, self.role = file, role
        self.contents: Contents | None = None

    @cached_property
    def skus(self) -> Set[str]:
        """Those of the racks, or all that they might be if that depends on the orders."""
        with suppress(_NeedsOrdersError, InputError):
            self.contents = read_contents(self.file, replace(self.role, other_skus=_needs_orders))
            return frozenset(self.contents.skus.ids)
        return possible_skus(self.file, replace(self.role, other_skus=frozenset))

    def read(self, orders: Contents, form: str | None = None) -> Contents:
        options = replace(self.role.options, racks_format=self.role.form or form)
        ordered = cache(lambda: frozenset(orders.skus.ids))
        role = replace(self.role, options=options, other_skus=ordered)
        return self.contents or read_contents(self.file, role)


class _NeedsOrdersError(Exception):
    pass


def _needs_orders() -> NoReturn:
    raise _NeedsOrdersError


def _same(one: Source, other: Source) -> bool:
    if isinstance(one, str | os.PathLike) and isinstance(other, str | os.PathLike):
        return Path(one) == Path(other)
    return one is other
