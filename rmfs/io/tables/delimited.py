"""Text with a delimiter between cells: CSV, TSV and their relatives."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import accumulate, islice

from rmfs.io.tables.advice import Choice, UnclearError
from rmfs.io.tables.decoding import Text
from rmfs.io.tables.numbers import is_number
from rmfs.io.tables.table import (
    BATCH_ROWS,
    HEAD_ROWS,
    Batch,
    Request,
    Table,
    rows_of,
    without_blanks,
)
from rmfs.io.text import encoding_of
from rmfs.model.errors import InputError

DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " "}
_NO_TABLES = {"JSON": r'\{\s*"|\[\s*[\[{]', "XML": r"<\?xml"}
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[\r\n]', re.IGNORECASE)
_NAMES = {character: name for name, character in DELIMITERS.items()}
_USUAL = ",;\t|"
_CHINESE = ("gb18030", "big5")


def decoded(name: str, data: bytes, request: Request) -> Text:
    """The text of a file. Chinese code pages are known by the headings that they reveal."""
    encoding = request.encoding
    if encoding and request.paired and encoding_of(data).startswith("utf"):
        encoding = encoding if b"\0" in data[:4096] else None
    text = Text.of(name, data, encoding)
    if text.assumed and not _reveals_header(text, request):
        for encoding in _CHINESE:
            with suppress(InputError):
                if _reveals_header(other := Text.of(name, data, encoding), request):
                    return other
    return text


def delimited_table(text: Text, request: Request, delimiter: str | None = None) -> Table:
    """The table in a text file. Excel's first line ``sep=;`` names the delimiter too."""
    for kind, start in _NO_TABLES.items():
        if re.match(start, text.start()):
            raise InputError(f"{text.name} is {kind}. Export the {request.noun} as CSV or .xlsx.")
    text.check_lines()
    hint = _EXCEL_HINT.match(text.start())
    delimiter = delimiter or _given(text, request) or (hint[1] if hint else _sniff(text, request))
    text = _without_space_after_quotes(text, delimiter)
    storage = f"{_NAMES.get(delimiter, repr(delimiter))}-separated {text.encoding}"
    batches = partial(_batches, text, delimiter, hinted=bool(hint))
    return Table(text.name, storage, batches, text=text)


def _without_space_after_quotes(text: Text, delimiter: str) -> Text:
    """People type ``"a" , "b"``, which a strict parser refuses."""
    end = rb"[%b\r\n]" % re.escape(delimiter.encode())
    if delimiter == " " or not delimiter.isascii() or not re.search(rb'" +%b' % end, text.utf8):
        return text
    cell = rb'((?:^|(?<=%b)) *"(?:[^"]|"")*+")(?: +(?=%b))?' % (end, end)
    return replace(text, utf8=re.sub(cell, rb"\1", text.utf8))


def _batches(
    text: Text, delimiter: str, *, hinted: bool = False, strict: bool = True, size: int = BATCH_ROWS
) -> Iterator[Batch]:
    reader = csv.reader(text.open(), delimiter=delimiter, skipinitialspace=True, strict=strict)
    while hinted and not "".join(next(reader)).strip():
        pass
    while True:
        first, problem = reader.line_num + 1, None
        rows: list[list[str]] = []
        try:
            rows.extend(islice(reader, size))
        except csv.Error as error:
            problem = error
        starts: range | list[int] = range(first, first + len(rows) + 1)
        if starts[-1] != reader.line_num + 1:  # Some cells hold line breaks.
            starts = list(accumulate((1 + "".join(row).count("\n") for row in rows), initial=first))
        yield from without_blanks(starts[:-1], rows)
        if problem and strict:
            raise InputError(
                f"{text.name}, line {starts[-1]} is not valid CSV ({problem}). Close its quotes, "
                "write a quote inside a quoted cell twice, or name another read.delimiter."
            )
        if problem or not rows:
            return


def _given(text: Text, request: Request) -> str | None:
    """The delimiter of the options, unless it is evidently meant for the other file."""
    given = request.delimiter
    if given and request.paired and not request.score(head := _head(text, given)):
        others = [_head(text, delimiter) for delimiter in _USUAL]
        if any(map(request.score, others)) or (not _split(head) and any(map(_split, others))):
            return None
    return given


def _sniff(text: Text, request: Request) -> str:
    """The delimiter that reveals a header, or else the one that splits the most rows.

    Names have spaces in them, so spaces count only under a header or between numbers.
    """
    heads = {delimiter: _head(text, delimiter) for delimiter in _USUAL}
    scores = {d: (request.score(head), _split(head)) for d, head in heads.items() if _split(head)}
    if not scores:
        head = [list(filter(None, row)) for row in _head(text, " ")]
        headed = request.score(head[:1]) and len(set(map(len, head))) == 1
        return " " if headed or all(is_number(word) for row in head for word in row) else ","
    best = [delimiter for delimiter, score in scores.items() if score == max(scores.values())]
    if len(best) > 1:
        raise UnclearError(
            f"{text.name} could be split in more than one way.",
            (
                Choice({"delimiter": _NAMES[d]}, f"for the cells {heads[d][0][:5]}"[:80])
                for d in best
            ),
        )
    return best[0]


def _reveals_header(text: Text, request: Request) -> bool:
    return any(request.score(_head(text, delimiter)) for delimiter in _USUAL)


def _split(head: list[list[str]]) -> int:
    return sum(len(row) > 1 for row in head)


def _head(text: Text, delimiter: str) -> list[list[str]]:
    rows = rows_of(_batches(text, delimiter, strict=False, size=HEAD_ROWS))
    return [cells for _, cells in islice(rows, HEAD_ROWS)]
