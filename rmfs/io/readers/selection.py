"""``read.where``, and pointing out the rows that a user may want it to leave out."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from rmfs.io.conditions import Condition, IncomparableError, parse_conditions
from rmfs.io.readers.columns import headings
from rmfs.io.readers.columns.roles import Role
from rmfs.io.readers.columns.sample import Sample
from rmfs.io.readers.forms.rows import LineRows
from rmfs.io.readers.omissions import Omissions
from rmfs.io.readers.options import ReadOptions
from rmfs.io.readers.records import Records
from rmfs.io.tables import Batch
from rmfs.io.tables.advice import Choice, UnclearError, setting
from rmfs.io.tables.cells import shown
from rmfs.model.errors import InputError, counted, listing

_STATUS = (
    ".*(status|state|statut|etat|estado|situac|zustand|状态|狀態|stage).*"
    "|(doc.*|action)?type|(beleg)?art|(type|tipo)(documento?)?"
)
_DONE = (
    "(wc)?(fully|partially)?(cancel+(ed|ation)?|void(ed)?|refunded|return(ed|order)?|rejected"
    "|shipped|dispatched|delivered|fulfilled|completed?|closed|done|failed|deleted|onhold"
    "|draft|quot(e|ation)(sent)?|creditmemo|glaccount|resource|chargeitem|place"
    "|angebot|gutschrift|reklamation|sachkonto|ressource|devis|avoir|comptegeneral|oferta|cuenta"
    "|storn(o|iert)|abgesagt|abgebrochen|versandt|versendet|(aus)?geliefert|erledigt|abgeschlossen"
    "|annulee?|expediee?|livree?|terminee?|remboursee?"
    "|(cancel|anul|envi|entreg|fatur|factur|reembols|complet|cerr)ad[oa]|concluido|devuelto)"
    "(by.+)?|.*(取消|已发货|已發貨|已完成|关闭|退款|作废).*"
)
_UNUSABLE = (
    "blocked|quarantined?|damaged|expired|(on)?hold|locked|defective|gesperrt|bloquee?"
    "|bloquead[oa]|.*(冻结|锁定|损坏).*"
)
_SPOKEN_FOR = "reserved|allocated|unavailable|(in)?(quality)?inspection|qc|intransit|reserviert"
_FLAG = (
    "(is)?(cancel+ed|voided|shipped|storniert)(at|on|date)?"
    "|reasonforrejection|rejectionreason|absagegrund|abgru"
)
_WORDS = {"order": _DONE, "rack": f"{_UNUSABLE}|{_SPOKEN_FOR}"}
_FLAGS = {"order": _FLAG, "rack": _UNUSABLE}
"""Headings such as ``Cancelled at``, under which any value counts."""
_NO = frozenset({"", "0", "no", "n", "false", "nein", "falsch", "non", "faux", "falso", "否"})


class Met(NamedTuple):
    """Whether each row meets a condition, and a warning if it lists a value that no row has."""

    rows: list[bool]
    warnings: list[str]


def meeting(
    condition: Condition,
    records: Records,
    position: int,
    owners: Sequence[Hashable],
    options: ReadOptions,
) -> Met:
    """Test a column. If it is filled on first lines only, as shops do, those hold for the rest."""
    cells, sample = _carried_down(records.columns[position], owners), records.sample
    try:
        matches = condition.matches(dict.fromkeys(cells), options.notation(sample.table))
    except IncomparableError as error:
        raise records.error_at(cells, error.cell, error) if error.cell else error from None
    warnings = []
    if matches.absent:
        absent = listing(repr(value.casefold()) for value in matches.absent)
        warnings.append(f"No row has {absent} in {sample.label(position)}. Check the spelling.")
    return Met([cell in matches.cells for cell in cells], warnings)


def selected(rows: LineRows, omissions: Omissions, warnings: list[str]) -> Iterator[Batch]:
    """The rows that meet every condition of ``read.where``.

    A first pass gathers the columns, since only a whole one shows how its values are written.
    """
    options, key = rows.role.options, rows.role.where_key
    text: str | None = getattr(options, key)
    if text is None:
        yield from rows.batches(omissions)
        return
    tests = [(c, _position(c, rows.sample, key)) for c in parse_conditions(text, f"read.{key}")]
    records = Records.keeping(rows.sample, [rows.owner, *(position for _, position in tests)])
    for batch in rows.batches(Omissions(), count=False):
        records.extend(batch)
    owners = list(map(str.strip, records.columns[rows.owner]))
    verdicts = []
    for condition, position in tests:
        met = meeting(condition, records, position, owners, options)
        if condition.relation == "=" and met.rows and not any(met.rows):
            raise _no_such_value(condition, records, position, key)
        verdicts.append(met.rows)
        warnings += met.warnings
    keep = map(all, zip(*verdicts, strict=True))
    for batch in rows.batches(omissions):
        yield omissions.kept(batch, list(islice(keep, len(batch[0]))), f"not meeting {text!r}")


def _carried_down(cells: list[str], owners: Sequence[Hashable]) -> list[str]:
    firsts: dict[Hashable, str] = {}
    for owner, cell in zip(owners, cells, strict=True):
        if owner in firsts and cell.strip():
            return cells
        firsts.setdefault(owner, cell)
    return [firsts[owner] for owner in owners]


def _position(condition: Condition, sample: Sample, key: str) -> int:
    """The column of a condition. If there is none, those that have its values are offered."""
    try:
        return sample.named(condition.column, key)
    except InputError as error:
        values, everyone = set(map(_simple, condition.values)), range(len(sample.header.names))
        holders = [i for i in everyone if values & set(map(_simple, sample.distinct(i)))]
        others = (
            condition._replace(column=sample.argument(i))
            for i in sample.find(condition.column) or holders
        )
        raise UnclearError(str(error), (Choice({key: str(c)}, "") for c in others)) from None


def _no_such_value(condition: Condition, records: Records, position: int, key: str) -> UnclearError:
    sample, values = records.sample, list(dict.fromkeys(map(shown, records.columns[position])))
    return UnclearError(
        f"{records.name} has no row with {str(condition)!r}. "
        f"Its {sample.label(position)} holds {listing(map(repr, values))}.",
        (Choice({key: f"{sample.argument(position)}={value}"}, "") for value in values[:8]),
    )


def status_columns(role: Role, sample: Sample, free: list[int]) -> list[int]:
    """The columns that may hold words such as cancelled or shipped."""

    def has_statuses(position: int) -> bool:
        heading, values = sample.header.names[position], sample.distinct(position)
        few = len(values) < 10 and any(headings.matches(v, _WORDS[role.noun]) for v in values)
        return few or headings.matches(heading, f"{_STATUS}|{_FLAGS[role.noun]}")

    return list(filter(has_statuses, free[:200]))


def status_notes(role: Role, records: Records, positions: list[int]) -> Iterator[str]:
    """Point out rows with such words, and the condition that leaves them out."""
    sample, given = records.sample, getattr(role.options, role.where_key)
    for position in positions:
        counts = Counter(records.columns[position])
        if headings.matches(records.header[position], _FLAGS[role.noun]):
            found = [cell for cell in counts if _simple(cell) not in _NO]
            test = "=" + ",".join(sorted({_simple(cell) for cell in counts} & _NO))
        else:
            found = [cell for cell in counts if headings.matches(cell, _WORDS[role.noun])]
            test = "!=" + ",".join(dict.fromkeys(map(shown, found)))
        if not found:
            continue
        count = sum(counts[cell] for cell in found)
        values = listing((repr(shown(cell)) for cell in found), limit=4)
        note = f"Kept {counted(count, 'row')} with {values} in {sample.label(position)}."
        if count < counts.total():
            condition = ";".join(filter(None, [given, sample.argument(position) + test]))
            note += f" {setting(role.where_key, condition)} leaves such rows out."
        yield note


def _simple(cell: str) -> str:
    return shown(cell).casefold()
