"""Write the whole analysis of a result table to a folder."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from rmfs.analysis.data.results import write_csv
from rmfs.analysis.options import About, AnalysisOptions
from rmfs.analysis.report.contents import contents
from rmfs.analysis.report.latex import as_latex
from rmfs.analysis.report.markup import as_markdown
from rmfs.analysis.report.page import render
from rmfs.analysis.report.tables.catalogue import paper_tables, report_tables
from rmfs.analysis.report.tables.tabular import Table
from rmfs.analysis.report.terminal import terminal_text
from rmfs.analysis.stats.compute import Statistics, analyze

if TYPE_CHECKING:
    from rmfs.plotting.rendering import RenderedFigure


def write_analysis(results: pd.DataFrame, out: Path, options: AnalysisOptions, about: About) -> str:
    """Write statistics, tables, figures and the report, and return the text for the terminal.

    Raises:
        InputError: If the table does not suit the options.
    """
    if results.empty:
        return "There are no runs to analyse."
    statistics, out = analyze(results, options, about), Path(out)
    tables = paper_tables(statistics)
    _write_tables(statistics, tables, out)
    figures, notes = _write_figures(statistics, out) if options.figures else ([], [])
    about = statistics.about
    statistics = replace(statistics, about=replace(about, notes=(*about.notes, *notes)))
    if options.report:
        page = render(contents(statistics, report_tables(statistics, tables), figures))
        (out / "report.html").write_text(page, encoding="utf-8", errors="replace")
    return terminal_text(statistics)


def _write_tables(statistics: Statistics, tables: Iterable[Table], out: Path) -> None:
    folder = out / "tables"
    folder.mkdir(parents=True, exist_ok=True)
    for name, data in statistics.files().items():
        write_csv(data, out / f"{name}.csv")
    for table in tables:
        write_csv(
            table.data[[column.key for column in table.columns]], folder / f"{table.name}.csv"
        )
        (folder / f"{table.name}.md").write_text(as_markdown(table), encoding="utf-8")
        (folder / f"{table.name}.tex").write_text(as_latex(table), encoding="utf-8")


def _write_figures(statistics: Statistics, out: Path) -> tuple[list["RenderedFigure"], list[str]]:
    """The figures, and what a reader should know of their fonts."""
    if statistics.is_single_run and statistics.convergence.curves.empty:
        return [], []
    # matplotlib takes longer to load than all the statistics take to compute.
    from rmfs.plotting.results.selection import figures_of

    figures, notes = figures_of(statistics)
    for figure in figures:
        figure.write(out)
    return figures, notes
