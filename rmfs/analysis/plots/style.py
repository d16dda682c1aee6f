"""How strategies, axes and users' text look in every figure."""

from collections.abc import Iterable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rmfs.analysis.report.markup import one_line

INK, GREY, FAINT = "#222222", "#6b6b6b", "#e6e6e6"
SMALL = 8.5

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#000000", "#56B4E9"]
_MARKERS = "osD^vPX<>h"
_LINES = ["-", "--", "-.", ":"]
_USUAL = ("sim", "assoc", "joint", "fcfs", "podmatch", "exact", "greedy")


def styles(strategies: Iterable[str]) -> dict[str, dict[str, Any]]:
    """A colour, marker and line for each. Our own strategies look the same in every figure."""
    names = list(dict.fromkeys(strategies))
    taken = {name: _USUAL.index(name) for name in names if name in _USUAL}
    free = (slot for slot in range(len(names) + len(_USUAL)) if slot not in taken.values())
    slots = {name: taken[name] if name in taken else next(free) for name in names}
    return {
        name: {
            "color": COLOURS[slot % len(COLOURS)],
            "marker": _MARKERS[slot % len(_MARKERS)],
            "linestyle": _LINES[slot % len(_LINES)],
        }
        for name, slot in slots.items()
    }


def literal(text: object, most: int = 60) -> str:
    """Text that matplotlib shows as it is, cut in the middle if it would crowd out the plot."""
    shown = one_line(str(text))
    if len(shown) > most:
        shown = f"{shown[: most // 2 - 1]}…{shown[-most // 2 :]}"
    # Dollars would start mathtext, and a legend skips labels that start with an underscore.
    return " " * shown.startswith("_") + shown.replace("$", r"\$")


def styled(ax: Axes | None, grid: Any = "y") -> Axes:
    """These axes, or those of a new figure, with a light frame and a grid on one axis."""
    ax = ax or Figure(figsize=(5.5, 3.8), layout="constrained").add_subplot()
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize=SMALL)
    ax.set_axisbelow(True)
    if grid:
        ax.grid(axis=grid, color=FAINT, linewidth=0.7)
    return ax


def name_ticks(axis: Any, names: list[str], most: int = 20) -> None:
    """Label the positions 0, 1, …; every few if there are many, and slanted if they are long."""
    step = -(-len(names) // most)
    shown = [literal(name, 28) for name in names[::step]]
    crowded = axis.axis_name == "x" and len(shown) * max(map(len, shown)) > 44
    slant = {"rotation": 30, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    axis.set_ticks(range(0, len(names), step), shown, **slant)
