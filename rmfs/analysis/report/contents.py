"""What the report of a sweep holds. One run is no study: it is told as the facts of its plan."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from rmfs.analysis.data.dimensions import is_numeric, leading_columns, ranks
from rmfs.analysis.data.labels import label, number
from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.report.caveats import advice, alerts, assumptions, method_notes
from rmfs.analysis.report.findings.all_findings import findings, question
from rmfs.analysis.report.page import Page
from rmfs.analysis.report.tables.tabular import Table
from rmfs.analysis.stats.compute import Statistics
from rmfs.model.columns import BOOKKEEPING, PARAMETERS
from rmfs.model.errors import counted, listing

if TYPE_CHECKING:
    from rmfs.plotting.rendering import RenderedFigure

_MAIN = (
    *("on_time_pct", "cycle_time_s", "rack_moves", "lines_per_visit", "unfilled"),
    *("makespan_s", "orders_per_hour", "seconds"),
)


def contents(
    statistics: Statistics, tables: Sequence[Table], figures: Sequence["RenderedFigure"]
) -> Page:
    """The report, with these tables and figures."""
    about, found = statistics.about, findings(statistics)
    caveats, command = method_notes(statistics), None
    if advised := advice(statistics):
        caveats, command = [*caveats, advised.text], advised.command
    return Page(
        title=statistics.runs.options.title or _title(statistics),
        scope=_scope(statistics),
        alerts=alerts(statistics),
        question="" if statistics.is_single_run else question(statistics),
        answer=found.answer,
        assumptions=[*_premises(statistics), *assumptions(statistics)],
        findings=found.details,
        caveats=caveats,
        command=command,
        plan=plan_facts(statistics),
        plan_noun=_noun(statistics),
        plan_figures=[(path.read_bytes(), text) for path, text in about.plan_figures.items()],
        figures=figures,
        measures=_run_measures(statistics),
        tables=tables,
        provenance={**({"command": about.command} if about.command else {}), **about.provenance},
    )


def _noun(statistics: Statistics) -> str:
    return "shift" if statistics.runs.has("on_time_pct") else "plan"


def _title(statistics: Statistics) -> str:
    runs, design = statistics.runs, statistics.about.design
    if statistics.is_single_run:
        kind = _noun(statistics).capitalize()
        files = f" for {Path(str(runs.rows['orders'][0])).name}" if "orders" in runs.rows else ""
        return f"{kind}{files} by {runs.names.value('strategy', runs.rows['strategy'][0])}"
    subject = " and ".join(one.runs.phrase for one in statistics.asked)
    title = f"{listing(map(runs.name, runs.methods), 4)}: {subject}"
    if along := design["keys"] if design else runs.dimensions:
        title += f" by {listing(map(runs.names.key, along))}"
    return title


def _scope(statistics: Statistics) -> str:
    runs = statistics.runs
    if statistics.is_single_run:
        return _fixed(runs)
    replications = counted(runs.keys["rep"].nunique(), "replication")
    return (
        f"{counted(len(runs.rows), 'run')} in {counted(len(runs.cells), 'cell')}, {replications}."
    )


def _fixed(runs: RunTable) -> str:
    """The parameters that all runs share: ``N=100, R=50``."""
    keys = [name for name in leading_columns(runs.rows) if name in PARAMETERS or "." in name]
    keys = [name for name in keys if runs.rows[name].notna().all()]
    fixed = {name: runs.rows[name][0] for name in keys if not ranks(runs.rows[name]).any()}
    for name in fixed.keys() & {"orders", "racks", "history", "state", "floor.layout"}:
        fixed[name] = Path(str(fixed[name])).name
    return runs.names.place(fixed, fixed)


def _premises(statistics: Statistics) -> Iterator[str]:
    """What every answer rests on. The terminal leaves it out, below the command that says it."""
    runs = statistics.runs
    if statistics.is_single_run:
        return
    swept = [] if statistics.about.design else [_span(runs, name) for name in runs.dimensions]
    if settings := "; ".join(filter(None, [*swept, _fixed(runs)])):
        yield f"It holds for the settings that were run: {settings}."
    if not statistics.is_replicated:
        yield "Each setting was run once, so nothing shows how much a result varies."
    elif statistics.overall.empty or len(runs.cells) == 1:
        yield "Intervals and tests take the replications as independent, and their means as normal."
    else:
        yield (
            "Every cell counts the same in the overall verdict. Intervals and tests take the "
            "replications as independent, and their means as normal."
        )


def _span(runs: RunTable, name: str) -> str:
    """``K from 1 to 8``, or ``demand paper, sparse``."""
    column = runs.cells[name]
    if is_numeric(column) and runs.dimensions[name] > 2:
        return f"{runs.names.key(name)} from {label(column.min())} to {label(column.max())}"
    values = dict.fromkeys(runs.names.value(name, value) for value in column)
    return f"{runs.names.key(name)}={listing(values, 4)}"


def plan_facts(statistics: Statistics) -> dict[str, str]:
    """What the sweep says of its plan, or for a single run without that, its main results."""
    if statistics.about.plan or not statistics.is_single_run:
        return {str(name): str(fact) for name, fact in statistics.about.plan.items()}
    runs, names = statistics.runs, statistics.runs.names
    facts = {"Strategy": names.value("strategy", runs.rows["strategy"][0])}
    if runs.has("N"):
        facts["Orders"] = _amount(runs.values("N")[0])
    asked = [one.runs.measure for one in statistics.asked if one.runs.measure != "rack_moves"]
    for name in dict.fromkeys([*asked, *_MAIN]):
        if runs.has(name):
            facts[names.axis(name)] = _amount(runs.values(name)[0])
    if runs.has("rack_moves") and runs.has("optimal") and runs.values("optimal")[0]:
        facts[names.axis("rack_moves")] += " (proved optimal)"
    return facts


def _run_measures(statistics: Statistics) -> dict[str, str]:
    """Every result of a single run, the bound and users' metrics too."""
    runs, facts = statistics.runs, {}
    if not statistics.is_single_run:
        return {}
    for name in runs.rows.columns[runs.rows.columns.get_loc("rep") :]:
        value = runs.values(name)[0]
        if name in BOOKKEEPING or np.isnan(value):
            continue
        if name == "optimal":
            facts["Proved optimal"] = label(bool(value))
        else:
            facts[runs.names.axis(name)] = _amount(value)
    return facts


def _amount(value: float) -> str:
    return f"{value:,.0f}" if value % 1 == 0 or abs(value) >= 1000 else number(value)
