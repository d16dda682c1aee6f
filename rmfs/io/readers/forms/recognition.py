"""From a file to its contents: tell which form it has, and call that form's reader."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import chain

from rmfs.io import shell
from rmfs.io.readers.columns import headings
from rmfs.io.readers.columns.header import Header, find_header
from rmfs.io.readers.columns.headings import Rank
from rmfs.io.readers.columns.questions import choices, likely
from rmfs.io.readers.columns.roles import Role
from rmfs.io.readers.columns.sample import Sample, as_ids
from rmfs.io.readers.contents import Contents
from rmfs.io.readers.forms import baskets, blocks, packed, rawsim, wide
from rmfs.io.readers.forms.counted import looks_counted, read_counted
from rmfs.io.readers.forms.lines import read_lines
from rmfs.io.readers.forms.matrix import looks_like_matrix, read_matrix
from rmfs.io.readers.options import NO_COLUMN
from rmfs.io.tables import File, Range, Table
from rmfs.io.tables.advice import Choice, Settings, UnclearError
from rmfs.io.tables.numbers import is_number
from rmfs.model.errors import InputError, listing

_TABLE_READERS: dict[str, Callable[[Table, Role], Contents]] = {
    "lines": read_lines,
    "baskets": baskets.read_baskets,
    "lists": partial(baskets.read_baskets, with_ids=True),
    "matrix": read_matrix,
    "transposed": partial(read_matrix, transposed=True),
    "counted": read_counted,
}
_WORDS = re.compile(r"\n([^\d\n]{2,30})(?=\n)")


def read_contents(file: File, role: Role) -> Contents:
    """What a file holds of a role's orders or racks."""
    if noun := _simulator_noun(file, role):
        contents = _read_simulator_file(file, role, noun)
    else:
        table, form = file.table(role.request), role.form
        if table.text and _has_skus_between_spaces(table, role):
            table, form = file.table(role.request, " "), "baskets"
        contents = _read_table(table, role, form)
    if text := file.text(role.request):
        contents.notes += text.encoding_notes(chain(contents.skus.ids, contents.owners.ids))
    if contents.has_coordinates and role.noun == "rack" and file.path:
        key = shell.quote(f"floor.layout={file.path}")
        contents.notes.append(f"Its coordinates say where the racks stand only if {key} is set.")
    _check_keys(file, role, contents)
    return contents


def _check_keys(file: File, role: Role, contents: Contents) -> None:
    """A key that this kind of file cannot honour is not passed over in silence."""
    form = contents.layout
    for key in _keys_of_columns(role):
        if form != "lines" and getattr(role.options, key) not in (None, NO_COLUMN):
            raise InputError(
                f"{file.name} is read as {form}, and has no columns for read.{key} to use. "
                "Leave that key out."
            )
    useless = {
        role.owner.key: form not in ("lines", "matrix", "transposed"),
        role.range_key: form == "rawsim",
        role.request.sheet_key: not file.is_workbook,
    }
    for key in filter(useless.get, useless):
        if getattr(role.options, key) is not None:
            contents.notes.append(f"Ignored read.{key}, which this file has no use for.")


def _keys_of_columns(role: Role) -> list[str]:
    if role.noun == "rack":
        return ["rack_where"]
    return [
        "where",
        "sort",
        *([] if role.options.times else ["release_column", "due_column", "express"]),
    ]


def possible_skus(file: File, role: Role) -> set[str]:
    """The ids that may be a file's SKUs, even if its columns are unclear. None if it is bad."""
    try:
        if _simulator_noun(file, role):
            return set(read_contents(file, role).skus.ids)
        table, role, form = _reshaped(_selected(file.table(role.request), role), role, role.form)
        try:
            form = form or _recognise(table, role)
        except UnclearError:
            return as_ids({cell for _, cells in table.rows() for cell in cells})
        if form != "lines":
            return set(read_contents(file, role).skus.ids)
        header = find_header(table, role)
        named = role.sku.by_name(header.names)
        positions = named or list(role.sku.by_vocabulary(header.names)) or range(len(header.names))
        return as_ids({row[i] for _, row in table.rows() for i in positions if i < len(row)})
    except InputError:
        return set()


