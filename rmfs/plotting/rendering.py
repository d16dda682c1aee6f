"""Figures of several panels, and their bytes. pyplot and its global state are never used."""

import io
import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from rmfs.analysis.data.dimensions import group_numbers
from rmfs.analysis.data.labels import place
from rmfs.analysis.options import DEFAULTS, AnalysisOptions
from rmfs.plotting.style import literal

MOST_PANELS = 12
_DPI, _PRINT_DPI = 200, 300
_PIXELS_PER_INCH = 110  # in the report, at the usual font size
_NARROWEST = 2.0  # inches of a panel, at the usual font size
# Without a date, the same results give the same bytes.
_SAVING: dict[str, dict[str, Any]] = {
    "png": {"pil_kwargs": {"compress_level": 3}},
    "pdf": {"metadata": {"CreationDate": None}},
    "svg": {"metadata": {"Date": None}},
}

_SIGNS = ("Cannot tell", "Identical", "Not tested", "Clear winner", "Crossover", "Lower bound")

Panel = tuple[str, pd.DataFrame]


class RenderedFigure(NamedTuple):
    """A finished figure: its files by format, and for the report a PNG and its width in pixels."""

    name: str
    caption: str
    width: int
    png: bytes
    files: dict[str, bytes]


def split(table: pd.DataFrame, names: list[str], most: int) -> tuple[list[Panel], str]:
    """The rows of the first panels with their titles, and a sentence if there are more."""
    numbers = group_numbers(table, names)
    parts = [table[numbers == panel] for panel in range(min(numbers.max() + 1, most))]
    titles = [place(names, [part[name].iloc[0] for name in names]) for part in parts]
    return list(zip(titles, parts, strict=True)), cut_note(most, numbers.max() + 1)


def cut_note(shown: int, count: int) -> str:
    """A sentence if not all panels are shown."""
    return f" Only the first {shown} of {count:,} panels are drawn." if count > shown else ""


def panels(
    options: AnalysisOptions,
    count: int,
    size: tuple[float, float] | None = None,
    across: int | None = None,
    *,
    lists: bool = False,
    **share: Any,
) -> tuple[Figure, list[Axes]]:
    """A figure with this many axes, in rows.

    Args:
        options: The width of the figure, if it is fixed, and the font size.
        count: The number of axes.
        size: That of one panel in inches, at the usual font size and with no fixed width.
        across: The most panels in a row.
        lists: Whether the panels hold rows of text, and so keep their height at any width.
        **share: ``sharex`` and ``sharey``.
    """
    scale = options.font_size / DEFAULTS.font_size
    across = across or (count if count < 4 else 2 if count == 4 else 3)
    width, height = scale * np.array(size or ((5.6, 3.5) if count == 1 else (3.6, 2.7)))
    if total := options.width_inches:
        across = max(1, min(across, int(total / max(_NARROWEST * scale, 0.55 * width))))
        height *= 1 if lists else np.clip(total / across / width, 0.8, 1.3)
        width = total / across
    down = math.ceil(count / across)
    inches = across * width, down * height + 0.4 * scale
    figure = Figure(figsize=inches, dpi=_PRINT_DPI if total else _DPI, layout="constrained")
    FigureCanvasAgg(figure)
    axes = list(figure.subplots(down, across, squeeze=False, **share).flat)
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def set_title(ax: Axes, text: str) -> None:
    """Title a panel, on several lines if need be."""
    lines = text.replace(", ", "\n") if len(text) > _characters_across(ax) else text
    most = max(20, _characters_across(ax))
    ax.set_title("\n".join(literal(line, most) for line in lines.split("\n")), fontsize="medium")


def _characters_across(ax: Axes) -> int:
    spec = ax.get_subplotspec()
    inches = ax.figure.bbox.width / ax.figure.dpi / (spec.get_geometry()[1] if spec else 1)
    return int(115 * inches / float(ax.xaxis.label.get_fontsize()))


def name_outer_axes(axes: list[Axes]) -> None:
    """Keep the names of y on the left of the grid, and those of x at its foot."""
    specs = [(ax, spec) for ax in axes if (spec := ax.get_subplotspec())]
    for index, (ax, spec) in enumerate(specs):
        if not spec.is_first_col():
            ax.set_ylabel("")
        if index + spec.get_geometry()[1] < len(specs):
            ax.set_xlabel("")


def finish(options: AnalysisOptions, figure: Figure, name: str, caption: str) -> RenderedFigure:
    """Give the panels one legend, and render."""
    _one_legend(figure, options.font_size)
    # Laying out once, and not again for each format, saves a third of the time.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    saved = {}
    for kind in dict.fromkeys([*options.formats, *["png"] * options.report]):
        figure.savefig(buffer := io.BytesIO(), format=kind, dpi=figure.dpi, **_SAVING[kind])
        saved[kind] = buffer.getvalue()
    pixels = round(
        figure.get_figwidth() * _PIXELS_PER_INCH * DEFAULTS.font_size / options.font_size
    )
    files = {kind: saved[kind] for kind in options.formats}
    return RenderedFigure(name, caption, pixels, saved.get("png", b""), files)


def _one_legend(figure: Figure, font_size: float) -> None:
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries |= {text: h for text, h in zip(labels, handles, strict=True) if text not in entries}
        if legend := ax.get_legend():
            legend.remove()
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
