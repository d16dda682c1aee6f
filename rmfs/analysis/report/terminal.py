"""The few lines that end a sweep in the terminal."""

import textwrap

import numpy as np
import pandas as pd

from rmfs.analysis.data.labels import number, percent, words
from rmfs.analysis.report.caveats import advice, caveats
from rmfs.analysis.report.findings.overview import findings
from rmfs.analysis.report.markup import as_text, one_line
from rmfs.analysis.report.tables import Column, Table, against_baseline, columns, detail_tables
from rmfs.analysis.statistics import Statistics

_MOST_ROWS = 40
_MOST_LONG_ROWS = 12
_MOST_SIDE_BY_SIDE = 6
_WIDTH = 100


def terminal_text(statistics: Statistics) -> str:
    """A compact table, the findings and the caveats."""
    blocks = []
    if statistics.summary["n"].any():
        table = _table(statistics)
        blocks.append(f"{one_line(table.title)}\n{as_text(table, _MOST_ROWS)}")
    blocks += [_bullets(findings(statistics), "- "), _bullets(caveats(statistics), "Note: ")]
    if found := advice(statistics):
        text, command = found
        blocks.append(textwrap.fill(text, _WIDTH) + (f"\n  {command}" if command else ""))
    return "\n\n".join(filter(None, blocks))


def _bullets(sentences: list[str], mark: str) -> str:
    wrapper = textwrap.TextWrapper(
        _WIDTH, mark, " " * len(mark), break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(wrapper.fill(one_line(sentence)) for sentence in sentences)


def _table(statistics: Statistics) -> Table:
    runs, summary = statistics.runs, statistics.summary
    if statistics.about.design:
        table = next(detail_tables(statistics))
        shown = [column for column in table.columns if column.key != "note"]
        return Table("", table.title, "", table.data, shown)
    if len(summary) > _MOST_LONG_ROWS and 1 < len(runs.methods) <= _MOST_SIDE_BY_SIDE:
        return _side_by_side(statistics)
    data = against_baseline(runs, summary, statistics.comparisons)
    keys = "strategy n mean sd ci_low ci_high improvement_pct p_t_holm mean_gap_pct mean_seconds"
    keys += " mean_rounds" * ("orders" in runs.rows)
    title = words(runs.options.measure)
    if summary["sd"].notna().any():
        title += f", with {percent(1 - runs.options.alpha)} interval"
    return Table("", title, "", data, columns(runs, data, keys.split()))


def _side_by_side(statistics: Statistics) -> Table:
    """A row per cell and a column per strategy."""
    runs, best = statistics.runs, statistics.winners
    data = runs.cells.head(_MOST_ROWS).copy()
    starred = best["leader"][best["decided"]].reindex(data.index)
    shown = columns(runs, data, [])
    for index, strategy in enumerate(runs.methods):
        rows = statistics.summary[index :: len(runs.methods)].head(_MOST_ROWS)
        cells = rows["mean"].map(number)
        if rows["sd"].notna().any():
            halves = (rows["ci_high"] - rows["mean"]).map(number)
            cells += " ± " + halves.str.rjust(halves.str.len().max())
        data[f" {index}"] = cells + np.where(starred == strategy, " *", "  ")
        shown.append(Column(f" {index}", f"{strategy}  ", str))
    title = words(runs.options.measure)
    if statistics.summary["sd"].notna().any():
        level = percent(1 - runs.options.alpha)
        title += f": mean ± half its {level} interval; * beats every other strategy"
    # The rows past those shown only count towards "the first 40 of n".
    return Table("", title, "", pd.concat([data, runs.cells[_MOST_ROWS:]]), shown)
