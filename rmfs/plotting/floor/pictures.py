"""The pictures of one simulation, as the contents of their files."""

import io
from collections.abc import Iterator

from rmfs.simulation.simulate import Simulation


def simulation_pictures(simulation: Simulation) -> Iterator[tuple[str, bytes]]:
    """The name and the contents of figures/activity and figures/floor, each as PNG and PDF.

    A plan without visits, as when stock fills no order, has no pictures.
    """
    if not simulation.trips:
        return
    # These load matplotlib, which takes longer than the simulation.
    from rmfs.plotting.floor.activity import plot_activity
    from rmfs.plotting.floor.floor_map import plot_floor

    for name, plot in (("activity", plot_activity), ("floor", plot_floor)):
        figure = plot(simulation)
        for kind in ("png", "pdf"):
            figure.savefig(picture := io.BytesIO(), format=kind, dpi="figure")
            yield f"figures/{name}.{kind}", picture.getvalue()
