"""Open a workbook of any format, and choose its sheet."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from rmfs.io.tables import limits
from rmfs.io.tables.advice import Choice, UnclearError
from rmfs.io.tables.ods import Ods
from rmfs.io.tables.sheet import Sheet
from rmfs.io.tables.table import Request, Table
from rmfs.io.tables.xls import Xls
from rmfs.io.tables.xlsx import Xlsx
from rmfs.model.errors import InputError, listing, unknown

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


class Workbook:
    """Each sheet is loaded once, when it is first needed. Formulas give their saved results."""

    def __init__(self, name: str, book: Xlsx | Xls | Ods) -> None:
        self.name, self.book = name, book
        self.tables: dict[str, Table] = {}

    @classmethod
    def open(cls, name: str, data: bytes) -> "Workbook | None":
        """``None`` if the bytes are something else."""
        with damage_explained(name):
            if data.startswith(OLE):
                if _ENCRYPTED in data:
                    raise InputError(f"{name} has a password. Save a copy without one.")
                return cls(name, Xls(data))
            book = _zipped_book(name, data) if data.startswith(ZIP) else None
        return None if book is None else cls(name, book)

    def table(self, request: Request) -> Table:
        """The sheet asked for, or the only one with a fitting header, title, or any data."""
        key = request.sheet_key
        if asked := request.sheet:
            for title in self.book.titles:
                if title.strip().casefold() == asked.strip().casefold():
                    return self._table(title)
            raise InputError(f"{self.name}: {unknown(f'read.{key}', asked, self.book.titles)}")
        visible = [title for title, shown in self.book.titles.items() if shown]
        scores = {t: request.score(head) for t in visible if (head := self._table(t).head)}
        headed = [t for t, score in scores.items() if score == max(scores.values()) > 0]
        candidates = headed or list(filter(request.is_title, scores)) or list(scores)
        if not candidates:
            raise InputError(f"{self.name} is empty. Export it again.")
        if len(candidates) > 1:
            raise UnclearError(
                f"{self.name} has several sheets that could hold the {request.noun}: "
                f"{listing(map(repr, candidates))}.",
                (Choice({key: title}, "") for title in candidates[:20]),
            )
        return self._table(candidates[0])

    def _table(self, title: str) -> Table:
        if title not in self.tables:
            sheet = Sheet(f"{self.name}, sheet {title!r}")
            with damage_explained(sheet.name):
                self.book.load(title, sheet)
            self.tables[title] = sheet.table()
        return self.tables[title]


@contextmanager
def damage_explained(name: str) -> Iterator[None]:
    """A damaged file can make a library raise nearly anything, and Rust's panic is no Exception."""
    try:
        yield
    except (InputError, ImportError, KeyboardInterrupt, MemoryError, SystemExit):
        raise
    except BaseException as error:
        cause = error.__cause__ or error
        raise InputError(
            f"{name} is damaged or unsafe to open ({type(cause).__name__}: {str(cause)[:100]}). "
            "Save it again as .xlsx or CSV."
        ) from None


def _zipped_book(name: str, data: bytes) -> Xlsx | Ods | None:
    """The sizes that an archive declares are checked: zipfile never unpacks beyond them."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    parts = archive.namelist()
    if any(part.endswith("workbook.bin") for part in parts):
        raise InputError(f"{name} is a binary .xlsb workbook. Save it as .xlsx or CSV.")
    main = next((part for part in parts if part.endswith("workbook.xml")), None)
    if main is None and not {"content.xml", "mimetype"} <= set(parts):
        return None
    limit = min(limits.WORKBOOK_BYTES, limits.UNPACKED_RATIO * len(data))
    size = sum(part.file_size for part in archive.infolist())
    limits.require_within(limit, size, "bytes unpacked", name)
    return Xlsx(data, archive, main) if main else Ods(name, data, archive)
