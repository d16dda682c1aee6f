"""What a user can say about their files, where the files do not say it themselves."""

from dataclasses import dataclass, fields

from rmfs.io.tables.text_rows import Range
from rmfs.model.errors import InputError, unknown

FORMS = ("lines", "baskets", "lists", "matrix", "transposed", "rawsim", "counted")
DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " "}
DECIMAL_MARKS = {"point": ".", "dot": ".", "comma": ",", ".": ".", ",": ","}
NO_COLUMN = "none"


@dataclass(frozen=True)
class ReadOptions:
    """The config group ``read``. What is left at ``None`` is recognised from the file.

    A column is given by its heading, or by its number from 1. ``sku_column``,
    ``quantity_column`` and ``decimal`` also serve the racks file, unless their ``rack_`` twins
    are set. A quantity column of ``none`` ignores quantities.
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
        for key in ("where", "rack_where"):
            if (condition := getattr(self, key)) is not None and "=" not in condition[1:]:
                raise InputError(
                    f"read.{key} must be a column, = or != and values, such as Status=Open, "
                    f"not {condition!r}."
                )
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
                if not isinstance(value, bool):
                    raise InputError(f"read.{field.name} must be true or false, not {value!r}.")
            elif field.name.endswith("_column") and type(value) is int:
                object.__setattr__(self, field.name, str(value))
            elif not (value and isinstance(value, str)):
                raise InputError(f"read.{field.name} must be some text, not {value!r}.")

    @property
    def separator(self) -> str | None:
        """The character that ``delimiter`` stands for."""
        return self.delimiter and DELIMITERS.get(self.delimiter.lower(), self.delimiter)
