"""Tables in a real LaTeX, where one is installed."""

import shutil
import subprocess

import pytest

from rmfs.analysis.options import About, AnalysisOptions
from rmfs.analysis.report.latex import as_latex
from rmfs.analysis.report.tables.catalogue import paper_tables
from rmfs.analysis.stats.compute import analyze

NAMES = ("podmatch", "[a]_b&c", "*joint", "Wide " * 12, "M" * 40)


def latex_of(results):
    return [as_latex(table) for table in paper_tables(analyze(results, AnalysisOptions(), About()))]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="No pdflatex on PATH.")
def test_wide_and_long_tables_fit_an_article(grid, tmp_path):
    keys = {"ga.population": [30, 60], "demand": ["paper", "sparse"], "K": range(1, 7)}
    instances = [f"groceries-{size}000" for size in range(1, 7)]
    sweeps = grid(**keys), grid(NAMES), grid(NAMES, 2, instance=instances)
    body = "\n\\clearpage\n".join(text for results in sweeps for text in latex_of(results))
    (tmp_path / "a.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{body}\end{{document}}"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-draftmode", "a.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    assert "Overfull" not in done.stdout
    assert "too large" not in done.stdout


def test_a_table_that_is_cut_keeps_every_row(grid):
    (text,) = (text for text in latex_of(grid(K=range(50))) if "interval of rack moves" in text)
    assert text.count(r"\begin{table}") == 4
    assert text.count("& assoc") == 50
