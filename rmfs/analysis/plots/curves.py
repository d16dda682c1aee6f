"""The measure along one parameter: the paper's Figures 4 to 7."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullLocator, StrMethodFormatter
from matplotlib.transforms import ScaledTranslation

from rmfs.analysis.data.dimensions import is_numeric, ranks
from rmfs.analysis.data.labels import label, words
from rmfs.analysis.plots.style import GREY, INK, literal, name_ticks, styled, styles
from rmfs.model.errors import InputError

_MOST_MARKERS = 40


def plot_curves(
    summary: pd.DataFrame,
    x: str,
    ax: Axes | None = None,
    *,
    measure: str = "rack_moves",
    winners: pd.DataFrame | None = None,
    crossovers: pd.DataFrame | None = None,
    bound: bool = False,
) -> Axes:
    """Each strategy's mean and interval along ``x``, from one panel's rows of a summary.

    The decided cells of ``winners`` get a star, and each of ``crossovers`` a dashed line.
    Values of x that are not numbers get points side by side, since a line would imply an order.
    """
    if summary.duplicated([x, "strategy"]).any():
        raise InputError(f"The summary has more dimensions than {x}. Select one panel's rows.")
    ax, looks, numeric = styled(ax), styles(summary["strategy"]), is_numeric(summary[x])
    rows = summary.assign(_at=summary[x] if numeric else ranks(summary[x]))
    rows = rows.sort_values("_at", kind="stable")
    if numeric:
        scale_x(ax, rows["_at"])
    else:
        name_ticks(ax.xaxis, [label(value) for value in rows.drop_duplicates("_at")[x]])
        ax.set_xlim(-0.5, rows["_at"].max() + 0.5)
        order = pd.Index(list(looks)).get_indexer(rows["strategy"])
        rows["_at"] += (order - (len(looks) - 1) / 2) * min(0.15, 0.7 / len(looks))
    for strategy, look in looks.items():
        draw = _line if numeric else _points
        draw(ax, rows[rows["strategy"] == strategy], {**look, "label": literal(strategy, 40)})
    if bound and "mean_lower_bound" in rows:
        _bound(ax, rows, numeric)
    if winners is not None and len(winners):
        _stars(ax, rows, winners[winners["decided"]], looks, numeric)
    if crossovers is not None and len(crossovers):
        _crossovers(ax, crossovers.dropna(subset="crossover"), rows["_at"], len(looks) > 2)
    ax.set(xlabel=literal(words(x)), ylabel=literal(words(measure)))
    ax.margins(y=0.09)
    ax.legend(frameon=False)
    return ax


def scale_x(ax: Axes, values: pd.Series) -> None:
    """Ticks at the swept values if they are few, on a log scale if they grow by factors."""
    xs = np.unique(values.to_numpy(dtype=float))
    if (
        len(xs) > 2
        and xs[0] > 0
        and xs[-1] / xs[0] >= 16
        and _unevenness(np.log(xs)) < _unevenness(xs)
    ):
        ax.set_xscale("log")
        ax.xaxis.set_minor_locator(NullLocator())
    elif (xs % 1 == 0).all():
        ax.xaxis.set_major_locator(MaxNLocator(nbins=8, integer=True, steps=[1, 2, 5, 10]))
    spaced = np.log(xs) if ax.get_xscale() == "log" else xs
    if len(xs) == 1 or (len(xs) <= 12 and np.diff(spaced).min() > np.ptp(spaced) / 14):
        ax.set_xticks(xs)
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:.10g}"))


def _unevenness(xs: np.ndarray) -> float:
    return np.diff(xs).max() / np.ptp(xs)


def _line(ax: Axes, rows: pd.DataFrame, look: dict) -> None:
    at, every = rows["_at"], -(-len(rows) // _MOST_MARKERS)
    band = {"color": look["color"], "alpha": 0.15, "linewidth": 0}
    ax.fill_between(at, rows["ci_low"], rows["ci_high"], rasterized=len(rows) > 1000, **band)
    # A band needs two neighbours, so a value that stands alone gets a bar.
    known = rows["ci_low"].notna()
    alone = rows[known & ~known.shift(1, fill_value=False) & ~known.shift(-1, fill_value=False)]
    if len(alone):
        ax.vlines(alone["_at"], alone["ci_low"], alone["ci_high"], color=look["color"])
    # Open markers let a curve show through another that coincides with it.
    ax.plot(at, rows["mean"], linewidth=1.4, markersize=4.5, mfc="none", markevery=every, **look)


def _points(ax: Axes, rows: pd.DataFrame, look: dict) -> None:
    ax.vlines(rows["_at"], rows["ci_low"], rows["ci_high"], color=look["color"], linewidth=1.4)
    ax.plot(rows["_at"], rows["mean"], markersize=5.5, **{**look, "linestyle": ""})


def _bound(ax: Axes, rows: pd.DataFrame, numeric: bool) -> None:
    # Each strategy reports a valid bound, so the highest is the best.
    cells = rows.groupby(level=0, sort=False).agg({"_at": "mean", "mean_lower_bound": "max"})
    look: dict = {"linestyle": (0, (1, 1.5))} if numeric else {"ls": "", "marker": "_", "ms": 20}
    ax.plot(*cells.to_numpy().T, color=GREY, label="Lower bound", zorder=1, **look)


def _stars(ax: Axes, rows: pd.DataFrame, decided: pd.DataFrame, looks: dict, numeric: bool) -> None:
    """A star in the winner's colour: on the outer side of a curve, or beside a point."""
    won = rows[rows["strategy"].to_numpy() == decided["leader"].reindex(rows.index).to_numpy()]
    if won.empty:
        return
    lowest = (won["mean"] <= rows.groupby(level=0)["mean"].min()[won.index]).all()
    right, up = (0, -0.11 if lowest else 0.11) if numeric else (0.11, 0)
    beside = ax.transData + ScaledTranslation(right, up, ax.figure.dpi_scale_trans)
    star: dict = {"marker": "*", "linestyle": "", "markersize": 8, "markeredgewidth": 0}
    for strategy, own in won.groupby("strategy"):
        ax.plot(own["_at"], own["mean"], color=looks[strategy]["color"], transform=beside, **star)
    ax.plot([], [], color=INK, label="Clear winner", **star)


def _crossovers(ax: Axes, crossings: pd.DataFrame, xs: pd.Series, named: bool) -> None:
    for row in crossings.to_dict("records"):
        name = literal(f"{row['baseline']} crosses {row['method']}") if named else "Crossover"
        ax.axvline(row["crossover"], color=INK, linestyle=(0, (4, 3)), lw=0.9, label=name)
        if pd.notna(row["ci_low"]) and len(crossings) == 1:
            ends = np.clip([row["ci_low"], row["ci_high"]], xs.min(), xs.max())
            top: dict = {"color": INK, "transform": ax.get_xaxis_transform(), "markersize": 5}
            ax.plot(ends, [0.97, 0.97], linewidth=0.9, **top)
            for end, key, arrow in zip(ends, ("ci_low", "ci_high"), "<>", strict=True):
                ax.plot(end, 0.97, marker=arrow if np.isinf(row[key]) else "|", **top)
