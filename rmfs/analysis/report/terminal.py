"""The few lines that end a sweep in the terminal."""

import textwrap
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from rmfs.analysis.data.labels import number, one_line
from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.report.caveats import advice, alerts, assumptions, method_notes
from rmfs.analysis.report.contents import plan_facts
from rmfs.analysis.report.findings.all_findings import findings
from rmfs.analysis.report.findings.sentences import of_baseline
from rmfs.analysis.report.markup import as_text
from rmfs.analysis.report.tables.catalogue import importance_tables
from rmfs.analysis.report.tables.outcomes import against_baseline, result_columns, tradeoff_table
from rmfs.analysis.report.tables.tabular import Column, Table, columns, writer_for
from rmfs.analysis.stats.compute import Statistics

_MOST_ROWS = 40
_MOST_LONG_ROWS = 12
_MOST_SIDE_BY_SIDE = 6
_WIDTH = 100


def terminal_text(statistics: Statistics) -> str:
    """Alerts, the answer, a compact table, the other findings, the plan and the caveats.

    A single run has no table, and its plan comes first.
    """
    found, plan = findings(statistics), _facts(plan_facts(statistics))
    blocks = [bullets(alerts(statistics), "Warning: "), bullets(found.answer, "- ")]
    if statistics.is_single_run:
        blocks += [plan, bullets(found.details, "- ")]
    elif statistics.summary["n"].any():
        table = _table(statistics)
        blocks.append(f"{one_line(table.title)}\n{as_text(table, _MOST_ROWS)}")
        blocks += [bullets(found.details, "- "), plan]
    notes = [note for note in assumptions(statistics) if note not in statistics.about.announced]
    blocks.append(bullets([*notes, *method_notes(statistics)], "Note: "))
    if advised := advice(statistics):
        blocks.append(textwrap.fill(advised.text, _WIDTH))
        if advised.command:
            blocks[-1] += f"\n  {advised.command}"
    return "\n\n".join(filter(None, blocks))


def _facts(facts: Mapping[str, str]) -> str:
    width = max(map(len, facts), default=0) + 2
    lines = (bullets([fact], one_line(name).ljust(width)) for name, fact in facts.items())
    return "\n".join(lines)


def bullets(sentences: Iterable[str], mark: str) -> str:
    """Each sentence after the mark, wrapped to the width of a terminal."""
    wrapper = textwrap.TextWrapper(
        _WIDTH, mark, " " * len(mark), break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(wrapper.fill(one_line(sentence)) for sentence in sentences)


def _table(statistics: Statistics) -> Table:
    runs, summary = statistics.runs, statistics.summary
    if statistics.about.design:
        table = next(importance_tables(statistics))
        shown = [column for column in table.columns if column.key != "note"]
        return Table("", table.title, "", table.data, shown)
    if statistics.further:
        return tradeoff_table(statistics)
    if len(summary) > _MOST_LONG_ROWS and 1 < len(runs.methods) <= _MOST_SIDE_BY_SIDE:
        return _side_by_side(statistics)
    data = against_baseline(runs, summary, statistics.comparisons)
    companions = [f"mean_{name}" for name in _companions(runs) if name != runs.measure]
    keys = " ".join(["n mean sd ci_low ci_high improvement_pct p_t_holm", *companions])
    title = runs.names.axis(runs.measure)
    if statistics.is_replicated:
        title += f", with {runs.level} interval"
    if len(runs.methods) > 1:
        title += f"; improvement in percent {of_baseline(runs, runs.methods[0])}"
    return Table("", title, "", data, result_columns(runs, data, keys))


def _companions(runs: RunTable) -> list[str]:
    """The columns whose means a reader wants beside the measure."""
    if runs.has_due_times:
        return ["on_time_pct", "cycle_time_s", "seconds"]
    if "orders" in runs.rows or "instance" in runs.cells:
        return ["seconds", "makespan_s" if "robots" in runs.rows else "rounds"]
    return ["gap_pct", "seconds"] if runs.measure == "rack_moves" else ["seconds"]


def _side_by_side(statistics: Statistics) -> Table:
    """A row per cell and a column per method."""
    runs, best = statistics.runs, statistics.winners
    data = runs.cells.head(_MOST_ROWS).copy()
    starred = best["leader"][best["decided"]].reindex(data.index)
    shown = columns(runs, data, [])
    write = number if statistics.is_replicated else writer_for(statistics.summary["mean"])
    instances = statistics.ranking.instances[:: len(runs.methods)]
    if len(instances) and (known := instances["reference_from"] == "best known").any():
        data[" known"] = instances["reference"].where(known)
        shown.append(Column(" known", "Best known", writer_for(data[" known"])))
    for index, method in enumerate(runs.methods):
        rows = statistics.summary[index :: len(runs.methods)].head(_MOST_ROWS)
        cells = rows["mean"].map(write)
        if rows["sd"].notna().any():
            halves = (rows["ci_high"] - rows["mean"]).map(number)
            cells += " ± " + halves.str.rjust(halves.str.len().max())
        data[f" {index}"] = cells + np.where(starred == method, " *", "  ")
        shown.append(Column(f" {index}", f"{runs.name(method)}  ", str))
    title = runs.names.axis(runs.measure)
    if statistics.is_replicated:
        title += f": mean ± half its {runs.level} interval; * beats every other {runs.noun()}"
    if runs.failures.any():
        title += "; without the failed runs"
    # The rows past those shown only count towards "the first 40 of n".
    return Table("", title, "", pd.concat([data, runs.cells[_MOST_ROWS:]]), shown)
