"""What a reader must know about where a sweep's instances came from."""

from rmfs.model.errors import counted, listing
from rmfs.sweep.grid.expansion import Sweep
from rmfs.sweep.grid.sources import FromFiles


def caveats(sweep: Sweep) -> list[str]:
    sources = [cell.source for cell in sweep.cells if isinstance(cell.source, FromFiles)]
    notes = [_variation(source, sweep.config.reps) for source in sources]
    if sources:
        idle = ["M", "demand"] + ["R", "K"] * (not any(s.generates_racks for s in sources))
        if given := [key for key in idle if key in sweep.study.given()]:
            notes.append(f"The files take the place of {listing(given)}.")
    if any(cell.time_limit is not None for cell in sweep.cells):
        notes.append("Under a time limit, results also depend on the speed of the machine.")
    return list(dict.fromkeys(note for note in notes if note))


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
