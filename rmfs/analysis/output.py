"""Write the whole analysis of a result table to a folder."""

from pathlib import Path

import pandas as pd

from rmfs.analysis.comparisons import compare
from rmfs.analysis.options import About, AnalysisOptions
from rmfs.analysis.results import write_csv
from rmfs.analysis.study import as_study
from rmfs.analysis.summary import summarize


def write_analysis(results: pd.DataFrame, out: Path, options: AnalysisOptions, about: About) -> str:
    """Write the statistics to ``out``, and return the text for the terminal."""
    study = as_study(results, options)
    out.mkdir(parents=True, exist_ok=True)
    summary = summarize(study)
    write_csv(summary, out / "summary.csv")
    write_csv(compare(study), out / "comparisons.csv")
    table = summary[[*study.cells, "strategy", "n", "mean", "sd"]].to_string(
        index=False, max_rows=40
    )
    return "\n".join([table, *about.notes])
