"""A zip or a gzip of one file."""

import gzip
import io
import zipfile
from pathlib import PurePosixPath

from rmfs.io.tables import limits
from rmfs.io.tables.workbook import ZIP, damage_explained
from rmfs.model.errors import InputError, listing

GZIP = b"\x1f\x8b"
SIGNATURES = (ZIP, GZIP, b"PK\x05\x06")
_CLUTTER = (".", "__macosx", "readme", "license", "licence", "thumbs.db", "desktop.ini")


def unpacked(name: str, data: bytes) -> tuple[str, bytes]:
    """The name for messages, and the bytes inside. No more than the limit is ever unpacked."""
    ratio_limit = max(limits.UNPACKED_RATIO * len(data), limits.SMALL_ARCHIVE_BYTES)
    limit = min(limits.FILE_BYTES, ratio_limit)
    with damage_explained(name):
        if data.startswith(GZIP):
            inner = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limit + 1)
        else:
            archive = zipfile.ZipFile(io.BytesIO(data))
            member = _only_file(name, archive)
            limits.require_within(limit, member.file_size, "bytes unpacked", name)
            name, inner = f"{name}, file {member.filename!r}", archive.open(member).read(limit + 1)
    limits.require_within(limit, len(inner), "bytes unpacked", name)
    if inner[257:262] == b"ustar":
        raise InputError(f"{name} is a tar archive. Unpack it first.")
    return name, inner


def _only_file(name: str, archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    members = [
        member
        for member in archive.infolist()
        if not member.is_dir()
        and not any(
            part.lower().startswith(_CLUTTER) for part in PurePosixPath(member.filename).parts
        )
    ]
    if len(members) != 1:
        names = listing(repr(member.filename) for member in members) or "no table"
        raise InputError(f"{name} is a zip archive of {names}. Unpack it, and name one file.")
    if members[0].flag_bits & 1:
        raise InputError(f"{name} has a password. Unpack it first.")
    return members[0]
