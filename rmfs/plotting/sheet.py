"""A figure of several panels with one legend. pyplot and its global state are never used."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from rmfs.analysis.data.dimensions import group_numbers
from rmfs.analysis.data.labels import Names
from rmfs.analysis.options import DEFAULTS, AnalysisOptions
from rmfs.plotting.rendering import Drawn
from rmfs.plotting.style import literal, styled

MOST_PANELS = 12
_DPI, _PRINT_DPI = 200, 300
_NARROWEST = 2.0  # inches of a panel, at the usual font size
_SIGNS = (
    *("Cannot tell", "Equivalent", "Identical", "Not tested"),
    *("Clear winner", "Crossover", "Lower bound"),
)


class Panels(NamedTuple):
    """The title and the rows of each panel, and a sentence if there were too many to draw."""

    titles: Sequence[str]
    tables: Sequence[pd.DataFrame]
    note: str = ""


_ONE_PANEL = Panels([""], [pd.DataFrame()])


def split(
    table: pd.DataFrame,
    keys: list[str],
    names: Names,
    *,
    headings: Sequence[str] | None = None,
    most: int = MOST_PANELS,
) -> Panels:
    """A panel per combination of these keys, and within it per heading, if each row has one."""
    if headings is None:
        headings = [""] * len(table)
    heading_numbers, texts = pd.factorize(np.array(headings, dtype=object))
    numbers = group_numbers(table.assign(_heading=heading_numbers), [*keys, "_heading"])
    titles, tables, count = [], [], numbers.max() + 1
    for first in np.unique(numbers, return_index=True)[1][:most]:
        place = names.place(keys, {key: table[key].iloc[first] for key in keys})
        titles.append(", ".join(filter(None, [texts[heading_numbers[first]], place])))
        tables.append(table[numbers == numbers[first]])
    if count > most:
        return Panels(titles, tables, f" Only the first {most} of {count:,} panels are drawn.")
    return Panels(titles, tables)


class Sheet:
    """Axes in rows. Iterating gives each panel's axes and rows.

    Args:
        options: The width of the figure, if it is fixed, and the font size.
        panels: What to draw; by default one panel without a title.
        size: That of one panel in inches, at the usual font size and with no fixed width.
        across: The most panels in a row.
        grid: The axis that gets grid lines: ``x``, ``y``, ``both`` or None.
        lists: Whether the panels hold rows of text, and so keep their height at any width.
        **share: ``sharex`` and ``sharey``.
    """

    def __init__(
        self,
        options: AnalysisOptions,
        panels: Panels = _ONE_PANEL,
        *,
        size: tuple[float, float] | None = None,
        across: int | None = None,
        grid: str | None = "y",
        lists: bool = False,
        **share: Any,
    ) -> None:
        self._panels, self._font_size = panels, options.font_size
        count, scale = len(panels.titles), options.font_size / DEFAULTS.font_size
        across = min(count, across or (2 if count == 4 else 3))
        width, height = scale * np.array(size or ((5.6, 3.5) if count == 1 else (3.6, 2.7)))
        if total := options.width_inches:
            across = max(1, min(across, int(total / max(_NARROWEST * scale, 0.55 * width))))
            if not lists:
                height *= np.clip(total / across / width, 0.8, 1.3)
            width = total / across
        down = math.ceil(count / across)
        inches = across * width, down * height + 0.4 * scale
        self.figure = Figure(inches, dpi=_PRINT_DPI if total else _DPI, layout="constrained")
        FigureCanvasAgg(self.figure)
        axes = list(self.figure.subplots(down, across, squeeze=False, **share).flat)
        for spare in axes[count:]:
            spare.remove()
        self.axes: list[Axes] = [styled(ax, grid) for ax in axes[:count]]
        self._across = across
        for ax, title in zip(self.axes, panels.titles, strict=True):
            _set_title(ax, title, characters=int(115 * width / options.font_size))

    def __iter__(self) -> Iterator[tuple[Axes, pd.DataFrame]]:
        return zip(self.axes, self._panels.tables, strict=True)

    def finish(self, name: str, caption: str) -> Drawn:
        """Give the panels one legend, and name an axis only where its neighbour does not."""
        for index, ax in enumerate(self.axes):
            if index % self._across:
                ax.set_ylabel("")
            below = self.axes[index + self._across :][:1]
            if below and below[0].get_xlabel() == ax.get_xlabel():
                ax.set_xlabel("")
        _one_legend(self.figure, self._font_size)
        return Drawn(name, caption + self._panels.note, self.figure)


def _set_title(ax: Axes, text: str, characters: int) -> None:
    """On several lines, if the panel has no room for so many characters."""
    lines = text.split(", ") if len(text) > characters else [text]
    ax.set_title("\n".join(literal(line, max(20, characters)) for line in lines), fontsize="medium")


def _one_legend(figure: Figure, font_size: float) -> None:
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        for handle, text in zip(*ax.get_legend_handles_labels(), strict=True):
            entries.setdefault(text, handle)
    if not entries:
        return
    # Methods come first, whichever panel first shows them.
    entries = dict(sorted(entries.items(), key=lambda entry: entry[0] in _SIGNS))
    # In inches, roughly. A character beyond ASCII may be twice as wide.
    widths = [font_size * (0.045 + 0.007 * len(text.encode("gbk", "replace"))) for text in entries]
    room = figure.get_figwidth()
    across = len(entries) if sum(widths) < room else max(1, int(room / max(widths)))
    figure.legend(
        entries.values(),
        entries.keys(),
        loc="outside upper center",
        ncols=across,
        frameon=False,
        fontsize=0.9 * font_size,
        columnspacing=1.0,
        handletextpad=0.4,
    )
    more_rows = math.ceil(len(entries) / across) - 1
    figure.set_figheight(figure.get_figheight() + 0.02 * font_size * more_rows)
