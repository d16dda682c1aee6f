"""What a user can say about their files, where the files do not say it themselves."""

from dataclasses import dataclass, fields

from rmfs.model.errors import InputError, unknown

FORMS = ("lines", "baskets", "lists", "matrix", "transposed", "rawsim")
DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " "}
DECIMAL_MARKS = {"point": ".", "dot": ".", "comma": ",", ".": ".", ",": ","}
NO_COLUMN = "none"


@dataclass(frozen=True)
class ReadOptions:
    """The config group ``read``. What is left at ``None`` is recognised from the file.

    ``sku_column`` and ``quantity_column`` also serve a racks file that has such a column, unless
    their ``rack_`` twins name another. A quantity column of ``none`` ignores quantities.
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

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if field.type is bool and not isinstance(value, bool):
                raise InputError(f"read.{field.name} must be true or false, not {value!r}.")
            if field.type is not bool and not (value is None or (value and isinstance(value, str))):
                raise InputError(f"read.{field.name} must be some text, not {value!r}.")
        for key, form in (("orders", self.orders_format), ("racks", self.racks_format)):
            if form is not None and form not in FORMS:
                raise unknown(f"read.{key}_format", form, FORMS)
        for key, mark in (("decimal", self.decimal), ("rack_decimal", self.rack_decimal)):
            if mark is not None and mark.lower() not in DECIMAL_MARKS:
                raise unknown(f"read.{key}", mark, ["point", "comma"])
        if self.separator and (len(self.separator) > 1 or self.separator in '"\r\n'):
            raise unknown("read.delimiter", self.delimiter, [*DELIMITERS, "any one character"])
        try:
            "".encode(self.encoding or "utf-8")
        except (LookupError, ValueError):
            raise InputError(
                f"read.encoding={self.encoding} is not a text encoding. "
                "Try utf-8, utf-16, cp1250, cp1251, cp1252, gbk or shift_jis."
            ) from None

    @property
    def separator(self) -> str | None:
        """The character that ``delimiter`` stands for."""
        return self.delimiter and DELIMITERS.get(self.delimiter.lower(), self.delimiter)
