"""Write a simulation's trips and pictures into a folder."""

from os import PathLike
from pathlib import Path

from rmfs.io.text import write_csv
from rmfs.model.errors import writing
from rmfs.simulation.simulate import Simulation, Trip

_ADVICE = "Close it if it is open, free some space, or choose another folder."
_DECIMALS = 6


def write_trips(simulation: Simulation, folder: str | PathLike[str]) -> Path:
    """Write trips.csv, with a row per visit, and return its path."""
    path = Path(folder) / "trips.csv"
    rows = (
        (*trip[:3], *(round(time, _DECIMALS) for time in trip[3:])) for trip in simulation.trips
    )
    with writing(path, _ADVICE):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_csv(path, Trip._fields, rows)
    return path


def write_pictures(simulation: Simulation, folder: str | PathLike[str]) -> list[Path]:
    """Write figures/activity and figures/floor, each as PNG and PDF, and return their paths.

    A plan without visits, as when stock fills no order, has no pictures.
    """
    # These load matplotlib, which takes longer than the simulation.
    from rmfs.plotting.floor.activity import plot_activity
    from rmfs.plotting.floor.floor_map import plot_floor

    if not simulation.trips:
        return []
    figures, paths = Path(folder) / "figures", []
    for name, plot in (("activity", plot_activity), ("floor", plot_floor)):
        figure = plot(simulation)
        for path in (figures / f"{name}.png", figures / f"{name}.pdf"):
            with writing(path, _ADVICE):
                figures.mkdir(parents=True, exist_ok=True)
                figure.savefig(path, dpi="figure")
            paths.append(path)
    return paths
