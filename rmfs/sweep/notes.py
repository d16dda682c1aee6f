"""What a reader must know about a sweep's instances, and about how its runs went."""

from collections import Counter

from rmfs.model.columns import COLUMNS
from rmfs.model.errors import counted, listing
from rmfs.model.floor import WORK_KEYS
from rmfs.model.stock.overdraft import Overdraft
from rmfs.sweep.designs.cell import Cell
from rmfs.sweep.designs.expansion import Sweep
from rmfs.sweep.designs.sources import FromFiles
from rmfs.sweep.execution.run import Run

_UNEVEN_PCT = 10
# A solver looks at the clock between slices of work, so it ends a little late.
_GRACE_SHARE, _GRACE_SECONDS = 0.1, 0.2


class Remarks:
    """Hears each run as it ends. ``alerts`` come before the results, and ``notes`` after."""

    def __init__(self, sweep: Sweep) -> None:
        self._sweep = sweep
        self._runs = self._printed = 0
        self._notes: Counter[str] = Counter()
        self._overdrafts: list[Overdraft] = []
        self._overruns: list[str] = []
        self._imbalance = 0.0
        self._metrics: set[str] = set()

    def hear(self, run: Run, cell: Cell, label: str) -> None:
        self._runs += 1
        self._printed += bool(run.output)
        self._notes.update(run.notes)
        self._metrics.update(run.metrics)
        if run.overdraft:
            self._overdrafts.append(Overdraft(*run.overdraft))
        seconds, limit = run.measures.get("seconds", 0), cell.time_limit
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
            elif name in COLUMNS and name != "score":
                alerts.append(
                    f"Your metric '{name}' keeps its name, and takes the place of the built-in "
                    "column. Rename it to have both."
                )
        alerts += [f"Runs are not reused: {reason}" for reason in _unkeyed(self._sweep)]
        return alerts + _idle_keys(self._sweep)

    def notes(self) -> list[str]:
        notes = [
            note if runs == self._runs else f"In {runs:,} of {counted(self._runs, 'run')}: {note}"
            for note, runs in self._notes.most_common(10)
        ]
        if self._imbalance > _UNEVEN_PCT:
            notes.append(
                f"The busiest station has {'up to ' * (self._runs > 1)}{self._imbalance:.0f}% more "
                "work than the mean, and the others wait for it. balance=work evens out this "
                "imbalance."
            )
        return notes

    def logs(self) -> list[str]:
        """Where a results folder has the runs' output."""
        where = "It is in logs/, in a file named after the column `run` of results.csv."
        return [f"{counted(self._printed, 'run')} printed something. {where}"] * (self._printed > 0)

    def _overdraft(self) -> str:
        worst = max(self._overdrafts)
        if self._runs == 1:
            return worst.warning()
        return (
            f"{len(self._overdrafts):,} of {counted(self._runs, 'plan')} cannot be picked as they "
            f"stand: on up to {counted(worst.lines, 'line')} they take more from a rack than the "
            "rack holds. Set stock=true to plan with the quantities."
        )


def caveats(sweep: Sweep) -> list[str]:
    """What follows from the keys alone."""
    sources = [cell.source for cell in sweep.cells if isinstance(cell.source, FromFiles)]
    reps = sweep.config.reps
    notes = [_variation(source, reps) for source in sources if reps > 1 or source.wave_size]
    if sources:
        own_racks = not any(source.generates_racks for source in sources)
        idle = ["M", "demand"] + ["R", "K", "storage"] * own_racks
        if given := [key for key in idle if key in sweep.study.given()]:
            notes.append(f"The files take the place of {listing(given)}.")
    for cell in sweep.cells:
        if cell.measures and cell.measures.layout:
            notes += cell.measures.layout.notes
    if any(cell.time_limit is not None for cell in sweep.cells):
        notes.append("Under a time limit, results also depend on the speed of the machine.")
    return list(dict.fromkeys(notes))


def _unkeyed(sweep: Sweep) -> list[str]:
    """Why some of the sweep's code has no fingerprint."""
    return list(dict.fromkeys(target.unkeyed for target in sweep.targets if target.unkeyed))


def _idle_keys(sweep: Sweep) -> list[str]:
    """Keys of the simulation that were set away from their defaults for a sweep without one."""
    if any(cell.measures and cell.measures.robots for cell in sweep.cells):
        return []
    idle = {
        key: None
        for cell in sweep.cells
        for key, value in cell.columns.items()
        if (name := key.removeprefix("floor.")) != key
        and name not in WORK_KEYS
        and value != getattr(cell.floor, name)
    }
    return [f"Without robots=N nothing is simulated, so {listing(idle)} has no effect."] * bool(
        idle
    )


def _variation(source: FromFiles, reps: int) -> str:
    """What changes between replications, and so what an interval covers."""
    if source.wave_size is not None:
        unused = source.files.reading.orders.size - reps * source.wave_size
        left = f" That leaves the last {counted(unused, 'order')} unused." if unused else ""
        size = counted(source.wave_size, "order")
        return f"Each replication is the next wave of {size}, so intervals reflect demand.{left}"
    if source.generates_racks:
        return (
            "The orders are fixed and the racks generated, so intervals cover rack layout and "
            "solver noise, not variation in demand. N= cuts the orders into waves."
        )
    return (
        "There is one fixed instance, so intervals cover solver noise only. "
        "N= cuts the orders into waves."
    )
