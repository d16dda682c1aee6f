"""The measure along one parameter: the paper's Figures 4 to 7."""

import warnings

import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation

from rmfs.analysis.data.labels import label, method_name, words
from rmfs.model.errors import InputError, unknown
from rmfs.plotting.results.x_axis import mark_crossovers, place_on_x
from rmfs.plotting.style import (
    GREY,
    INK,
    appearance,
    literal,
    log_scale,
    missing_glyphs_note,
    styled,
    styles,
)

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
    by: str = "strategy",
) -> Axes:
    """Draw each strategy's mean and interval along ``x``. No file is written.

    Values of x that are not numbers get points side by side, since a line would imply an order.

    Args:
        summary: One panel's rows of the result of `summarize`.
        x: The dimension on the x axis.
        ax: Where to draw; by default on a new figure.
        measure: The column that was summarised, for the name of the y axis.
        winners: Rows of ``winners.csv``, indexed like the summary. Decided cells get a star.
        crossovers: Rows of the result of `crossovers`. Each gets a dashed line.
        bound: Whether to draw the lower bound.
        by: The column that tells the curves apart.

    Returns:
        The axes. Save them with ``ax.figure.savefig(path)``.

    Raises:
        InputError: If the summary lacks ``x`` or ``by``, or has rows of several panels.

    Examples:
        >>> import pandas as pd
        >>> import rmfs
        >>> runs = pd.DataFrame({"K": [1, 1, 2, 2], "rep": [0, 1, 0, 1], "strategy": "sim"})
        >>> summary = rmfs.summarize(runs.assign(rack_moves=[20, 22, 11, 12]))
        >>> ax = rmfs.plot_curves(summary, "K")
        >>> ax.get_ylabel()
        'Rack moves'
        >>> ax.figure.savefig("curves.png")
    """
    for name in (x, by):
        if name not in summary:
            raise unknown("column", name, summary.columns)
    if summary.duplicated([x, by]).any():
        raise InputError(f"The summary has more dimensions than {x}. Select one panel's rows.")
    with appearance([x, by, measure, *map(label, [*summary[x], *summary[by]])]) as missing:
        if missing:
            warnings.warn(missing_glyphs_note(missing), stacklevel=2)
        ax, looks = styled(ax), styles(summary[by])
        rows, numeric = place_on_x(ax, summary, x)
        if not numeric:
            order = rows[by].map({method: index for index, method in enumerate(looks)})
            rows["_at"] += (order.to_numpy() - (len(looks) - 1) / 2) * min(0.15, 0.7 / len(looks))
        for method, look in looks.items():
            name = literal(method_name(by, method), 40)
            (_line if numeric else _points)(ax, rows[rows[by] == method], {**look, "label": name})
        if bound and "mean_lower_bound" in rows:
            _bound(ax, rows, x, numeric)
        if winners is not None and len(winners):
            _stars(ax, rows, by, winners[winners["decided"]], looks, numeric)
        if crossovers is not None and len(crossovers):
            mark_crossovers(ax, crossovers, rows["_at"], len(looks) > 2)
        if x == "instance" and rows["mean"].max() > 30 * rows["mean"].min() > 0:
            log_scale(ax.yaxis, rows["mean"].max() / rows["mean"].min())
        ax.set_ylabel(literal(words(measure)), family=rcParams["font.family"])
        ax.margins(y=0.09)
        ax.legend(frameon=False)
    return ax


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


def _bound(ax: Axes, rows: pd.DataFrame, x: str, numeric: bool) -> None:
    # Each strategy reports a valid bound, so the highest is the best.
    cells = rows.groupby(x, sort=False, dropna=False).agg(
        {"_at": "mean", "mean_lower_bound": "max"}
    )
    look: dict = {"linestyle": (0, (1, 1.5))} if numeric else {"ls": "", "marker": "_", "ms": 20}
    ax.plot(*cells.to_numpy().T, color=GREY, label="Lower bound", zorder=1, **look)


def _stars(
    ax: Axes, rows: pd.DataFrame, by: str, decided: pd.DataFrame, looks: dict, numeric: bool
) -> None:
    """A star in the winner's colour: on the outer side of a curve, or beside a point."""
    won = rows[rows[by].to_numpy() == decided["leader"].reindex(rows.index).to_numpy()]
    if won.empty:
        return
    lowest = (won["mean"] <= rows.groupby(level=0)["mean"].min()[won.index]).all()
    right, up = (0, -0.11 if lowest else 0.11) if numeric else (0.11, 0)
    beside = ax.transData + ScaledTranslation(right, up, ax.figure.dpi_scale_trans)
    star: dict = {"marker": "*", "linestyle": "", "markersize": 8, "markeredgewidth": 0}
    for method, own in won.groupby(by, sort=False):
        ax.plot(own["_at"], own["mean"], color=looks[method]["color"], transform=beside, **star)
    ax.plot([], [], color=INK, label="Clear winner", **star)
