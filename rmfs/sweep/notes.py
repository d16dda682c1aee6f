"""What a sweep leaves out or assumes, and how its runs went.

Each remark is a sentence that goes into the results folder. The terminal and the report both show
it from there, also when the folder is analysed again.
"""

import re
from collections import defaultdict
from collections.abc import Iterator

from rmfs.instances.arrivals import DueSettings
from rmfs.model.columns import COLUMNS, OWN_METRICS
from rmfs.model.errors import counted, listing
from rmfs.model.floor import WORK_KEYS, FloorSettings
from rmfs.model.stock.overdraft import Overdraft
from rmfs.sweep.designs.cell import Cell
from rmfs.sweep.designs.expansion import Sweep
from rmfs.sweep.designs.sources import FromFiles, shown_path
from rmfs.sweep.execution.run import Run

_UNEVEN_PCT = 10
# A solver looks at the clock between slices of work, so it ends a little late.
_GRACE_SHARE, _GRACE_SECONDS = 0.1, 0.2
_MOST_OF_A_KIND = 10

FLOOR_LIMITS = (
    "The simulation has no congestion, charging or breaks. Use it to compare plans and fleets, "
    "and check it against a real shift before you buy robots."
)


class Remarks:
    """Hears each run as it ends. ``alerts`` come before the results, and ``notes`` after.

    Attributes:
        reached: What ``precision`` reached, once that is known.
    """

    def __init__(self, sweep: Sweep) -> None:
        self.reached: str | None = None
        self._sweep = sweep
        self._reps = 0
        self._runs = self._printed = 0
        self._notes: dict[str, list[tuple[str, str]]] = defaultdict(list)
        self._overdrafts: list[Overdraft] = []
        self._overruns: list[str] = []
        self._imbalance = 0.0
        self._metrics: set[str] = set()

    def hear(self, run: Run, cell: Cell, rep: int, label: str) -> None:
        self._reps = max(self._reps, rep + 1)
        self._runs += 1
        self._printed += bool(run.output)
        for kind, note in {_without_numbers(note): note for note in run.notes}.items():
            self._notes[kind].append((note, label))
        self._metrics.update(run.metrics)
        if run.overdraft:
            self._overdrafts.append(Overdraft(*run.overdraft))
        seconds, limit = run.measures.get("seconds", 0), cell.time_limit
        if cell.shift is not None:
            return  # Its time limit holds for each of many plans, and it has no balance.
        if limit is not None and seconds > (1 + _GRACE_SHARE) * limit + _GRACE_SECONDS:
            self._overruns.append(f"{label} ({seconds:.1f} s for {limit:g})")
        if isinstance(cell.source, FromFiles) and cell.balance != "work":
            self._imbalance = max(self._imbalance, run.measures.get("imbalance_pct", 0))

    def alerts(self) -> list[str]:
        alerts = [self._overdraft()] if self._overdrafts else []
        if self._overruns:
            alerts.append(
                f"{counted(len(self._overruns), 'run')} overran time_limit, which makes a "
                f"comparison unfair: {listing(self._overruns, 4)}. A strategy has to watch "
                "context.clock; timeout=SECONDS ends one that does not."
            )
        keys = {key for cell in self._sweep.cells for key in cell.columns}
        for name in sorted(self._metrics):
            if name in keys:
                alerts.append(f"The metric '{name}' has a key's name. Its column is metric.{name}.")
            elif name in COLUMNS and name not in OWN_METRICS:
                alerts.append(
                    f"Your metric '{name}' keeps its name, and takes the place of the built-in "
                    "column. Rename it to have both."
                )
        alerts += [f"Runs are not reused: {reason}" for reason in _unkeyed(self._sweep)]
        return alerts + _idle_keys(self._sweep)

    def notes(self) -> list[str]:
        """What the runs themselves had to say, the commonest first."""
        notes = list(map(self._of_one_kind, sorted(self._notes.values(), key=len, reverse=True)))
        notes = _at_most(notes, "of the runs")
        if self._imbalance > _UNEVEN_PCT:
            up_to = "up to " if self._runs > 1 else ""
            notes.append(
                f"The busiest station has {up_to}{self._imbalance:.0f}% more work than the mean, "
                "and the others wait for it. balance=work evens out this imbalance."
            )
        return notes

    def for_folder(self) -> list[str]:
        """All notes for a results folder, with those that were said before the first run."""
        logs = []
        if self._printed:
            logs.append(
                f"{counted(self._printed, 'run')} printed something. It is in logs/, in a file "
                "named after the column `run` of results.csv."
            )
        sweep = self._sweep
        return [*self.notes(), *logs, *sweep.warnings, *on_files(sweep), *self.assumptions()]

    def assumptions(self) -> list[str]:
        """What the intervals cover, and what else follows from the keys."""
        reached = [self.reached] if self.reached else []
        return [*reached, *_assumptions(self._sweep, self._reps)]

    def _of_one_kind(self, heard: list[tuple[str, str]]) -> str:
        """Notes that differ only in their numbers are told once, with one run as the example."""
        note, label = min(heard, key=lambda entry: entry[1])
        if all(other == note for other, _ in heard):
            return self._in_runs(len(heard), note)
        return f"In {len(heard):,} of {counted(self._runs, 'run')}, such as {label}: {note}"

    def _in_runs(self, runs: int, note: str) -> str:
        if runs == self._runs:
            return note
        return f"In {runs:,} of {counted(self._runs, 'run')}: {note}"

    def _overdraft(self) -> str:
        worst = max(self._overdrafts)
        if self._runs == 1:
            return worst.warning()
        return (
            f"{len(self._overdrafts):,} of {counted(self._runs, 'plan')} cannot be picked as they "
            f"stand: on up to {counted(worst.lines, 'line')} they take more from a rack than the "
            "rack holds. Set stock=true to plan with the quantities."
        )


