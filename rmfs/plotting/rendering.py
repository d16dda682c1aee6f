"""From figures to the bytes of their files, in the style that the options ask for."""

import io
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.style
from matplotlib.figure import Figure

from rmfs.analysis.options import DEFAULTS, AnalysisOptions
from rmfs.plotting.fonts import installed_family
from rmfs.plotting.style import appearance, missing_glyphs_note

_PIXELS_PER_INCH = 110  # in the report, at the usual font size
# Without a date, the same results give the same bytes.
_SAVING: dict[str, dict[str, Any]] = {
    "png": {"pil_kwargs": {"compress_level": 3}},
    "pdf": {"metadata": {"CreationDate": None}},
    "svg": {"metadata": {"Date": None}},
}


class Drawn(NamedTuple):
    """A figure with the stem of its files and its caption."""

    name: str
    caption: str
    figure: Figure


class RenderedFigure(NamedTuple):
    """A finished figure: its files by format, and for the report a PNG and its width in pixels."""

    name: str
    caption: str
    width: int
    png: bytes
    files: dict[str, bytes]

    def write(self, out: Path) -> None:
        """Write its files into the folder ``figures`` of a results folder."""
        (out / "figures").mkdir(exist_ok=True)
        for kind, data in self.files.items():
            (out / "figures" / f"{self.name}.{kind}").write_bytes(data)


def render_all(
    figures: Iterable[Drawn], options: AnalysisOptions, texts: Iterable[str]
) -> tuple[list[RenderedFigure], list[str]]:
    """Draw and save figures, whatever the user's own matplotlib settings are.

    Args:
        figures: A generator, so that it draws under these options.
        options: The font, its size, the style and the formats.
        texts: All of a user's words that the figures may show, for which fonts must be found.

    Returns:
        The figures, and a note if no font has some of their characters.
    """
    # The salt fixes the names within an SVG file.
    settings: dict[str, Any] = {"svg.hashsalt": "rmfs", "font.size": options.font_size}
    if options.font:
        settings["font.family"] = [installed_family(options.font), "DejaVu Sans"]
    with (
        matplotlib.style.context(["default", settings]),
        appearance(texts, grey=options.style == "grey") as missing,
        warnings.catch_warnings(action="ignore"),
    ):
        rendered = [_render(drawn, options) for drawn in figures]
    return rendered, [missing_glyphs_note(missing)] if missing else []


def _render(drawn: Drawn, options: AnalysisOptions) -> RenderedFigure:
    figure = drawn.figure
    # Laying out once, and not again for each format, saves a third of the time.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)

    def saved(kind: str) -> bytes:
        buffer = io.BytesIO()
        figure.savefig(buffer, format=kind, dpi=figure.dpi, **_SAVING[kind])
        return buffer.getvalue()

    files = {kind: saved(kind) for kind in options.formats}
    png = files.get("png") or (saved("png") if options.report else b"")
    pixels = figure.get_figwidth() * _PIXELS_PER_INCH * DEFAULTS.font_size / options.font_size
    return RenderedFigure(drawn.name, drawn.caption, round(pixels), png, files)
