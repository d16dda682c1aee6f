"""A search's findings for the terminal, and as a figure and a report."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from rmfs.analysis.options import AnalysisOptions
from rmfs.analysis.report.findings.search import Findings, with_bound, with_interval
from rmfs.analysis.report.markup import as_text
from rmfs.analysis.report.page import Page, render
from rmfs.analysis.report.tables.tabular import Column, Table, text
from rmfs.analysis.report.terminal import bullets

if TYPE_CHECKING:
    from rmfs.plotting.rendering import RenderedFigure


def search_text(findings: Findings) -> str:
    """The summary for the terminal."""
    blocks = [
        bullets(findings.alerts, "Warning: "),
        bullets([findings.question()], ""),
        bullets(findings.answer(), "- "),
    ]
    if findings.settings:
        blocks.append(as_text(_finalists(findings), len(findings.settings)))
        blocks.append(bullets([f"{findings.scope()} {findings.on_intervals()}"], ""))
    blocks.append(bullets(findings.caveats(), "Note: "))
    if findings.rerun:
        blocks.append(f"To run the best setting:\n  {findings.rerun}")
    return "\n\n".join(filter(None, blocks))


def write_search_report(
    findings: Findings, out: Path, options: AnalysisOptions, provenance: Mapping[str, Any]
) -> None:
    """Write the figure and report.html, as far as the options ask for them."""
    figures: list[RenderedFigure] = []
    on_fonts: list[str] = []
    if options.figures and findings.settings:
        from rmfs.plotting.results.finalists import figure_of

        figures, on_fonts = figure_of(findings, options)
    for figure in figures:
        figure.write(out)
    if not options.report:
        return
    caveats = list(on_fonts)
    if findings.rerun:
        caveats.append("To see the best setting's other measures, or to vary it, run best.yaml:")
    page = Page(
        title=options.title or f"Search: {findings.goal.formula.text}",
        scope=findings.scope(),
        alerts=findings.alerts,
        question=findings.question(),
        answer=findings.answer(),
        assumptions=findings.caveats(),
        caveats=caveats,
        command=findings.rerun,
        figures=figures,
        tables=[_finalists(findings)] if findings.settings else [],
        provenance=provenance,
    )
    (out / "report.html").write_text(render(page), encoding="utf-8", errors="replace")


def _finalists(findings: Findings) -> Table:
    goal, names = findings.goal, findings.names
    columns = [
        Column("setting", "Setting", text),
        Column("goal", names.axis(goal.formula.text), str),
    ]
    for requirement in dict.fromkeys(goal.requirements):
        limit = f"{requirement.relation}{requirement.limit:.12g}"
        columns.append(Column(f"{requirement}", names.axis(requirement.quantity.text), str))
        columns.append(Column(f"{requirement} met", limit, text))
    rows = []
    for finalist in findings.settings:
        row = {
            "setting": findings.name(finalist),
            "goal": with_interval(findings.goal_of(finalist)),
        }
        for requirement in goal.requirements:
            estimate = findings.estimate(finalist, requirement)
            row[f"{requirement}"] = with_bound(requirement, estimate)
            row[f"{requirement} met"] = "yes" if estimate.met else "no"
        rows.append(row)
    return Table("finalists", "The finalists", findings.on_intervals(), pd.DataFrame(rows), columns)
