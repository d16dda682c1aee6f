"""How methods, axes and users' text look in every figure."""

import contextlib
import logging
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from typing import Any, NamedTuple

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator, StrMethodFormatter

from rmfs.analysis.data.labels import one_line
from rmfs.model.errors import listing
from rmfs.plotting.fonts import has_cff_outlines, with_fallbacks

INK, GREY, FAINT = "#222222", "#6b6b6b", "#e6e6e6"
SMALL = "small"

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#000000", "#56B4E9")
_GREYS = ("#000000", "#808080", "#404040")
_MARKERS = "osD^vPX<>h"
_LINES = ["-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (7, 2)), (0, (2, 1))]
_USUAL = ("sim", "assoc", "joint", "fcfs", "podmatch", "exact", "greedy")

Looks = dict[Any, dict[str, Any]]


class _Appearance(NamedTuple):
    colours: tuple[str, ...]
    missing: frozenset[str]


_appearance: ContextVar[_Appearance | None] = ContextVar("appearance", default=None)


@contextlib.contextmanager
def appearance(texts: Iterable[str], *, grey: bool = False) -> Iterator[frozenset[str]]:
    """Draw in colour or grey, with fonts for these texts. Yields the characters that none has.

    Within another such block, the outer one holds and nothing is yielded.
    """
    if _appearance.get():
        yield frozenset()
        return
    # Embedding a font logs a hundred lines at INFO, which is the level that Hydra shows. A
    # fallback font that has no regular weight logs a warning for each text.
    for logger in ("fontTools", "matplotlib.font_manager"):
        logging.getLogger(logger).setLevel(logging.ERROR)
    families, missing = with_fallbacks(matplotlib.rcParams["font.family"], texts)
    # Journals refuse Type 3 fonts, but Type 42 is for TrueType: some viewers show nothing for a
    # font with other outlines, as most Chinese fonts have.
    font_type = 3 if any(map(has_cff_outlines, families)) else 42
    token = _appearance.set(_Appearance(_GREYS if grey else _COLOURS, frozenset(missing)))
    try:
        with matplotlib.rc_context({"font.family": families, "pdf.fonttype": font_type}):
            yield frozenset(missing)
    finally:
        _appearance.reset(token)


def missing_glyphs_note(characters: Iterable[str]) -> str:
    """The one warning about characters that no font has."""
    return (
        f"No installed font has {listing(sorted(characters), 5)}, so figures show code points "
        "such as U+4ED3 in their place. Install one that does, such as Noto Sans CJK."
    )


def colour(slot: int) -> str:
    """The colour, or the grey, with this number."""
    colours = current.colours if (current := _appearance.get()) else _COLOURS
    return colours[slot % len(colours)]


def styles(methods: Iterable[Any]) -> Looks:
    """A colour, marker and line for each. Our own strategies look the same in every figure."""
    names = list(dict.fromkeys(methods))
    taken = {name: _USUAL.index(name) for name in names if name in _USUAL}
    free = (slot for slot in range(len(names) + len(_USUAL)) if slot not in taken.values())
    slots = {name: taken[name] if name in taken else next(free) for name in names}
    return {
        name: {
            "color": colour(slot),
            "marker": _MARKERS[slot % len(_MARKERS)],
            "linestyle": _LINES[slot % len(_LINES)],
        }
        for name, slot in slots.items()
    }


def labelled_styles(methods: Iterable[Any], name: Callable[[Any], str]) -> Looks:
    """The `styles`, each with the method's name for the legend."""
    looks = styles(methods)
    return {method: {**looks[method], "label": literal(name(method), 40)} for method in looks}


def literal(text: object, most: int = 60) -> str:
    """Text that matplotlib shows as it is, cut in the middle if it would crowd out the plot."""
    shown = one_line(str(text))
    if (current := _appearance.get()) and current.missing:
        shown = "".join(f"U+{ord(c):04X} " if c in current.missing else c for c in shown).rstrip()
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


def log_scale(axis: Any, ratio: float) -> None:
    """A log scale with plain numbers, for values whose largest is ``ratio`` times their least."""
    axis.axes.set(**{f"{axis.axis_name}scale": "log"})
    steps = (1,) if ratio > 500 else (1, 3) if ratio > 12 else (1, 1.5, 2, 3, 5)
    axis.set_major_locator(LogLocator(subs=steps))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(StrMethodFormatter("{x:g}"))


def _room(ax: Axes) -> float:
    """About how many characters of small text fit side by side along x."""
    points = 72 * ax.bbox.width / ax.figure.dpi
    return float(points / (0.6 * matplotlib.rcParams["font.size"]))


def name_rows(ax: Axes, names: list[str]) -> None:
    """Label the positions 0, 1, … of y, from the top down."""
    most = max(16, min(40, int(0.8 * _room(ax))))
    ax.set_yticks(range(len(names)), [literal(name, most) for name in names])
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)


def name_ticks(axis: Any, names: list[str], most: int = 20) -> None:
    """Label the positions 0, 1, …; every few if there are many, and slanted if they are long."""
    step = -(-len(names) // most)
    shown = [literal(name, 28) for name in names[::step]]
    crowded = axis.axis_name == "x" and len(shown) * max(map(len, shown)) > _room(axis.axes)
    slant = {"rotation": 30, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    family = matplotlib.rcParams["font.family"]
    axis.set_ticks(range(0, len(names), step), shown, family=family, **slant)