def on_files(sweep: Sweep) -> list[str]:
    """What reading the orders, the racks and the layout left out."""
    notes: list[str] = []
    for files in sweep.files:
        place = f" of {shown_path(files.orders)}" if len(sweep.files) > 1 else ""
        if files.reading.left_out:
            notes.append(f"The reading{place} left out {'; '.join(files.reading.left_out)}.")
        notes += files.reading.notes
    for history in sweep.histories:
        notes += history.notes
    for cell in sweep.cells:
        if cell.layout is not None:
            notes += cell.layout.notes
    return _at_most(list(dict.fromkeys(notes)), "on the files, which `rmfs inspect` shows")


def _assumptions(sweep: Sweep, reps: int) -> list[str]:
    """What follows from the keys alone."""
    sources = [cell.source for cell in sweep.cells if isinstance(cell.source, FromFiles)]
    planned = [cell.source for cell in sweep.cells if cell.shift is None]
    notes = _variation([source for source in planned if isinstance(source, FromFiles)], reps)
    notes += dict.fromkeys(note for cell in sweep.cells for note in _on_shift(cell, reps))
    if sources:
        idle = ["M", "demand"]
        if not any(source.generates_racks for source in sources):
            idle += ["R", "K"]
        if not any(source.takes_storage for source in sources):
            idle.append("storage")
        if given := [key for key in idle if key in sweep.study.given()]:
            notes.append(f"The files take the place of {listing(given)}.")
    notes += _on_storage(sweep)
    if _simulates(sweep):
        notes.append(FLOOR_LIMITS)
    if any(cell.time_limit is not None for cell in sweep.cells):
        notes.append("Under a time limit, results also depend on the speed of the machine.")
    return notes


def _on_storage(sweep: Sweep) -> Iterator[str]:
    """What the storage rules have learnt from, and whether the racks are still the user's."""
    learners = [c for c in sweep.cells if c.source.takes_storage and c.source.racks.learns]
    if seers := [cell for cell in learners if cell.source.racks.history is None]:
        names = ",".join(dict.fromkeys(cell.columns["storage"] for cell in seers))
        fix = "history=FILE" if isinstance(seers[0].source, FromFiles) else "history=N"
        yield (
            f"storage={names} has seen the orders that it is scored on, so it saves more here than "
            f"it will on later orders. {fix} lets it learn from earlier orders alone."
        )
    if not learners and any(cell.source.racks.history is not None for cell in sweep.cells):
        yield (
            "history has no effect, since no storage rule here learns from orders. "
            "storage=optimized does."
        )
    if any(cell.source.reslotting for cell in sweep.cells):
        yield (
            "Under storage=optimized, plans are for re-slotted racks, and cannot be picked from "
            "the racks as they are. `rmfs slot` lists what to move."
        )


