"""The data rows of a table under a header, by column, and the plain reader of any such file."""

from array import array
from collections.abc import Callable, Iterable, MutableSequence
from dataclasses import dataclass, replace

from rmfs.io.readers.columns.header import Header
from rmfs.io.readers.columns.headings import is_total, mentions_total, plain
from rmfs.io.readers.columns.sample import Sample
from rmfs.io.readers.omissions import REPEATED_HEADER, RULE, TOTALS, Omissions, is_rule
from rmfs.io.readers.options import ReadOptions
from rmfs.io.readers.trials import tried_advice
from rmfs.io.tables import Batch, File, Request, Source, Table
from rmfs.io.tables.advice import Settings, UnclearError
from rmfs.io.tables.cells import UNSAVED_FORMULA, flaw, shown
from rmfs.io.tables.table import column, trimmed
from rmfs.model.errors import InputError

_TRIALS = 12


@dataclass(frozen=True)
class Records:
    """Rows of data, without titles, blank rows, repeated headers and totals.

    Attributes:
        sample: The table and its header.
        lines: The line of the file on which each row starts.
        columns: The cells of the columns that were kept, by their positions.
        notes: Sentences on what was left out or assumed.
    """

    sample: Sample
    lines: MutableSequence[int]
    columns: dict[int, list[str]]
    notes: tuple[str, ...] = ()

    @classmethod
    def keeping(cls, sample: Sample, positions: Iterable[int]) -> "Records":
        """No rows yet. ``extend`` will keep their cells in these columns."""
        return cls(sample, array("q"), {position: [] for position in positions})

    def extend(self, batch: Batch) -> None:
        """Add rows. Equal cells of a batch share one text, which keeps a long file small."""
        lines, rows = batch
        self.lines.extend(lines)
        for position, cells in self.columns.items():
            new, shared = column(rows, position), dict[str, str]()
            cells += map(shared.setdefault, new, new)

    def take(self, rows: Iterable[int]) -> "Records":
        """Only some rows, by their places."""
        places = list(map(int, rows))
        columns = {i: [cells[row] for row in places] for i, cells in self.columns.items()}
        return replace(self, lines=[self.lines[row] for row in places], columns=columns)

    @property
    def name(self) -> str:
        return self.sample.table.name

    @property
    def header(self) -> list[str]:
        return self.sample.header.names

    @property
    def rows(self) -> list[list[str]]:
        """The kept cells of each row, as a person sees them."""
        return [list(map(shown, row)) for row in zip(*self.columns.values(), strict=True)]

    def error(self, line: int, problem: object) -> InputError:
        return self.sample.table.error(line, problem)

    def error_at(self, cells: list[str], cell: str, problem: object) -> InputError:
        """The error for the first line on which a column has this cell."""
        return self.error(self.lines[cells.index(cell)], problem)


def read_table(
    path: Source,
    is_header: Callable[[list[str]], bool] = any,
    options: ReadOptions | None = None,
    is_key: Callable[[str], bool] = bool,
    matters: Callable[[str], bool] = bool,
    noun: str = "table",
    *,
    paired: bool = False,
) -> Records:
    """Read text of any delimiter and encoding, a workbook or Parquet, also if it is zipped.

    Args:
        is_header: Tells the header among the first rows. If none passes, the first row is given
            as the header, over no rows.
        options: Of these, ``encoding``, ``delimiter``, ``sheet`` and ``drop_hidden`` apply.
            Without any, errors advise no keys.
        is_key: Tells by its heading a column that is never blank in a row of data. A row that
            starts with ``Total`` is left out only if such a cell is, or if all are sums.
        matters: Tells by its heading whether a garbled text in a column is an error.
        noun: What the table holds, for messages.
        paired: Whether the options may be meant for another file. See ``Request``.

    Raises:
        InputError: If the file is missing, empty, damaged or unclear.
    """
    file = File(path, noun)

    def read(settings: Settings) -> Records:
        chosen = replace(options or ReadOptions(), **settings)  # type: ignore[arg-type]
        saved_as = chosen.encoding, chosen.separator, chosen.sheet
        request = Request(noun, lambda row: is_header(trimmed(row)), lambda _: False, *saved_as)
        table = file.table(request._replace(paired=paired))
        found = _read(table, request, is_key, chosen.drop_hidden)
        mattering = [i for i, name in enumerate(found.header) if matters(name)]
        cells = (cell for i in mattering for cell in [found.header[i], *found.columns[i]])
        _refuse_unsaved_formulas(found)
        return replace(found, notes=(*found.notes, *table.encoding_notes(cells)))

    if options is not None:
        with tried_advice(read, _TRIALS):
            return read({})
    try:
        return read({})
    except UnclearError as error:
        raise InputError(f"{error.problem} Export the table alone, as CSV in UTF-8.") from None


def _read(
    table: Table, request: Request, is_key: Callable[[str], bool], drop_hidden: bool
) -> Records:
    if not table.head:
        raise InputError(f"{table.name} is empty. Export it again.")
    titles = next((i for i, row in enumerate(table.head) if request.header_score(row)), None)
    if titles is None:  # The caller will miss its columns, and say so.
        return Records.keeping(Sample(table, Header(0, table.head[0])), range(len(table.head[0])))
    header, omissions = list(map(shown, table.head[titles])), Omissions(table.unit)
    keys = [i for i, name in enumerate(header) if is_key(name)]
    lines: list[int] = []
    rows: list[list[str]] = []
    body = omissions.below(table, titles, 1)
    for batch in omissions.visible(table, body, drop=drop_hidden):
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
    columns = {position: column(rows, position) for position in range(len(header))}
    return Records(Sample(table, Header(titles, header)), lines, columns, notes)


def _why_not_data(row: list[str], header: list[str], keys: list[int]) -> str | None:
    last = keys[-1] if keys else -1
    if header[last] in row[last] and list(map(plain, row)) == list(map(plain, header)):
        return REPEATED_HEADER
    if not row[0].isalnum() and is_rule(row):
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


def _refuse_unsaved_formulas(records: Records) -> None:
    if records.sample.table.storage != "workbook":
        return
    for name, cells in zip(records.header, records.columns.values(), strict=True):
        if name and (cell := next((c for c in cells if c.endswith(UNSAVED_FORMULA)), None)):
            raise records.error_at(cells, cell, flaw(cell, repr(name)))
