"""The few lines that end a sweep in the terminal."""

import textwrap
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from rmfs.analysis.data.labels import number, one_line, percent, words
from rmfs.analysis.report.caveats import advice, caveats
from rmfs.analysis.report.findings.all_findings import findings
from rmfs.analysis.report.markup import as_text
from rmfs.analysis.report.plan_facts import plan_facts
from rmfs.analysis.report.tables.catalogue import importance_tables
from rmfs.analysis.report.tables.outcomes import against_baseline, result_columns
from rmfs.analysis.report.tables.tabular import Column, Table, columns, writer_for
from rmfs.analysis.statistics import Statistics

_MOST_ROWS = 40
_MOST_LONG_ROWS = 12
_MOST_SIDE_BY_SIDE = 6
_WIDTH = 100


def terminal_text(statistics: Statistics) -> str:
    """Alerts, a compact table, the findings, the plan and the caveats; for one run, no table."""
    blocks = [_bullets(statistics.about.alerts, "Warning: ")]
    if statistics.summary["n"].any() and not statistics.is_single_run:
        table = _table(statistics)
        blocks.append(f"{one_line(table.title)}\n{as_text(table, _MOST_ROWS)}")
    told = [_bullets(findings(statistics), "- "), _facts(plan_facts(statistics))]
    blocks += reversed(told) if statistics.is_single_run else told
    blocks.append(_bullets(caveats(statistics), "Note: "))
    if found := advice(statistics):
        text, command = found
        blocks.append(textwrap.fill(text, _WIDTH) + (f"\n  {command}" if command else ""))
    return "\n\n".join(filter(None, blocks))


def _facts(facts: Mapping[str, str]) -> str:
    width = max(map(len, facts), default=0) + 2
    lines = (_bullets([fact], one_line(name).ljust(width)) for name, fact in facts.items())
    return "\n".join(lines)


def _bullets(sentences: Iterable[str], mark: str) -> str:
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
    if len(summary) > _MOST_LONG_ROWS and 1 < len(runs.methods) <= _MOST_SIDE_BY_SIDE:
        return _side_by_side(statistics)
    data = against_baseline(runs, summary, statistics.comparisons)
    keys = "n mean sd ci_low ci_high improvement_pct p_t_holm"
    if "orders" in runs.rows or "instance" in runs.cells:
        keys += " mean_seconds " + ("mean_makespan_s" if "robots" in runs.rows else "mean_rounds")
    else:
        keys += " mean_gap_pct" * (runs.options.measure == "rack_moves") + " mean_seconds"
    keys = keys.replace(f" mean_{runs.options.measure}", "")
    title = words(runs.options.measure)
    if statistics.is_replicated:
        title += f", with {percent(1 - runs.options.alpha)} interval"
    return Table("", title, "", data, result_columns(runs, data, keys))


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
    title = words(runs.options.measure)
    if statistics.is_replicated:
        level = percent(1 - runs.options.alpha)
        title += f": mean ± half its {level} interval; * beats every other {runs.noun()}"
    # The rows past those shown only count towards "the first 40 of n".
    return Table("", title, "", pd.concat([data, runs.cells[_MOST_ROWS:]]), shown)
