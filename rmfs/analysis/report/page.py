"""The report: one HTML file that needs no network."""

import json
from base64 import b64encode
from collections.abc import Iterator, Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from rmfs.analysis.data.dimensions import leading_columns, ranks
from rmfs.analysis.data.labels import label, phrase, place
from rmfs.analysis.report.caveats import advice, caveats
from rmfs.analysis.report.findings.all_findings import findings
from rmfs.analysis.report.plan_facts import plan_facts, run_measures
from rmfs.analysis.report.tables.tabular import Table
from rmfs.analysis.statistics import Statistics
from rmfs.model.columns import PARAMETERS
from rmfs.model.errors import counted, listing

if TYPE_CHECKING:
    from rmfs.plotting.rendering import RenderedFigure

_MOST_ROWS = 300


def render_report(
    statistics: Statistics, tables: Sequence[Table], figures: Sequence["RenderedFigure"]
) -> str:
    """The page, with these tables and figures."""
    environment = Environment(
        loader=PackageLoader("rmfs.analysis.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["base64"] = lambda data: b64encode(data).decode()
    about = statistics.about
    return environment.get_template("report.html.j2").render(
        title=_title(statistics),
        scope=_scope(statistics),
        alerts=about.alerts,
        plan=plan_facts(statistics),
        plan_figures=[(path.read_bytes(), text) for path, text in about.plan_figures.items()],
        plan_first=statistics.is_single_run,
        measures=run_measures(statistics),
        findings=findings(statistics),
        caveats=caveats(statistics),
        advice=advice(statistics),
        figures=figures,
        tables=tables,
        rows=_rows,
        most_rows=_MOST_ROWS,
        provenance=list(_provenance(about.provenance, about.command)),
    )


def _title(statistics: Statistics) -> str:
    runs, design = statistics.runs, statistics.about.design
    along = design["keys"] if design else runs.dimensions
    subject = phrase(runs.options.measure)
    methods = listing(map(runs.name, runs.methods), 4)
    title = f"{methods}: {subject}" + (f" by {listing(along)}" if along else "")
    if statistics.is_single_run:
        files = f" for {Path(str(runs.rows['orders'][0])).name}" if "orders" in runs.rows else ""
        title = f"Plan{files} by {runs.rows['strategy'][0]}"
    return runs.options.title or title


def _scope(statistics: Statistics) -> str:
    """The size of the sweep, and the parameters that it holds fixed."""
    runs = statistics.runs
    count, cells = counted(len(runs.rows), "run"), counted(len(runs.cells), "cell")
    fixed = [
        name
        for name in leading_columns(runs.rows)
        if name in PARAMETERS and runs.rows[name].notna().all() and not ranks(runs.rows[name]).any()
    ]
    settings = f" Fixed: {place(fixed, [runs.rows[name][0] for name in fixed])}." if fixed else ""
    if statistics.is_single_run:
        return settings.removeprefix(" Fixed: ")
    return f"{count} in {cells}, {counted(runs.keys['rep'].nunique(), 'replication')}.{settings}"


def _rows(table: Table) -> Iterator[list[tuple[str, str, bool]]]:
    """For each cell its text, the number that it sorts by if any, and whether it is text."""
    for values, texts in zip(table.values(_MOST_ROWS), table.texts(_MOST_ROWS), strict=True):
        keys = [
            f"{float(value):.9g}".replace("inf", "Infinity")
            if isinstance(value, Real) and pd.notna(value)
            else ""
            for value in values
        ]
        yield list(zip(texts, keys, (column.is_text for column in table.columns), strict=True))


def _provenance(facts: Mapping[str, Any], command: str | None) -> Iterator[tuple[str, str]]:
    for name, value in {**({"command": command} if command else {}), **facts}.items():
        nested = isinstance(value, Mapping | list | tuple)
        yield (
            name,
            json.dumps(value, indent=2, default=str, ensure_ascii=False)
            if nested
            else label(value),
        )
