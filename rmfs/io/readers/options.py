"""What a user can say about their files, where the files do not say it themselves."""

import re
from dataclasses import dataclass, fields
from os import PathLike

from rmfs.io.conditions import Notation, parse_conditions
from rmfs.io.tables import Range, Table
from rmfs.io.tables.delimited import DELIMITERS
from rmfs.model.errors import InputError, require_flag, unknown

FORMS = ("lines", "baskets", "lists", "matrix", "transposed", "rawsim", "counted")
DECIMAL_MARKS = {"point": ".", "dot": ".", "comma": ",", ".": ".", ",": ","}
NO_COLUMN = "none"
TIME_UNITS = {
    "milliseconds": (0.001, "ms|msecs?|millis|milliseconds?"),
    "seconds": (1, "s|secs?|seconds?|sek|sekunden"),
    "minutes": (60, "m|mins?|minutes?|minuten"),
    "hours": (3600, "h|hrs?|hours?|std|stunden"),
    "days": (86_400, "d|days?|tage"),
}
"""The seconds in each unit, and the words for it."""


def time_unit(word: str) -> str | None:
    """The name among ``TIME_UNITS`` of a word such as ``min``."""
    fitting = (name for name, (_, words) in TIME_UNITS.items() if re.fullmatch(words, word.lower()))
    return next(fitting, None)


@dataclass(frozen=True)
class ReadOptions:
    """The config group ``read``. What is left at ``None`` is recognised from the file.

    A column is given by its heading, or by its number from 1, and ``a+b`` joins two.
    ``sku_column``, ``quantity_column`` and ``decimal`` also serve the racks file, unless their
    ``rack_`` twins are set. A column of quantities, units or times that is ``none`` is not read.
    """

    order_column: str | None = None
    sku_column: str | None = None
    quantity_column: str | None = None
    rack_column: str | None = None
    rack_sku_column: str | None = None
    rack_quantity_column: str | None = None
    orders_format: str | None = None
    racks_format: str | None = None
    orders_sheet: str | None = None
    racks_sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    drop_unstocked: bool = False
    drop_incomplete: bool = False
    decimal: str | None = None
    rack_decimal: str | None = None
    header: bool | None = None
    where: str | None = None
    rack_where: str | None = None
    orders_range: str | None = None
    racks_range: str | None = None
    sheet: str | None = None
    drop_hidden: bool = False
    fill_down: bool | None = None
    unit_column: str | None = None
    sort: str | None = None
    release_column: str | None = None
    due_column: str | None = None
    express: str | None = None
    times: str | None = None
    time_unit: str | None = None
    day_first: bool | None = None

    def __post_init__(self) -> None:
        self._check_types()
        for key in ("orders_format", "racks_format"):
            if (form := getattr(self, key)) is not None and form not in FORMS:
                raise unknown(f"read.{key}", form, FORMS)
        for key in ("decimal", "rack_decimal"):
            if (mark := getattr(self, key)) is not None and mark.lower() not in DECIMAL_MARKS:
                raise unknown(f"read.{key}", mark, ["point", "comma"])
        for key in ("orders_range", "racks_range"):
            if (area := getattr(self, key)) is not None and Range.parse(area) is None:
                raise InputError(
                    f"read.{key} must be a range such as B2:D40, B2:D or 2:40, not {area!r}."
                )
        for key in ("where", "rack_where", "express"):
            if (text := getattr(self, key)) is not None and text != NO_COLUMN:
                parse_conditions(text, f"read.{key}")
        if self.time_unit is not None and time_unit(self.time_unit) is None:
            raise unknown("read.time_unit", self.time_unit, TIME_UNITS)
        if self.separator and (len(self.separator) > 1 or self.separator in '"\r\n'):
            raise unknown("read.delimiter", self.delimiter, [*DELIMITERS, "any one character"])
        try:
            "".encode(self.encoding or "utf-8")
        except (LookupError, ValueError):
            raise InputError(
                f"read.encoding is {self.encoding!r}, which is not a text encoding. "
                "Try utf-8, utf-16, cp1250, cp1251, cp1252, gbk or shift_jis."
            ) from None

    def _check_types(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if value is None and field.default is None:
                continue
            if field.type in (bool, bool | None):
                require_flag(f"read.{field.name}", value)
            elif (field.name.endswith(("_column", "sort")) and type(value) is int) or (
                field.name == "times" and isinstance(value, PathLike)
            ):
                object.__setattr__(self, field.name, str(value))
            elif not (value and isinstance(value, str)):
                raise InputError(f"read.{field.name} must be some text, not {value!r}.")

    def decimal_mark(self, key: str = "decimal") -> str | None:
        """The character that ``decimal`` or ``rack_decimal`` stands for."""
        name = getattr(self, key) or self.decimal
        return DECIMAL_MARKS[name.lower()] if name else None

    def notation(self, table: Table) -> Notation:
        """How a table writes its numbers and dates, as far as that is known beforehand."""
        return Notation(self.decimal_mark(), table.usual_decimal, self.day_first)

    @property
    def separator(self) -> str | None:
        """The character that ``delimiter`` stands for."""
        return self.delimiter and DELIMITERS.get(self.delimiter.lower(), self.delimiter)
