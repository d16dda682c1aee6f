"""The timeline of a small plan: a bar for every rack visit and every order."""

from functools import cache

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont, get_font
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from rmfs.plotting.plan.lanes import Bar, StationLanes

# Blue against orange, and light against dark: distinct with any colour vision, and in grey.
RACK, PICK, WAIT, OUTLINE = "#0b5c94", "#f0b04a", "#fcefd6", "#6b5326"
FONT, FONT_POINTS = "DejaVu Sans Mono", 7
CHARACTER_INCHES = 0.61 * FONT_POINTS / 72
LANE_INCHES, GAP_INCHES, STATION_GAP = 0.22, 0.03, 0.7
MAX_INCHES, MAX_LABELS = 16, 1000
MARGINS = {"left": 1.2, "right": 0.25, "bottom": 0.55, "top": 0.8}

Placed = list[tuple[float, Bar]]
"""Bars, each with the height of its lane."""


def draw_bars(stations: dict[int, StationLanes], rounds: int) -> Figure:
    """Stations from top to bottom. An id is written where it fits its bar."""
    racks: Placed = []
    orders: Placed = []
    picks: Placed = []
    names: dict[float, str] = {}
    y = 0.0
    for number, lanes in stations.items():
        names[y] = f"Station {number + 1}"
        racks += [(y, bar) for bar in lanes.racks]
        for slot in sorted(lanes.orders):
            y += 1
            names[y] = f"slot {slot + 1}"
            orders += [(y, bar) for bar in lanes.orders[slot]]
            picks += [(y, bar) for bar in lanes.picks[slot]]
        y += 1 + STATION_GAP

    longest = max(len(bar.label) for _, bar in racks + orders)
    width = min(max(rounds * (min(longest, 20) + 2) * CHARACTER_INCHES, 5.5), MAX_INCHES)
    figure, axes = _canvas(width, min(y * LANE_INCHES, MAX_INCHES))
    inset = GAP_INCHES / 2 * rounds / width
    _rectangles(axes, racks, inset, facecolor=RACK)
    _rectangles(axes, orders, inset, facecolor=WAIT)
    _rectangles(axes, picks, inset, facecolor=PICK)
    _rectangles(axes, orders, inset, edgecolor=OUTLINE)
    _write_ids(axes, racks, width / rounds, "white")
    _write_ids(axes, orders, width / rounds, "black")
    _name_axes(axes, names, rounds)
    return figure


def _canvas(width: float, height: float) -> tuple[Figure, Axes]:
    """Axes of a known size in inches, so that it is known which ids fit."""
    across = MARGINS["left"] + width + MARGINS["right"]
    down = MARGINS["top"] + height + MARGINS["bottom"]
    figure = Figure(figsize=(across, down), dpi=150)
    box = MARGINS["left"] / across, MARGINS["bottom"] / down, width / across, height / down
    return figure, figure.add_axes(box)


def _rectangles(
    axes: Axes, bars: Placed, inset: float, *, facecolor: str = "none", edgecolor: str = "none"
) -> None:
    corners = []
    for y, bar in bars:
        left, right = bar.first - 0.5 + inset, bar.last + 0.5 - inset
        top, bottom = y - 0.41, y + 0.41
        corners.append([(left, top), (right, top), (right, bottom), (left, bottom)])
    shapes = PolyCollection(corners, facecolor=facecolor, edgecolor=edgecolor, linewidth=0.6)
    axes.add_collection(shapes, autolim=False)


def _write_ids(axes: Axes, bars: Placed, round_inches: float, colour: str) -> None:
    fitting = []
    for y, bar in bars:
        room = int((bar.last - bar.first + 1) * round_inches / CHARACTER_INCHES - 0.5)
        if text := _shortened(bar.label, room):
            fitting.append(((bar.first + bar.last) / 2, y, text))
    for x, y, text in fitting if len(fitting) <= MAX_LABELS else []:
        label = axes.text(x, y, text, color=colour, ha="center", va="center_baseline")
        label.set(fontfamily=FONT, fontsize=FONT_POINTS, parse_math=False, usetex=False)


def _shortened(label: str, room: int) -> str:
    """Ids tend to differ at their end, so that is kept. What the font lacks becomes a box."""
    if len(label) > room:
        label = "…" + label[1 - room :] if room >= 4 else ""
    return "".join(c if c.isprintable() and ord(c) in _glyphs() else "□" for c in label)


@cache
def _glyphs() -> frozenset[int]:
    return frozenset(get_font(findfont(FONT)).get_charmap())


def _name_axes(axes: Axes, names: dict[float, str], rounds: int) -> None:
    axes.set(xlim=(0.45, rounds + 0.55), ylim=(max(names) + 0.7, -0.7), xlabel="Round")
    axes.xaxis.set_major_locator(MaxNLocator(20, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    axes.set_yticks(list(names), list(names.values()), fontsize=8)
    for label in axes.get_yticklabels():
        label.set_fontweight("bold" if label.get_text().startswith("Station") else "normal")
    axes.tick_params(axis="y", length=0)
    axes.grid(visible=False)
    axes.spines[["left", "right", "top"]].set_visible(False)
    meanings = {RACK: "Rack at the station", PICK: "Order is served", WAIT: "Order waits"}
    axes.legend(
        handles=[Patch(facecolor=colour, label=text) for colour, text in meanings.items()],
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=3,
        frameon=False,
        fontsize=9,
    )
