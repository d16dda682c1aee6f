"""Figures of several panels, and their bytes. pyplot and its global state are never used."""

import io
import math
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

_DPI = 200
_PIXELS_PER_INCH = 110  # in the report


class RenderedFigure(NamedTuple):
    """A finished figure, with its width on a page in pixels."""

    name: str
    caption: str
    width: int
    png: bytes
    pdf: bytes


def panels(
    count: int, size: tuple[float, float] | None = None, across: int | None = None, **share: Any
) -> tuple[Figure, list[Axes]]:
    """A figure with this many axes, in rows. ``size`` is that of one panel, in inches."""
    across = across or (count if count < 4 else 2 if count == 4 else 3)
    down = math.ceil(count / across)
    width, height = size or ((5.6, 3.5) if count == 1 else (3.6, 2.7))
    figure = Figure(figsize=(across * width, down * height + 0.4), dpi=_DPI, layout="constrained")
    FigureCanvasAgg(figure)
    axes = list(figure.subplots(down, across, squeeze=False, **share).flat)
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def finish(figure: Figure, name: str, caption: str) -> RenderedFigure:
    """Give the panels one legend, and render."""
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries |= {**dict(zip(labels, handles, strict=True)), **entries}
        if legend := ax.get_legend():
            legend.remove()
    if entries:
        widths = [0.45 + 0.07 * len(entry) for entry in entries]  # inches, roughly
        in_one_row = sum(widths) < figure.get_figwidth()
        figure.legend(
            entries.values(),
            entries.keys(),
            loc="outside upper center",
            ncols=len(entries) if in_one_row else max(1, int(figure.get_figwidth() / max(widths))),
            frameon=False,
            fontsize=9,
            columnspacing=1.0,
            handletextpad=0.4,
        )
    # Laying out once, and not again for each format, saves a third of the time.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    png, pdf = io.BytesIO(), io.BytesIO()
    figure.savefig(png, format="png", dpi=_DPI, pil_kwargs={"compress_level": 3})
    figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    width = round(figure.get_figwidth() * _PIXELS_PER_INCH)
    return RenderedFigure(name, caption, width, png.getvalue(), pdf.getvalue())


def name_outer_axes(axes: list[Axes]) -> None:
    """Keep the names of y on the left of the grid, and those of x at its foot."""
    specs = [(ax, spec) for ax in axes if (spec := ax.get_subplotspec())]
    for index, (ax, spec) in enumerate(specs):
        if not spec.is_first_col():
            ax.set_ylabel("")
        if index + spec.get_geometry()[1] < len(specs):
            ax.set_xlabel("")
