"""The report: one HTML file that needs no network."""

import json
from base64 import b64encode
from collections.abc import Iterator, Mapping, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from rmfs.analysis.data.dimensions import ranks
from rmfs.analysis.data.labels import label, phrase, place
from rmfs.analysis.report.caveats import advice, caveats
from rmfs.analysis.report.findings.overview import findings
from rmfs.analysis.report.tables import Table, detail_tables
from rmfs.analysis.statistics import Statistics
from rmfs.model.columns import PARAMETERS
from rmfs.model.errors import counted, listing

if TYPE_CHECKING:
    from rmfs.analysis.figures.rendering import RenderedFigure

_MOST_ROWS = 300


def render_report(
    statistics: Statistics, tables: Sequence[Table], figures: Sequence["RenderedFigure"]
) -> str:
    """The page, with these tables ahead of the detailed ones."""
    environment = Environment(
        loader=PackageLoader("rmfs.analysis.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["base64"] = lambda data: b64encode(data).decode()
    details = list(detail_tables(statistics))
    names = {table.name for table in details}
    return environment.get_template("report.html.j2").render(
        title=_title(statistics),
        scope=_scope(statistics),
        findings=findings(statistics),
        caveats=caveats(statistics),
        advice=advice(statistics),
        figures=figures,
        tables=[*(table for table in tables if table.name not in names), *details],
        rows=_rows,
        most_rows=_MOST_ROWS,
        provenance=list(_provenance(statistics.about.provenance, statistics.about.command)),
    )


def _title(statistics: Statistics) -> str:
    runs, design = statistics.runs, statistics.about.design
    along = design["keys"] if design else runs.dimensions
    subject = phrase(runs.options.measure)
    title = f"{listing(runs.methods, 4)}: {subject}" + (f" by {listing(along)}" if along else "")
    return runs.options.title or title


def _scope(statistics: Statistics) -> str:
    """The size of the sweep, and the parameters that it holds fixed."""
    runs = statistics.runs
    count, cells = counted(len(runs.rows), "run"), counted(len(runs.cells), "cell")
    fixed = [
        name
        for name in PARAMETERS
        if name in runs.rows and runs.rows[name].notna().all() and not ranks(runs.rows[name]).any()
    ]
    settings = f" Fixed: {place(fixed, [runs.rows[name][0] for name in fixed])}." if fixed else ""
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
