"""What the variation in a grid is due to."""

from collections.abc import Iterator

import numpy as np

from rmfs.analysis.data.labels import number
from rmfs.analysis.stats.compute import Statistics
from rmfs.analysis.stats.variance import REST
from rmfs.plotting.rendering import Drawn
from rmfs.plotting.sheet import Sheet
from rmfs.plotting.style import GREY, SMALL, colour, name_rows

_MOST_TERMS = 12
_NOISE = {"rep": "Replication", REST: "Noise and the rest"}


def draw(statistics: Statistics) -> Iterator[Drawn]:
    """A bar per term. The smallest of many terms join the rest."""
    runs, shares = statistics.runs, statistics.variance
    if len(shares) < 2:
        return
    terms = shares["term"].where(np.arange(len(shares)) < _MOST_TERMS - 1, REST)
    bars = shares["share_pct"].groupby(terms, sort=False).sum()
    sheet = Sheet(runs.options, size=(5.6, 0.4 + 0.27 * len(bars)), grid="x", lists=True)
    (ax,) = sheet.axes
    colours = [GREY if term in _NOISE else colour(0) for term in bars.index]
    drawn = ax.barh(range(len(bars)), bars, color=colours, height=0.65)
    ax.bar_label(drawn, [f"{number(share, 1)}%" for share in bars], padding=3, fontsize=SMALL)

    def name(term: str) -> str:
        if " × " in term:
            return " × ".join(map(runs.names.key, term.split(" × ")))
        return _NOISE.get(term, runs.names.axis(term))

    name_rows(ax, [name(term) for term in bars.index])
    ax.set_xlabel("Share of the variance (%)")
    ax.margins(x=0.12)
    caption = f"What the variance of {runs.phrase} is due to, over the swept ranges."
    yield sheet.finish("variance", caption)
