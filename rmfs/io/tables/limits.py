"""How large a file may be. Each limit is far above real use, and well below a full memory."""

from rmfs.model.errors import InputError

FILE_BYTES = 500_000_000
LINES = 10_000_000
LINE_BYTES = 2_000_000
ID_CHARACTERS = 500
XML_DEPTH = 50
WORKBOOK_BYTES = 1_000_000_000
SHEET_ROWS = 2**20
SHEET_CELLS = 30_000_000
UNPACKED_RATIO = 200
"""How many times its own size a workbook or an archive may unpack to. Most stay below 30."""
SMALL_ARCHIVE_BYTES = 20_000_000
"""What any archive may unpack to, as a sparse matrix packs far better than other tables."""


def require_within(limit: int, amount: int, unit: str, subject: object) -> None:
    """Refuse an ``amount`` above the ``limit``."""
    if amount > limit:
        raise InputError(
            f"{subject} has more than the limit of {limit:,} {unit}. "
            "Check that it is the right file, or export a shorter period or fewer columns."
        )
