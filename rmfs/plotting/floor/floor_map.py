"""The floor from above: the stations, and how often each rack is fetched."""

from collections import Counter
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from rmfs.model.errors import counted
from rmfs.model.layout import Floats
from rmfs.simulation.log import Simulation

_NEVER, _STATION, _REPLENISHMENT = "#e3e3e3", "#0b5c94", "#009e73"
_MOST_NUMBERED, _MOST_NAMED, _LONGEST_NAME = 30, 64, 9
_SAMPLE = 200
_EMPTY: dict[str, Any] = {"facecolor": "none", "edgecolor": "#b0b0b0", "linewidth": 0.5}


def plot_floor(simulation: Simulation) -> Figure:
    """A new figure with a square for each rack, the darker the more often it is fetched.

    Where racks return to the nearest place, each is drawn where it stands at the end.
    """
    sites, racks = simulation.sites, simulation.homes
    assert sites is not None
    assert racks is not None
    places = np.vstack([sites.racks, sites.places])
    trips = Counter(trip.rack for trip in simulation.trips)
    fetches = np.array([trips[name] for name in simulation.rack_ids])
    side = _rack_side(places)
    everything = np.vstack([places, sites.stations, sites.replenishment])
    width, depth = np.ptp(everything, axis=0) + 2 * side

    height = float(np.clip(7 * depth / width, 2.5, 8))
    figure = Figure(figsize=(9, height + 1.4), dpi=150, layout="constrained")
    axes = figure.add_subplot(xlabel="x (m)", ylabel="y (m)")
    axes.set_aspect("equal", adjustable="datalim")
    corners = side / 2 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    squares = racks[:, None] + corners
    if len(sites.places):
        outlines = PolyCollection(list(places[:, None] + corners), **_EMPTY)
        axes.add_collection(outlines)
    axes.add_collection(PolyCollection(list(squares[fetches == 0]), facecolor=_NEVER))
    _draw_fetched(axes, squares[fetches > 0], fetches[fetches > 0])
    _draw_stations(axes, sites.stations, "Station", _STATION)
    if len(sites.replenishment):
        _draw_stations(axes, sites.replenishment, "Replenishment", _REPLENISHMENT)
    if len(racks) <= _MOST_NAMED and side >= max(width, depth) / 12:
        _name_racks(axes, racks, simulation.rack_ids)
    axes.margins(0.05)
    axes.grid(visible=False)
    axes.spines[["top", "right"]].set_visible(False)
    handles = [*axes.get_legend_handles_labels()[0], Patch(color=_NEVER, label="Never fetched")]
    if len(sites.places):
        handles.append(Patch(label="Empty place", **_EMPTY))
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles), frameon=False)
    if moved := int((racks != sites.racks).any(axis=1).sum()):
        axes.set_title(f"Where the racks end up: {moved:,} have another place than at the start")
    figure.suptitle(
        f"{counted(len(simulation.trips), 'trip')} to {len(trips):,} of "
        f"{counted(len(racks), 'rack')}, {simulation.distance_m:,.0f} m in all",
        fontsize=12,
        fontweight="bold",
    )
    return figure


def _rack_side(racks: Floats) -> float:
    """A little less than the usual distance to the next rack, in metres."""
    places = np.unique(racks, axis=0)
    if len(places) == 1:
        return 1.0
    sample = places[:: -(-len(places) // _SAMPLE)]
    nearest = [np.partition(abs(places - place).max(axis=1), 1)[1] for place in sample]
    return max(0.88 * float(np.median(nearest)), float(np.ptp(places, axis=0).max()) / 400)


def _draw_fetched(axes: Axes, squares: Floats, fetches: Floats) -> None:
    """A few racks are fetched far more than the rest, so the classes double: 1, 2, 3–4, 5–8."""
    highs = 2 ** np.arange((int(fetches.max()) - 1).bit_length() + 1)
    lows = highs // 2 + 1
    colours = colormaps["YlOrRd"](np.linspace(0.25, 1, max(len(highs), 3)))[: len(highs)]
    classes = np.searchsorted(highs, fetches)
    on_top = np.argsort(classes)
    shapes = PolyCollection(
        list(squares[on_top]),
        array=classes[on_top],
        cmap=ListedColormap(colours),
        norm=Normalize(-0.5, len(highs) - 0.5),
    )
    axes.add_collection(shapes)
    bar = axes.figure.colorbar(shapes, ax=axes, label="Times fetched", shrink=0.7)
    names = [f"{a:,}" if a == b else f"{a:,}–{b:,}" for a, b in zip(lows, highs, strict=True)]
    bar.set_ticks(range(len(highs)), labels=names)


def _draw_stations(axes: Axes, stations: Floats, label: str, colour: str) -> None:
    numbered = len(stations) <= _MOST_NUMBERED
    xs, ys = stations.T
    axes.scatter(xs, ys, s=170 if numbered else 25, color=colour, label=label, zorder=3)
    for number, (x, y) in enumerate(stations if numbered else [], start=1):
        axes.text(x, y, str(number), color="white", ha="center", va="center_baseline", fontsize=8)


def _name_racks(axes: Axes, racks: Floats, ids: tuple[str, ...]) -> None:
    """Ids tend to differ at their end, so that is kept. Other scripts are not in the font."""
    plate = {"facecolor": "white", "linewidth": 0, "pad": 1.5}
    for (x, y), name in zip(racks, ids, strict=True):
        text = name if len(name) <= _LONGEST_NAME else "…" + name[1 - _LONGEST_NAME :]
        if name.isprintable() and max(name, default="") <= "ſ":
            axes.text(x, y, text, ha="center", va="center", size=7, bbox=plate, parse_math=False)
