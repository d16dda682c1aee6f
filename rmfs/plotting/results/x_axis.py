"""The axis of a swept key, and the crossovers on it."""

import numpy as np
import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullLocator, StrMethodFormatter

from rmfs.analysis.data.dimensions import is_numeric, ranks
from rmfs.analysis.data.labels import Names
from rmfs.plotting.style import INK, literal, name_ticks

_MOST_TICKS = 12
_LEAST_GAP = 1 / 14  # between two ticks, as a share of the axis


def place_on_x(ax: Axes, rows: pd.DataFrame, x: str, names: Names) -> tuple[pd.DataFrame, bool]:
    """Set the axis up. Return the sorted rows with their place ``_at``, and if x is numeric."""
    numeric = is_numeric(rows[x])
    rows = rows.assign(_at=rows[x] if numeric else ranks(rows[x])).sort_values("_at", kind="stable")
    if numeric:
        _scale(ax, np.unique(rows["_at"].to_numpy(dtype=float)))
    else:
        name_ticks(ax.xaxis, [names.value(x, value) for value in rows.drop_duplicates("_at")[x]])
        ax.set_xlim(-0.5, rows["_at"].max() + 0.5)
    ax.set_xlabel(literal(names.axis(x)), family=rcParams["font.family"])
    return rows, numeric


def _scale(ax: Axes, xs: np.ndarray) -> None:
    """Ticks at the swept values if they are few, on a log scale if they grow by factors."""
    spans_factors = len(xs) > 2 and xs[0] > 0 and xs[-1] / xs[0] >= 16
    if spans_factors and _unevenness(np.log(xs)) < _unevenness(xs):
        ax.set_xscale("log")
        ax.xaxis.set_minor_locator(NullLocator())
        ax.set_xticks(xs[_spread_out(np.log(xs))])
    elif len(xs) <= _MOST_TICKS and len(_spread_out(xs)) == len(xs):
        ax.set_xticks(xs)
    elif (xs % 1 == 0).all():
        ax.xaxis.set_major_locator(MaxNLocator(nbins=8, integer=True, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:.10g}"))


def _unevenness(xs: np.ndarray) -> float:
    return np.diff(xs).max() / np.ptp(xs)


def _spread_out(places: np.ndarray) -> list[int]:
    """The indices of those of these sorted places whose ticks would not touch."""
    kept, gap = [0], _LEAST_GAP * np.ptp(places)
    for index, place in enumerate(places):
        if place - places[kept[-1]] > gap:
            kept.append(index)
    return kept


def mark_crossovers(
    ax: Axes, crossings: pd.DataFrame, xs: pd.Series, names: Names | None = None
) -> None:
    """A dashed line at each crossover, and the interval of a single one along the top.

    With ``names``, the legend says which two curves cross.
    """
    crossings = crossings.dropna(subset="crossover")
    for row in crossings.to_dict("records"):
        name = "Crossover"
        if names:
            first, second = (names.value("strategy", row[key]) for key in ("baseline", "method"))
            name = literal(f"{first} crosses {second}")
        ax.axvline(row["crossover"], color=INK, linestyle=(0, (4, 3)), lw=0.9, label=name)
        if pd.notna(row["ci_low"]) and len(crossings) == 1:
            ends = np.clip([row["ci_low"], row["ci_high"]], xs.min(), xs.max())
            top: dict = {"color": INK, "transform": ax.get_xaxis_transform(), "markersize": 5}
            ax.plot(ends, [0.97, 0.97], linewidth=0.9, **top)
            for end, key, arrow in zip(ends, ("ci_low", "ci_high"), "<>", strict=True):
                ax.plot(end, 0.97, marker=arrow if np.isinf(row[key]) else "|", **top)
