"""Any table file as a header and rows of text, for readers of results and of floor layouts."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from rmfs.io.readers.advice import Settings, UnclearError, tried_advice
from rmfs.io.readers.cells import UNSAVED_FORMULA, CellError, Number, refuse_flaw, shown
from rmfs.io.readers.columns.headings import is_total, mentions_total, plain
from rmfs.io.readers.omissions import REPEATED_HEADER, RULE, TOTALS, Omissions, is_rule
from rmfs.io.readers.options import ReadOptions
from rmfs.io.tables.delimited import delimited_table
from rmfs.io.tables.opening import File, Source
from rmfs.io.tables.request import Request
from rmfs.io.tables.text_rows import Table, trimmed
from rmfs.model.errors import InputError

_TRIALS = 12


@dataclass(frozen=True)
class TextTable:
    """The data of a table file, without titles, blank rows, repeated headers and totals.

    Attributes:
        rows: Each is as wide as the header. A ``cells.Number`` surely has a decimal point.
        lines: The line of the file on which each row starts.
        storage: The kind of file, such as ``semicolon-separated utf-8``.
        notes: Sentences on what was left out or assumed.
    """

    name: str
    header: list[str]
    rows: list[list[str]]
    lines: list[int]
    storage: str
    notes: tuple[str, ...]
    error: Callable[[int, object], InputError]


def read_table(
    path: Source,
    is_header: Callable[[list[str]], bool] = any,
    options: ReadOptions | None = None,
    is_key: Callable[[str], bool] = bool,
    matters: Callable[[str], bool] = bool,
) -> TextTable:
    """Read text of any delimiter and encoding, a workbook or Parquet, also if it is zipped.

    Args:
        is_header: Tells the header among the first rows. If none passes, the first row is given
            as the header, over no rows.
        options: Of these, ``encoding``, ``delimiter``, ``sheet`` and ``drop_hidden`` apply.
            Without any, errors advise no keys.
        is_key: Tells by its heading a column that is never blank in a row of data. A row that
            starts with ``Total`` is left out only if such a cell is, or if all are sums.
        matters: Tells by its heading whether a garbled text in a column is an error.

    Raises:
        InputError: If the file is missing, empty, damaged or unclear.
    """
    file = File(path, "table")

    def read(settings: Settings) -> TextTable:
        chosen = replace(options or ReadOptions(), **settings)  # type: ignore[arg-type]
        request = Request("table", chosen, lambda row: is_header(trimmed(row)), lambda _: False)
        opened = file.open(request)
        if isinstance(opened, Table):
            return _unmarked(_read(opened, request, is_key))
        table = _read(delimited_table(opened, request), request, is_key)
        positions = [i for i, name in enumerate(table.header) if matters(name)]
        note = opened.encoding_note(
            row[i] for i in positions for row in [table.header, *table.rows]
        )
        return replace(table, notes=(*table.notes, note)) if note else table

    if options is not None:
        with tried_advice(read, _TRIALS):
            return read({})
    try:
        return read({})
    except UnclearError as error:
        raise InputError(f"{error.problem} Export the table alone, as CSV in UTF-8.") from None


def _read(table: Table, request: Request, is_key: Callable[[str], bool]) -> TextTable:
    if not table.head:
        raise InputError(f"{table.name} is empty. Export it again.")
    titles = next((i for i, row in enumerate(table.head) if request.header_score(row)), None)
    if titles is None:  # The caller will miss its columns, and say so.
        return TextTable(table.name, table.head[0], [], [], table.storage, (), table.error)
    header, omissions = list(map(shown, table.head[titles])), Omissions(table.unit)
    keys = [i for i, name in enumerate(header) if is_key(name)]
    lines: list[int] = []
    rows: list[list[str]] = []
    body = omissions.below(table, titles, 1)
    for batch in omissions.visible(table, body, drop=request.options.drop_hidden):
        for line, row in zip(*batch, strict=True):
            row = table.fitted(line, row, len(header))
            if reason := _why_not_data(row, header, keys):
                omissions.add(line, reason)
            else:
                lines.append(line)
                rows.append(row)
    if _ends_in_sums(rows, keys):
        omissions.add(lines.pop(), TOTALS)
        rows.pop()
    notes = (*omissions.sentences(), *table.notes)
    return TextTable(table.name, header, rows, lines, table.storage, notes, table.error)


def _why_not_data(row: list[str], header: list[str], keys: list[int]) -> str | None:
    last = keys[-1] if keys else -1
    if header[last] in row[last] and list(map(plain, row)) == list(map(plain, header)):
        return REPEATED_HEADER
    if "--" in row[last] and is_rule(row):
        return RULE
    for position in keys:
        if not row[position].strip():
            return TOTALS if any(map(mentions_total, row[: last + 1])) else None
    return None


def _ends_in_sums(rows: list[list[str]], keys: list[int]) -> bool:
    """Whether the last row says ``Total`` and sums even the keys, to values that no row has."""
    if len(rows) < 3 or not is_total(rows[-1][0]):
        return False
    return all(row[i] != rows[-1][i] for i in {0, *keys} for row in rows[:-1])


def _unmarked(table: TextTable) -> TextTable:
    """Dates and long numbers are good values here, but a formula without a result is not."""
    for line, row in zip(table.lines, table.rows, strict=True):
        for name, cell in zip(table.header, row, strict=True):
            if name and cell.endswith(UNSAVED_FORMULA):
                try:
                    refuse_flaw(cell, repr(name))
                except CellError as error:
                    raise table.error(line, error) from None
    rows = [[cell if type(cell) is Number else shown(cell) for cell in row] for row in table.rows]
    return replace(table, rows=rows)
