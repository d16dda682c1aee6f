"""The timeline of a large plan: heat maps of rack arrivals and of slots served."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from rmfs.plotting.plan.lanes import StationLanes

MAX_COLUMNS = 100


def draw_overview(stations: dict[int, StationLanes], rounds: int) -> Figure:
    """A row per station and a column per few rounds. A station that has finished is grey."""
    step = -(-rounds // MAX_COLUMNS)
    starts = np.arange(0, rounds, step)
    arrivals, served = np.full((2, max(stations) + 1, len(starts)), np.nan)
    for number, lanes in stations.items():
        working = np.minimum(step, lanes.racks[-1].last - starts[starts < lanes.racks[-1].last])
        picks = [bar.first for lane in lanes.picks.values() for bar in lane]
        for rates, events in ((arrivals, [bar.first for bar in lanes.racks]), (served, picks)):
            counts = np.bincount((np.array(events, dtype=int) - 1) // step, minlength=len(working))
            rates[number, : len(working)] = counts / working

    height = min(max(0.25 * len(arrivals), 1.3), 4.5)
    figure = Figure(figsize=(11, 2 * height + 1.6), dpi=150, layout="constrained")
    upper, lower = figure.subplots(2, sharex=True)
    _heat_map(
        upper, arrivals, step, "Blues", "Rack arrivals per round (grey: the station has finished)"
    )
    _heat_map(lower, served, step, "Oranges", "Slots served per round")
    averaged = f" (means over {step} rounds)" if step > 1 else ""
    lower.set(xlim=(0.5, rounds + 0.5), xlabel=f"Round{averaged}")
    lower.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    return figure


def _heat_map(axes: Axes, rates: NDArray[np.float64], step: int, colours: str, title: str) -> None:
    stations, columns = rates.shape
    extent = 0.5, columns * step + 0.5, stations + 0.5, 0.5
    image = axes.imshow(
        rates, colours, aspect="auto", interpolation="nearest", extent=extent, vmin=0
    )
    axes.figure.colorbar(image, ax=axes, pad=0.01, fraction=0.03, aspect=12)
    axes.set_title(title, loc="left", fontsize=10)
    axes.set_ylabel("Station")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    axes.set_facecolor("#bdbdbd")
    axes.grid(visible=False)
