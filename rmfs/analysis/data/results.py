"""Result tables as files."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import fields
from pathlib import Path

import pandas as pd

from rmfs.analysis.data.headings import synonyms
from rmfs.io.readers import ReadOptions, Records, read_table
from rmfs.io.tables.advice import setting
from rmfs.io.tables.cells import Number, is_missing, shown, stored
from rmfs.io.tables.numbers import ANSWERS, TRUTHS, is_number, readings, with_points
from rmfs.io.text import from_spreadsheet, spreadsheet_safe
from rmfs.model.columns import COLUMNS, MEASURES
from rmfs.model.errors import InputError, listing, unknown

_KNOWN = {name.lower(): name for name in COLUMNS}
_NAMES = ("strategy", "case", "instance", "demand", "storage", "balance")
_TEXT = ("strategy", "case", "instance", "orders", "racks", "status", "error", "run", "fingerprint")
_OPTIONS = ("encoding", "delimiter", "decimal", "sheet", "drop_hidden")


def write_csv(table: pd.DataFrame, path: str | Path) -> None:
    """Write UTF-8 CSV in which no text cell or header would run as a spreadsheet formula."""
    safe = table.copy()
    for name in table.select_dtypes(exclude=["number", "bool"]):
        cells = [spreadsheet_safe(cell) if isinstance(cell, str) else cell for cell in table[name]]
        safe[name] = pd.Series(cells, index=table.index, dtype=object)
    header = [spreadsheet_safe(str(name)) for name in table.columns]
    safe.to_csv(path, index=False, header=header, lineterminator="\n")


def read_results(path: str | Path, options: ReadOptions | None = None) -> pd.DataFrame:
    """Read a row per run from any table file, or from the ``results.csv`` of a folder.

    Args:
        options: Of these, ``encoding``, ``delimiter``, ``decimal``, ``sheet`` and
            ``drop_hidden`` apply.

    Returns:
        The table. If the user should know something of the read, such as a row of totals that
        was left out, ``attrs["notes"]`` has the sentences. ``attrs["synonyms"]`` has the headings,
        such as ``solver``, that stood for our columns. Without ``rep``, there is one replication.

    Raises:
        InputError: If the file is bad or unclear, or has no column ``strategy``.
    """
    options = options or ReadOptions()
    for field in fields(options):
        if field.name not in _OPTIONS and getattr(options, field.name) != field.default:
            raise unknown("key for results", f"read.{field.name}", [f"read.{k}" for k in _OPTIONS])
    path = Path(path) / "results.csv" if Path(path).is_dir() else Path(path)
    text = read_table(path, _is_header, options, _is_key, _matters)
    if not _is_header(text.header):
        raise InputError(
            f"{text.name} needs a header with a column strategy (or solver, or method). "
            f"It starts with {', '.join(text.header)[:120]!r}."
        )
    if not text.lines:
        raise InputError(f"{text.name} has a header but no runs.")
    names = _names(text)
    renamed = synonyms(names)
    names = [renamed.get(name, name) for name in names]
    # What stands before the strategy or the replication says which cell a run belongs to.
    keys = set(names[: max(i for i, name in enumerate(names) if name in ("strategy", "rep"))])
    table = pd.DataFrame(
        {
            name: _typed(name, cells, text, options, is_key=name in keys)
            for name, cells in zip(names, text.columns.values(), strict=True)
            if name
        }
    )
    if "rep" not in table:
        table.insert(list(table).index("strategy") + 1, "rep", 0)
    if renamed:
        table.attrs["synonyms"] = renamed
    if notes := [*(f"{path.name}: {note}" for note in text.notes), *_twin_spellings(table)]:
        table.attrs["notes"] = notes
    return table


def _name(cell: str) -> str:
    """`` Rack Moves`` is ``rack_moves``; a name that we do not know keeps its spelling."""
    name = from_spreadsheet(cell.strip())
    return _KNOWN.get(re.sub(r"[\s_-]+", "_", name.lower()), name)


def _is_header(row: list[str]) -> bool:
    names = [_name(cell) for cell in row if cell.strip()]
    ours = {*names, *synonyms(names).values()}
    return "strategy" in ours and len(names) > 1


def _is_key(heading: str) -> bool:
    """Whether a column is never blank in a row of data."""
    name = _name(heading)
    return synonyms([name]).get(name, name) in ("strategy", "rep")


def _matters(heading: str) -> bool:
    """Whether a column names what is compared. Garbled remarks do no harm."""
    name = _name(heading)
    return (name in COLUMNS and name != "error") or bool(synonyms([name]))


def _names(text: Records) -> list[str]:
    # A file may have both `n` and `N`; then only the exact spelling is ours.
    typed = set(text.header)
    names = [cell if _name(cell) in typed - {cell} else _name(cell) for cell in text.header]
    if repeated := sorted({name for name in names if name and names.count(name) > 1}):
        raise InputError(
            f"{text.name} has more than one column {listing(repeated)}. Rename or drop it."
        )
    return names


def _twin_spellings(table: pd.DataFrame) -> Iterator[str]:
    for name in table.columns.intersection(_NAMES):
        spellings = defaultdict(list)
        for value in table[name].dropna().unique():
            if isinstance(value, str):
                simple = unicodedata.normalize("NFKC", value).casefold().rstrip(".")
                spellings[" ".join(simple.split())].append(repr(value))
        for twins in spellings.values():
            if len(twins) > 1:
                yield (
                    f"The column {name} has both {' and '.join(twins)}, which are kept apart. "
                    "If they are one, spell them alike."
                )


def _typed(
    name: str, cells: Sequence[str], text: Records, options: ReadOptions, *, is_key: bool
) -> pd.Series:
    """Numbers or booleans if every filled cell is one, and else text."""
    # Most columns hold few distinct values, so each is converted once.
    distinct = {cell: index for index, cell in enumerate(dict.fromkeys(cells))}
    words = [unicodedata.normalize("NFC", _unescaped(shown(cell))) for cell in distinct]
    values = pd.Series([word or None for word in words], dtype=object)
    if name not in _TEXT and (name in COLUMNS or not _are_names(words, is_key=is_key)):
        filled = list(map(_value, distinct))
        numbers = _numbers(filled, text, options)
        truths = TRUTHS | ANSWERS if name == "optimal" else TRUTHS
        missing = numbers.isna().tolist()
        wrong = {c for c, word, no in zip(distinct, filled, missing, strict=True) if word and no}
        if not wrong:
            values = numbers
        elif all(word.lower() in truths for word in filled if word):
            values = pd.Series([truths.get(word.lower(), float("nan")) for word in filled])
        elif name == "rack_moves" or (name in MEASURES and _are_mostly_numbers(cells)):
            raise _not_a_number(name, cells, wrong, text)
    return (
        values.take(list(map(distinct.__getitem__, cells))).infer_objects().reset_index(drop=True)
    )


def _are_names(words: list[str], *, is_key: bool) -> bool:
    """Whether numbers would lose a difference: between 007 and 7, or in a key 1.1 and 1.10."""
    if any(re.fullmatch(r"0\d+", word) for word in words):
        return is_key or len({word.lstrip("0") for word in words}) < len(set(words))
    fractions = {word for word in words if re.fullmatch(r"\d+\.0*[1-9]\d*", word)}
    return is_key and len({word.rstrip("0") for word in fractions}) < len(fractions)


def _value(cell: str) -> str:
    if is_missing(cell):
        return ""
    return cell if type(cell) is Number else _unescaped(shown(stored(cell)))


def _unescaped(word: str) -> str:
    return from_spreadsheet(word) if word.startswith("'") else word


def _are_mostly_numbers(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if not is_missing(cell)]
    return 2 * sum(map(is_number, filled)) >= len(filled)


def _not_a_number(name: str, cells: Sequence[str], wrong: set[str], text: Records) -> InputError:
    line, cell = next(pair for pair in zip(text.lines, cells, strict=True) if pair[1] in wrong)
    fix = "Write it like 1234.5, or leave it empty for a failed run."
    if is_number(cell) and len(found := readings(cell.lstrip("-"))) == 2:
        point, comma = (f"{float(amount):g}" for amount in found.values())
        marks = setting("decimal", "point"), setting("decimal", "comma")
        fix = f"Set {marks[0]} for {point}, or {marks[1]} for {comma}."
    return text.error(line, f"{name} is {cell!r}, which is not clearly a number. {fix}")


def _numbers(words: list[str], text: Records, options: ReadOptions) -> pd.Series:
    """NaN for what is no number, and for ``1,234`` or ``1.234`` where it could be a thousand."""
    points = with_points(words, options.decimal_mark(), text.sample.table.usual_decimal)
    texts = pd.Series(points, dtype=object)
    numbers = pd.to_numeric(texts, errors="coerce")
    if numbers.dtype.kind == "f":
        # pandas' parser can be off in the last bit; Python's is exact.
        numbers = texts.where(numbers.notna(), "nan").map(float)
    return numbers
