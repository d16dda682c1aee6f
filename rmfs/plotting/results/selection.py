"""The figures that suit what was swept."""

import warnings
from collections.abc import Iterator

import matplotlib.style

from rmfs.analysis.data.labels import label
from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.statistics import Statistics
from rmfs.plotting.fonts import installed_family
from rmfs.plotting.rendering import RenderedFigure
from rmfs.plotting.results import differences, fleet, means, performance, shares
from rmfs.plotting.style import appearance, missing_glyphs_note


def figures_of(statistics: Statistics) -> tuple[list[RenderedFigure], list[str]]:
    """Every figure that applies, and a note if no font has some of their characters.

    The user's matplotlib settings have no effect on them.
    """
    options = statistics.runs.options
    if not statistics.summary["n"].any():
        return [], []
    # Journals refuse Type 3 fonts. The salt fixes the names within an SVG file.
    settings = {"pdf.fonttype": 42, "svg.hashsalt": "rmfs", "font.size": options.font_size}
    if options.font:
        settings["font.family"] = [installed_family(options.font), "DejaVu Sans"]
    with (
        matplotlib.style.context(["default", settings]),
        appearance(_texts(statistics.runs), grey=options.style == "grey") as missing,
        warnings.catch_warnings(action="ignore"),
    ):
        return list(_figures(statistics)), [missing_glyphs_note(missing)] * bool(missing)


def _figures(statistics: Statistics) -> Iterator[RenderedFigure]:
    if statistics.about.design:
        yield from shares.sensitivity(statistics)
        return
    if statistics.is_single_run:
        yield from performance.convergence(statistics)
        return
    yield from performance.ranks(statistics)
    yield from performance.profile(statistics)
    kinds = [means.means, differences.differences]
    for kind in reversed(kinds) if differences.curves_overlap(statistics) else kinds:
        yield from kind(statistics)
    yield from fleet.busy_pickers(statistics)
    for other in statistics.secondary:
        yield from means.means(other, other.runs.options.measure)
    yield from performance.convergence(statistics)
    yield from differences.winner_maps(statistics)
    yield from shares.variance(statistics)
    yield from performance.quality_time(statistics)


def _texts(runs: RunTable) -> list[str]:
    """All of a user's words that a figure may show."""
    values = [label(value) for name in runs.dimensions for value in runs.cells[name].tolist()]
    names = [*runs.cells, runs.compared, runs.options.measure, runs.options.trace or ""]
    return [*names, *values, *map(label, runs.methods)]
