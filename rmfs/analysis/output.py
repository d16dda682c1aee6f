"""Write the whole analysis of a result table to a folder."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from rmfs.analysis.data.results import write_csv
from rmfs.analysis.options import About, AnalysisOptions
from rmfs.analysis.report.markup import as_latex, as_markdown
from rmfs.analysis.report.tables import Table, paper_tables
from rmfs.analysis.report.terminal import terminal_text
from rmfs.analysis.statistics import Statistics, analyze

_STATISTICS = ("summary", "comparisons", "winners", "crossovers", "variance", "sensitivity")


def write_analysis(results: pd.DataFrame, out: Path, options: AnalysisOptions, about: About) -> str:
    """Write statistics, tables, figures and the report, and return the text for the terminal."""
    if results.empty:
        return "There are no runs to analyse."
    statistics = analyze(results, options, about)
    out = Path(out)
    tables = list(paper_tables(statistics))
    _write_tables(statistics, tables, out)
    if options.figures or options.report:
        _write_pages(statistics, tables, out)
    return terminal_text(statistics)


def _write_tables(statistics: Statistics, tables: Iterable[Table], out: Path) -> None:
    folder = out / "tables"
    folder.mkdir(parents=True, exist_ok=True)
    for name in _STATISTICS:
        data = getattr(statistics, name)
        if len(data) or (name == "comparisons" and len(data.columns)):
            write_csv(data, out / f"{name}.csv")
    for table in tables:
        write_csv(
            table.data[[column.key for column in table.columns]], folder / f"{table.name}.csv"
        )
        (folder / f"{table.name}.md").write_text(as_markdown(table), encoding="utf-8")
        (folder / f"{table.name}.tex").write_text(as_latex(table), encoding="utf-8")


def _write_pages(statistics: Statistics, tables: list[Table], out: Path) -> None:
    # matplotlib and Jinja take longer to load than all the statistics take to compute.
    from rmfs.analysis.report.page import render_report

    figures = []
    if statistics.runs.options.figures:
        from rmfs.analysis.figures.selection import figures_of

        figures = list(figures_of(statistics))
    for rendered in figures:
        (out / "figures").mkdir(exist_ok=True)
        (out / "figures" / f"{rendered.name}.png").write_bytes(rendered.png)
        (out / "figures" / f"{rendered.name}.pdf").write_bytes(rendered.pdf)
    if statistics.runs.options.report:
        page = render_report(statistics, tables, figures)
        (out / "report.html").write_text(page, encoding="utf-8", errors="replace")