def headings_of(file: File, role: Role) -> list[str]:
    """The row that would be a file's header. None if the file is bad."""
    try:
        return find_header(_selected(file.table(role.request), role), role).names
    except InputError:
        return []


def _simulator_noun(file: File, role: Role) -> str | None:
    """What a file holds if it is, or is said to be, one of RAWSim-O's."""
    text = file.text(role.request)
    if text is None or role.form not in (None, "rawsim"):
        return None
    if rawsim.XML_START.match(text.start()):
        return "order"
    if rawsim.POD_LINE.match(text.start()):
        return "rack"
    return role.form and role.noun


def _read_simulator_file(file: File, role: Role, noun: str) -> Contents:
    if noun == "order" and (text := file.text(role.request)):
        contents = rawsim.read_order_list(text, role.options)
    else:
        contents = rawsim.read_pods(file.table(role.request, ";"))
    if contents.noun != role.noun:
        raise InputError(f"{file.name} is {contents.form}. {role.swap_hint()}")
    contents.layout = "rawsim"
    return contents


def _has_skus_between_spaces(table: Table, role: Role) -> bool:
    """Whether the other file shows that the words of a single column are SKUs."""
    if role.options.delimiter or role.form not in (None, "baskets") or not _is_spaced(table):
        return False
    skus, rows = role.known_skus(), [row[0] for row in table.head]
    words = {word for row in rows for word in row.split()}
    return words <= skus and skus.isdisjoint(row for row in rows if " " in row)


def _is_spaced(table: Table) -> bool:
    return all(len(row) == 1 for row in table.head) and any(" " in row[0] for row in table.head)


def _selected(table: Table, role: Role) -> Table:
    """The range that the options select, which must hold something."""
    area = Range.parse(getattr(role.options, role.range_key) or "")
    selected = table.within(area) if area else table
    if not selected.head:
        advice = f" in that range. Change read.{role.range_key}." if area else ". Export it again."
        raise InputError(f"{table.name} is empty{advice}")
    return selected


def _reshaped(table: Table, role: Role, form: str | None) -> tuple[Table, Role, str | None]:
    """Give each line a row of its own, if cells are packed or columns come in groups."""
    if form in (None, "lines", "lists", "baskets") and (unpacked := packed.as_lines(table, role)):
        options, skus = replace(role.options, header=True), role.sku._replace(named=None)
        return unpacked, replace(role, options=options, sku=skus), "lines"
    if form in (None, "lines") and role.options.header is not False:
        table = wide.as_lines(table, role)
    return table, role, form


def _read_table(table: Table, role: Role, form: str | None) -> Contents:
    table = _selected(table, role)
    if form == "rawsim":
        raise InputError(f"{table.name} is not a RAWSim-O file. Leave out read.{role.form_key}.")
    table, role, form = _reshaped(table, role, form)
    try:
        form = form or _recognise(table, role)
        contents = _TABLE_READERS[form](table, role)
    except InputError as error:
        found = blocks.find_blocks(table, role)
        if len(found) > 1 and not _is_confined(role, found):
            raise blocks.several_blocks(table, role, found, error) from None
        raise
    if _may_span_blocks(table, role, form, contents):
        found = blocks.find_blocks(table, role, ragged=form == "baskets")
        if len(found) > 1 and not _is_confined(role, found):
            raise blocks.several_blocks(table, role, found)
    contents.layout = form
    contents.notes += table.notes
    return contents


