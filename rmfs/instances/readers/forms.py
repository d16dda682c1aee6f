"""From a path to its contents: tell which form a file has, and call that form's reader."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from rmfs.instances.readers import rawsim, workbook
from rmfs.instances.readers.baskets import looks_like_baskets, read_baskets
from rmfs.instances.readers.contents import Contents
from rmfs.instances.readers.delimited import delimited_table
from rmfs.instances.readers.lines import header_index, read_lines
from rmfs.instances.readers.matrix import looks_like_matrix, read_matrix
from rmfs.instances.readers.roles import USUAL_NAMES, Role, plain
from rmfs.instances.readers.source import Text, read_bytes
from rmfs.instances.readers.table import Table
from rmfs.model.errors import InputError, listing

_TABLE_READERS: dict[str, Callable[[Table, Role], Contents]] = {
    "lines": read_lines,
    "baskets": read_baskets,
    "lists": partial(read_baskets, with_ids=True),
    "matrix": read_matrix,
    "transposed": partial(read_matrix, transposed=True),
}
_JSON_START = re.compile(r'\{\s*"|\[\s*[\[{]')


def read_contents(path: Path, role: Role) -> Contents:
    """A file is known by what it holds, never by its extension."""
    name, data = str(path), read_bytes(path)
    if data.startswith(workbook.SIGNATURE):
        with workbook.sheet_table(name, data, role) as table:
            return _read_table(table, role)
    text = Text.of(name, data, role.options.encoding)
    del data
    contents = _read_text(text, role)
    if note := text.encoding_note([*contents.skus.ids, *contents.owners.ids]):
        contents.notes.append(note)
    return contents


def _read_text(text: Text, role: Role) -> Contents:
    start = text.start()
    holds = None
    if role.form in (None, "rawsim"):
        if rawsim.XML_START.match(start):
            holds = "order"
        elif rawsim.POD_LINE.match(start):
            holds = "rack"
        elif _JSON_START.match(start):
            raise InputError(f"{text.name} is JSON. Export the {role.noun}s as CSV or .xlsx.")
    if holds is None and role.form != "rawsim":
        return _read_table(delimited_table(text, role), role)
    if (holds or role.noun) == "order":
        contents = rawsim.read_order_list(text)
    else:
        contents = rawsim.read_pods(delimited_table(text, role, ";"))
    if contents.noun != role.noun:
        raise InputError(f"{text.name} is {contents.form}. {role.swap_hint()}")
    return contents


def _read_table(table: Table, role: Role) -> Contents:
    if not table.head:
        raise InputError(f"{table.name} is empty. Export it again.")
    if role.form == "rawsim":
        raise InputError(f"{table.name} is not a RAWSim-O file. Leave out {role.form_key}.")
    return _TABLE_READERS[role.form or _recognise(table, role)](table, role)


def _recognise(table: Table, role: Role) -> str:
    """The one form that the first rows fit. Half a header is for the lines reader to explain."""
    header = table.head[header_index(table, role)]
    if role.columns_in(header) == 2:
        return "lines"
    if looks_like_matrix(table.head, role):
        return "matrix"
    if role.owner.named or role.sku.named or any(plain(name) in USUAL_NAMES for name in header):
        return "lines"
    if looks_like_baskets(table.head):
        return "baskets"
    noun, key = role.noun, role.form_key
    raise InputError(
        f"{table.name} has no usual column names, and could be read in several ways. "
        f"It has the row {listing((repr(cell[:40]) for cell in header), limit=40)}. Choose one:\n"
        f"  {role.owner.key}=... {role.sku.key}=...  if that row names the columns\n"
        f"  {key}=baskets  if each row is the SKUs of one {noun}\n"
        f"  {key}=lists  if each row is an id, then one or more SKUs\n"
        f"  {key}=matrix  if each row is one {noun}, with a quantity for every SKU"
    )
