"""The measure along one parameter: the paper's Figures 4 to 7."""

import warnings
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation

from rmfs.analysis.data.dimensions import is_numeric
from rmfs.analysis.data.labels import Names, label
from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.stats.compute import Statistics
from rmfs.model.errors import InputError, unknown
from rmfs.plotting.rendering import Drawn
from rmfs.plotting.results.x_axis import mark_crossovers, place_on_x
from rmfs.plotting.sheet import MOST_PANELS, Panels, Sheet, split
from rmfs.plotting.style import (
    GREY,
    INK,
    SMALL,
    appearance,
    labelled_styles,
    literal,
    log_scale,
    missing_glyphs_note,
    styled,
)

_MOST_MARKERS = 40
_PAGES = 3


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
    labels: Mapping[str, str] | None = None,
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
        labels: The names to show for columns and values, as in ``analysis.labels``.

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
    names = Names(labels or {})
    texts = [x, by, measure, *map(label, [*summary[x], *summary[by]]), *names.labels.values()]
    with appearance(texts) as missing:
        if missing:
            warnings.warn(missing_glyphs_note(missing), stacklevel=2)
        ax = styled(ax)
        draw_means(ax, summary, x, by, names, winners=winners, crossovers=crossovers, bound=bound)
        ax.set_ylabel(literal(names.axis(measure)), family=rcParams["font.family"])
        ax.legend(frameon=False)
    return ax


def axis_of(runs: RunTable) -> str | None:
    """The key along x. A numeric key that is compared is that if asked for, or if none other is."""
    if runs.compared != "strategy" and len(runs.methods) > 1:
        no_other = runs.x in (None, "strategy") and runs.options.x is None
        if runs.options.x == runs.compared or (no_other and is_numeric(runs.rows[runs.compared])):
            return runs.compared
    return runs.x


def draw(statistics: Statistics, name: str = "curves") -> Iterator[Drawn]:
    """A panel for each combination of the other dimensions, on as many pages as that takes."""
    runs, options = statistics.runs, statistics.runs.options
    x, by = str(axis_of(runs)), runs.compared
    winners, crossings = statistics.winners, _first_crossings(statistics)
    if x == runs.compared:
        # Stars and crossovers are between curves, so they need the methods to be the curves.
        by, winners, crossings = "strategy", winners[:0], crossings[:0]
    facets = [facet for facet in runs.dimensions if facet not in (x, by)]
    titles, tables, note = split(statistics.summary, facets, runs.names, most=MOST_PANELS * _PAGES)
    bound = options.bound and runs.measure == "rack_moves"
    for page, start in enumerate(range(0, len(tables), MOST_PANELS), start=1):
        shown = slice(start, start + MOST_PANELS)
        panels = Panels(titles[shown], tables[shown], note)
        across = _across(runs, facets, len(panels.tables))
        sheet = Sheet(options, panels, across=across, sharey=_are_alike(panels))
        for ax, rows in sheet:
            own = crossings[crossings.index.isin(rows.index)]
            draw_means(ax, rows, x, by, runs.names, winners=winners, crossovers=own, bound=bound)
            ax.set_ylabel(literal(runs.names.axis(runs.measure)))
        if note:
            sheet.figure.supxlabel(note.strip(), fontsize=SMALL)
        caption = _caption(statistics, x, winners, crossings)
        yield sheet.finish(name if page == 1 else f"{name}-{page}", caption)


def _first_crossings(statistics: Statistics) -> pd.DataFrame:
    """Those of the first two methods: lines for all pairs could not be told apart."""
    table, first = statistics.crossovers, statistics.runs.methods[:2]
    if table.empty:
        return table
    return table[table["method"].isin(first) & table["crossover"].notna()]


def _across(runs: RunTable, facets: list[str], count: int) -> int | None:
    """With several facets, a row of panels holds the values of the last, if those are few."""
    values = runs.dimensions[facets[-1]] if len(facets) > 1 else 0
    return values if 2 <= values <= 4 and count <= 4 * values else None


def _are_alike(panels: Panels) -> bool:
    """One scale makes panels comparable, unless it would flatten some of them."""
    tops = np.abs([rows["mean"].max() for rows in panels.tables if rows["n"].any()] or [1])
    return bool(tops.max() <= 2.5 * tops.min())


def _caption(statistics: Statistics, x: str, winners: pd.DataFrame, crossings: pd.DataFrame) -> str:
    runs = statistics.runs
    caption = f"Each run's {runs.phrase} by {runs.names.key(x)}."
    if statistics.is_replicated:
        caption = f"Mean {runs.phrase} by {runs.names.key(x)}, with {runs.level} intervals."
    if winners["decided"].any():
        caption += star_caption(runs)
    if len(crossings):
        pair = " and ".join(map(runs.name, runs.methods[:2]))
        caption += f" A dashed line marks where {pair} cross last."
        if crossings["ci_low"].notna().any():
            caption += (
                " The bar on it is the bootstrap interval; an arrow means that this reaches past "
                "the swept range."
            )
    return caption


def star_caption(runs: RunTable) -> str:
    """What a star means."""
    scope = " on the runs that finished" if runs.failures.any() else ""
    return (
        f" A star marks a {runs.noun()} that beats every other{scope} (paired t-test, "
        "Holm-corrected)."
    )


def draw_means(
    ax: Axes,
    summary: pd.DataFrame,
    x: str,
    by: str,
    names: Names,
    *,
    winners: pd.DataFrame | None = None,
    crossovers: pd.DataFrame | None = None,
    bound: bool = False,
) -> None:
    """One panel of `plot_curves`, without its legend and the name of y."""
    looks = labelled_styles(summary[by], lambda method: names.method(by, method))
    rows, numeric = place_on_x(ax, summary, x, names)
    if not numeric:
        order = rows[by].map({method: index for index, method in enumerate(looks)})
        rows["_at"] += (order.to_numpy() - (len(looks) - 1) / 2) * min(0.15, 0.7 / len(looks))
    for method, look in looks.items():
        (_line if numeric else _points)(ax, rows[rows[by] == method], look)
    if bound and "mean_lower_bound" in rows:
        _bound(ax, rows, x, numeric)
    if winners is not None and len(winners):
        _stars(ax, rows, by, winners[winners["decided"]], looks, numeric)
    if crossovers is not None and len(crossovers):
        mark_crossovers(ax, crossovers, rows["_at"], names if len(looks) > 2 else None)
    if x == "instance" and rows["mean"].max() > 30 * rows["mean"].min() > 0:
        log_scale(ax.yaxis, rows["mean"].max() / rows["mean"].min())
    ax.margins(y=0.09)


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
