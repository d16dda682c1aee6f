"""What matters most: shares of variance and sensitivity indices."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from rmfs.analysis.data.labels import number, words
from rmfs.analysis.stats.variance import REST
from rmfs.plotting.style import GREY, INK, SMALL, colour, name_rows, styled

MOST_TERMS = 12
_TERMS = {"rep": "Replication", REST: "Noise and the rest"}


def plot_variance(shares: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """A bar per term of ``variance_shares``. The smallest of many terms join the rest."""
    ax = styled(ax, grid="x")
    terms = shares["term"].where(np.arange(len(shares)) < MOST_TERMS - 1, REST)
    bars = shares["share_pct"].groupby(terms, sort=False).sum()
    colours = [GREY if term in _TERMS else colour(0) for term in bars.index]
    drawn = ax.barh(range(len(bars)), bars, color=colours, height=0.65)
    ax.bar_label(drawn, [f"{number(share, 1)}%" for share in bars], padding=3, fontsize=SMALL)
    name_rows(ax, [_TERMS.get(term, words(term)) for term in bars.index])
    ax.set_xlabel("Share of the variance (%)")
    ax.margins(x=0.12)
    return ax


def plot_sensitivity(indices: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """One strategy's rows of ``sensitivity_indices``, as bars with their intervals."""
    ax, sobol = styled(ax, grid="x"), "ST" in indices
    series = {"ST": "Total, with interactions", "S1": "First order, alone"}
    if not sobol:
        series = {"mu_star": "Mean absolute effect, μ*", "sigma": "SD of the effects, σ"}
    looks: list[dict] = [{"color": colour(0)}, {"color": colour(4), "hatch": "///"}]
    for shift, look, (key, name) in zip((-0.19, 0.19), looks, series.items(), strict=True):
        at = np.arange(len(indices)) + shift
        ax.barh(at, indices[key], height=0.36, edgecolor="white", linewidth=0, label=name, **look)
        if f"{key}_low" in indices:
            ax.hlines(at, indices[f"{key}_low"], indices[f"{key}_high"], color=INK, linewidth=1)
    name_rows(ax, [words(name) for name in indices["parameter"]])
    ax.set_xlabel("Sobol index (share of variance)" if sobol else "Effect over the whole range")
    ax.legend(frameon=False)
    return ax