def _may_span_blocks(table: Table, role: Role, form: str, contents: Contents) -> bool:
    """Whether a read that went well could have run over several tables."""
    if form not in ("lines", "baskets"):
        return form != "counted"
    words = _WORDS.findall("\n".join(["", *contents.skus.ids, ""]))[:2000]
    if any(headings.kinds([w]) or role.is_label(w) or role.is_opposite(w) for w in words):
        return True
    return form == "lines" and any(map(blocks.has_headers_side_by_side, table.head[:20]))


def _is_confined(role: Role, found: list[blocks.Block]) -> bool:
    """Whether the header is that of the lowest block, so that the others were taken for titles."""
    *upper, last = found
    if any(block.area.bottom >= last.area.top for block in upper):
        return False
    return [block for block in found if role.header_score(block.first)] == [last]


def _recognise(table: Table, role: Role) -> str:
    """The one form that the first rows fit. Half a header is for the lines reader to explain."""
    head, named = table.head, role.owner.named or role.sku.named
    if not named and looks_counted(table):
        return "counted"
    header = find_header(table, role)
    score = role.header_score(header.names)
    if score == 2 or (not header.present and named):
        return "lines"
    sure = role.owner.is_in(header.names) and role.sku.is_in(header.names)
    if not sure and looks_like_matrix(head, role):
        return "matrix"
    if baskets.has_numbered_header(head) and not named:
        if role.owner.is_in(head[0][:1], Rank.WORDS):
            return "lists"
        if baskets.numbers_its_columns(["", *head[0]]):
            return "baskets"
        raise _unclear_form(table, role, header)
    if (
        score
        or named
        or headings.kinds(header.names, Rank.USUAL)
        or headings.kinds(header.names) > 1
    ):
        return "lines"
    if role.owner.is_in(header.names):
        return "lines"
    if baskets.looks_like_baskets(head):
        return "baskets"
    raise _unclear_form(table, role, header)


def _unclear_form(table: Table, role: Role, header: Header) -> UnclearError:
    noun, key = role.noun, role.form_key
    offered = _as_lines(table, role, header) if len(header.names) > 1 else []
    spaces: list[Settings] = [{"delimiter": "space"}] if _is_spaced(table) else []
    for extra in [*spaces, {}]:
        cells = "words" if extra else "cells"
        offered += [
            Choice({key: "baskets", **extra}, f"if a row's {cells} are the SKUs of one {noun}"),
            Choice({key: "lists", **extra}, f"if a row's {cells} are an id and its SKUs"),
        ]
    offered.append(
        Choice({key: "matrix"}, f"if a row is one {noun}, with a quantity for every SKU")
    )
    row = listing((repr(cell[:40]) for cell in table.head[header.titles]), limit=40)
    return UnclearError(
        f"{table.name} has no usual column names, and could be read in several ways. "
        f"It has the row {row}.",
        offered,
    )


def _as_lines(table: Table, role: Role, header: Header) -> list[Choice]:
    """Ways to read a table as lines: under its first row, if that may be a header, or without."""
    row, below = table.head[header.titles], table.head[header.titles + 1 :]
    recurs = any(
        cell and other[i : i + 1] == [cell] for other in below for i, cell in enumerate(row)
    )
    is_data = recurs or any(map(is_number, row)) or not role.known_skus().isdisjoint(row)
    is_header = not is_data and any(is_number(cell) for other in below for cell in other)
    offered = []
    possibilities = []
    if header.present and not is_data:
        possibilities.append(True)
    if not is_header:
        possibilities.append(False)
    for present in possibilities:
        options = replace(role.options, header=present)
        sample = Sample(table, find_header(table, replace(role, options=options)))
        positions = likely(sample, role, role.owner, list(range(len(sample.header.names))))
        positions[1:] = filter(sample.is_grouped, positions[1:2])
        start = "if that row is a header" if present else "if there is no header"
        extra: Settings = {} if present else {"header": False}
        offered += [
            Choice({**extra, **choice.settings}, f"{start}; {choice.meaning}")
            for choice in choices(sample, role.owner, positions)
        ]
    return offered
