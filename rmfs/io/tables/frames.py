"""Data frames of pandas, and Parquet files."""

from typing import TYPE_CHECKING, Any

from rmfs.io.tables import limits
from rmfs.io.tables.cells import text_of
from rmfs.io.tables.table import Table, batches_of
from rmfs.io.tables.workbook import damage_explained
from rmfs.model.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

PARQUET = b"PAR1"


def parquet_table(name: str, data: bytes) -> Table:
    """Sizes are checked before any value is unpacked."""
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise InputError(
            f"{name} is a Parquet file, which needs pyarrow. Run: pip install pyarrow"
        ) from None
    with damage_explained(name):
        file = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(data))
        about = file.metadata
        size = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
        limits.require_within(limits.LINES, about.num_rows, "rows", name)
        limits.require_within(limits.SHEET_CELLS, about.num_rows * about.num_columns, "cells", name)
        limits.require_within(limits.WORKBOOK_BYTES, size, "bytes unpacked", name)
        frame = file.read(use_threads=False).to_pandas(integer_object_nulls=True, use_threads=False)
        return frame_table(name, frame, "Parquet")


def frame_table(name: str, frame: "pd.DataFrame", storage: str = "data frame") -> Table:
    """Labels are a header and first columns, unless they only count. Rows count from 1."""
    import pandas as pd

    limits.require_within(limits.LINES, len(frame), "rows", name)
    header = [_label(label) for label in frame.columns]
    columns = [_texts(frame.iloc[:, position]) for position in range(len(header))]
    index = frame.index
    if any(index.names) or not pd.api.types.is_integer_dtype(index):
        header[:0] = [_label(label) for label in index.names]
        columns[:0] = [_texts(index.get_level_values(level)) for level in range(index.nlevels)]
    rows = list(enumerate(map(list, zip(*columns, strict=True)), start=1))
    if list(frame.columns) != list(range(frame.shape[1])) or frame.columns.name:
        rows.insert(0, (0, header))
    batches = list(batches_of(row for row in rows if "".join(row[1]).strip()))
    return Table(name, storage, lambda: iter(batches), "row")


def _label(label: object) -> str:
    return text_of(label[-1] if isinstance(label, tuple) else label)


def _texts(column: Any) -> list[str]:
    values = column.tolist()
    if str(column.dtype).lower() == "float32":  # Widened, its 0.1 would be 0.10000000149.
        values = [float(str(value)) for value in column.to_numpy("float32", na_value=float("nan"))]
    return [
        "" if missing else value if type(value) is str else text_of(value)
        for value, missing in zip(values, column.isna().tolist(), strict=True)
    ]
