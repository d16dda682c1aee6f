"""``read.where``, and pointing out the rows that a user may want it to leave out."""

import re
from collections import Counter
from collections.abc import Iterator

from rmfs.io.readers.advice import Choice, UnclearError, setting
from rmfs.io.readers.cells import shown
from rmfs.io.readers.columns import headings
from rmfs.io.readers.columns.choice import Columns
from rmfs.io.readers.columns.roles import Role
from rmfs.io.readers.forms.rows import LineRows
from rmfs.io.readers.omissions import Omissions
from rmfs.io.tables.text_rows import Batch, column, rows_of
from rmfs.model.errors import InputError, counted, listing

_CONDITION = re.compile(r"(.+?)(!=|<>|==?)(.*)", re.DOTALL)
_NEXT_CONDITION = re.compile(r";(?=[^;]+=)")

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
_FLAG = (
    "(is)?(cancel+ed|voided|shipped|storniert)(at|on|date)?"
    "|reasonforrejection|rejectionreason|absagegrund|abgru"
)
_NO = frozenset({"", "0", "no", "n", "false", "nein", "falsch", "non", "faux", "falso", "否"})


class _Condition:
    """``Status=Open,Released`` or ``Status!=Cancelled``, without regard to case."""

    def __init__(self, text: str, rows: LineRows) -> None:
        self.text, self.rows, self.key = text, rows, rows.role.where_key
        match = _CONDITION.fullmatch(text)
        if match is None:
            raise InputError(f"read.{self.key} has {text!r}, which is not such as Status=Open.")
        name, operator, values = match.groups()
        self.wanted = operator.startswith("=")
        self.position = self._position(name.strip(), text[match.end(1) :])
        self.whole, self.parts = _simple(values), set(map(_simple, re.split("[,|]", values)))
        self.verdicts: dict[str, bool] = {}
        self.by_owner = self._by_owner()

    def passes(self, cells: list[str]) -> bool:
        cell = cells[self.position]
        if self.by_owner:
            cell = self.by_owner.get(cells[self.rows.owner].strip(), cell)
        if cell not in self.verdicts:
            value = _simple(cell)
            self.verdicts[cell] = (value == self.whole or value in self.parts) == self.wanted
        return self.verdicts[cell]

    def check(self) -> None:
        """A value that no row has is probably misspelt."""
        seen = {_simple(cell): shown(cell) for cell in self.verdicts}
        if self.whole in seen or not seen or self.parts & seen.keys():
            return
        if self.wanted:
            sample, values = self.rows.sample, list(seen.values())
            raise UnclearError(
                f"{self.rows.table.name} has no row with {self.text!r}. "
                f"Its {sample.label(self.position)} holds {listing(map(repr, values))}.",
                (
                    Choice({self.key: f"{sample.argument(self.position)}={v}"}, "")
                    for v in values[:8]
                ),
            )

    def unmatched(self) -> list[str]:
        seen = set(map(_simple, self.verdicts))
        return [] if self.whole in seen else sorted(self.parts - seen)

    def _position(self, name: str, rest: str) -> int:
        sample, names = self.rows.sample, self.rows.header.names
        found = self.rows.role.owner._replace(named=name).by_name(names)
        if not found and name.isdecimal() and 0 < int(name) <= len(names):
            found = [int(name) - 1]
        if len(found) == 1:
            return found[0]
        values = set(map(_simple, re.split("[,|]", rest.lstrip("!=<>"))))
        everyone = list(range(len(names)))
        holders = [i for i in everyone if values & set(map(_simple, sample.distinct(i)))]
        raise UnclearError(
            f"{sample.table.name} has {'more than one' if found else 'no'} column {name!r} for "
            f"read.{self.key}. It has {sample.describe_all(everyone)}.",
            (Choice({self.key: sample.argument(i) + rest}, "") for i in found or holders),
        )

    def _by_owner(self) -> dict[str, str]:
        """Each owner's value, if the column is filled on first lines only, as shops do."""
        values: dict[str, str] = {}
        for _, cells in rows_of(self.rows.batches(Omissions(), count=False)):
            owner, cell = cells[self.rows.owner].strip(), cells[self.position]
            if owner in values and cell.strip():
                return {}
            values.setdefault(owner, cell)
        return values


def filtered(batches: Iterator[Batch], rows: LineRows, omissions: Omissions) -> Iterator[Batch]:
    """The rows that meet every condition of ``read.where``. Semicolons separate conditions."""
    text: str | None = getattr(rows.role.options, rows.role.where_key)
    if text is None:
        yield from batches
        return
    conditions = [_Condition(part, rows) for part in _NEXT_CONDITION.split(text)]
    for batch in batches:
        keep = [all([c.passes(cells) for c in conditions]) for cells in batch[1]]  # noqa: C419
        yield omissions.kept(batch, keep, f"not meeting {text!r}")
    for condition in conditions:
        condition.check()
        if unmatched := condition.unmatched():
            rows.remarks.append(
                f"No row has {listing(map(repr, unmatched))} in "
                f"{rows.sample.label(condition.position)}. Check the spelling."
            )


class StatusWatch:
    """Counts the values of status columns, to point out words such as cancelled or shipped."""

    def __init__(self, role: Role, columns: Columns) -> None:
        self.role, self.sample = role, columns.sample
        self.words = _DONE if role.noun == "order" else _UNUSABLE
        self.counts: dict[int, Counter[str]] = {}
        for i, name in enumerate(self.sample.header.names[:200]):
            named = headings.matches(name, _STATUS) or self._is_flag(i)
            values = self.sample.distinct(i)
            few = len(values) < 10 and any(headings.matches(v, self.words) for v in values)
            if i not in columns.taken and (named or few):
                self.counts[i] = Counter()

    def see(self, batch: Batch) -> None:
        for position, counts in self.counts.items():
            counts.update(column(batch[1], position))

    def notes(self) -> Iterator[str]:
        given = getattr(self.role.options, self.role.where_key)
        for position, counts in self.counts.items():
            if self._is_flag(position):
                found = [cell for cell in counts if _simple(cell) not in _NO]
                test = "=" + ",".join(sorted({_simple(cell) for cell in counts} & _NO))
            else:
                found = [cell for cell in counts if headings.matches(cell, self.words)]
                test = "!=" + ",".join(dict.fromkeys(map(shown, found)))
            if not found:
                continue
            count = sum(counts[cell] for cell in found)
            values = listing((repr(shown(cell)) for cell in found), limit=4)
            note = f"Kept {counted(count, 'row')} with {values} in {self.sample.label(position)}."
            if count < counts.total():
                condition = ";".join(filter(None, [given, self.sample.argument(position) + test]))
                note += f" {setting(self.role.where_key, condition)} leaves such rows out."
            yield note

    def _is_flag(self, position: int) -> bool:
        """A heading such as ``Cancelled at``, under which any value counts."""
        flags = _FLAG if self.role.noun == "order" else _UNUSABLE
        return headings.matches(self.sample.header.names[position], flags)


def _simple(cell: str) -> str:
    return shown(cell).casefold()