def _without_numbers(note: str) -> str:
    return re.sub(r"\d[\d,.]*", "", note)


def _at_most(notes: list[str], of_what: str) -> list[str]:
    if len(notes) <= _MOST_OF_A_KIND:
        return notes
    more = counted(len(notes) - _MOST_OF_A_KIND, "more note")
    return [*notes[:_MOST_OF_A_KIND], f"Not shown: {more} {of_what}."]


def _simulates(sweep: Sweep) -> bool:
    return any(cell.shift or (cell.measures and cell.measures.robots) for cell in sweep.cells)


def _unkeyed(sweep: Sweep) -> list[str]:
    """Why some of the sweep's code has no fingerprint."""
    return list(dict.fromkeys(target.unkeyed for target in sweep.targets if target.unkeyed))


def _idle_keys(sweep: Sweep) -> list[str]:
    """Keys of the simulation that were set away from their defaults, and that nothing reads."""
    if _simulates(sweep):
        return []
    usual = FloorSettings()
    was_read: dict[str, bool] = {}
    for cell in sweep.cells:
        for key, value in cell.columns.items():
            name = key.removeprefix("floor.")
            if name != key and name not in WORK_KEYS and value != getattr(usual, name):
                was_read[key] = was_read.get(key, False) or value == getattr(cell.floor, name)
    idle = [key for key, read in was_read.items() if not read]
    if not idle:
        return []
    return [f"Without robots=N nothing is simulated, so {listing(idle)} has no effect."]


def _variation(sources: list[FromFiles], reps: int) -> list[str]:
    """What changes between replications, and so what an interval covers."""
    notes = []
    if in_waves := [source for source in sources if source.wave_size is not None]:
        notes.append(_on_waves(in_waves, reps))
    whole = [source for source in sources if source.wave_size is None and reps > 1]
    if any(source.generates_racks for source in whole):
        notes.append(
            "The orders are fixed and the racks generated, so intervals cover rack layout and "
            "solver noise, not variation in demand. N= cuts the orders into waves."
        )
    fixed = {source.files.digest for source in whole if not source.generates_racks}
    if len(fixed) == 1:
        notes.append(
            "There is one fixed instance, so intervals cover solver noise only. "
            "N= cuts the orders into waves."
        )
    elif fixed:
        notes.append(
            f"Each of the {len(fixed):,} instances is fixed, so an interval within an instance "
            "covers solver noise only, not variation in demand."
        )
    return notes


def _on_shift(cell: Cell, reps: int) -> Iterator[str]:
    """Where a shift's times come from, and what changes between its replications."""
    if cell.shift is None:
        return
    rules, source = cell.shift.rules, cell.source
    stated, drawn = source.stated_times(0), rules.arrivals.releases_orders
    if stated.release_s is None and not drawn:
        yield (
            "The orders have no release times, so all are there at second 0. Set arrivals.rate, "
            "or name a file's column with read.release_column."
        )
    if not isinstance(source, FromFiles):
        return
    if stated.release_s is not None and drawn:
        yield (
            "arrivals.* replaces the file's release times. An order with a due time in the file "
            "keeps the time that it had from its release to that."
        )
    if stated.due_s is None and rules.due == DueSettings():
        yield "The file has no due times, so an order is due after two hours. due.* changes that."
    if source.per_day:
        yield "Each replication is one calendar day, which starts with no backlog."
    elif source.wave_size is not None:
        yield _on_waves([source], reps)
    elif reps > 1:
        times = "their times drawn" if rules.arrivals.rate else "so are their times"
        yield f"The orders are fixed, and {times}, so intervals do not cover other days' demand."
    if cell.stock and not source.generates_racks and source.part(0) is not None:
        yield "Each replication starts with the stock in the file of racks."


def _on_waves(sources: list[FromFiles], reps: int) -> str:
    sizes = {source.orders for source in sources}
    size = counted(min(sizes), "order") if len(sizes) == 1 else "N orders"
    note = f"Each replication is the next wave of {size}, so intervals reflect demand."
    unused = {source.files.reading.orders.size - reps * source.orders for source in sources}
    if unused == {0}:
        return note
    last = counted(max(unused), "order")
    if len(unused) > 1:
        last = f"{min(unused):,} to {last}"
    return f"{note} That leaves the last {last} unused in the statistics."
