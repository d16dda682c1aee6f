"""The pictures of one simulation, as the contents of their files."""

import io
from collections.abc import Iterator
from datetime import datetime
from typing import TYPE_CHECKING

from rmfs.simulation.log import Simulation

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def simulation_pictures(simulation: Simulation) -> Iterator[tuple[str, bytes]]:
    """The name and the contents of figures/activity and figures/floor, each as PNG and PDF.

    A plan without visits, as when stock fills no order, has no pictures.
    """
    if not simulation.trips:
        return
    # These load matplotlib, which takes longer than the simulation.
    from rmfs.plotting.floor.activity import plot_activity
    from rmfs.plotting.floor.floor_map import plot_floor

    yield from _files("activity", plot_activity(simulation))
    yield from _files("floor", plot_floor(simulation))


def shift_pictures(simulation: Simulation, start: datetime | None) -> Iterator[tuple[str, bytes]]:
    """The same, after figures/day and figures/cycle_times. ``start`` is the clock at second 0."""
    if not simulation.picks:
        return
    from rmfs.plotting.floor.day import plot_cycle_times, plot_day

    yield from _files("day", plot_day(simulation, start))
    yield from _files("cycle_times", plot_cycle_times(simulation))
    yield from simulation_pictures(simulation)


def _files(name: str, figure: "Figure") -> Iterator[tuple[str, bytes]]:
    for kind in ("png", "pdf"):
        figure.savefig(picture := io.BytesIO(), format=kind, dpi="figure")
        yield f"figures/{name}.{kind}", picture.getvalue()
