import sys

import numpy as np
import pandas as pd
import pytest
from SALib.sample import morris, sobol

from rmfs.analysis.options import About, AnalysisOptions
from rmfs.analysis.stats.sensitivity import sensitivity_indices
from rmfs.analysis.writing import write_analysis
from rmfs.model.errors import InputError

KEYS = ["a", "b", "c"]
PROBLEM = {"num_vars": 3, "names": KEYS, "bounds": [[0, 1]] * 3}


def sampled(method, samples, function):
    """Two replications of each point, whose noise cancels in their mean."""
    if method == "sobol":
        units = sobol.sample(PROBLEM, samples, calc_second_order=False, seed=1)
    else:
        units = morris.sample(PROBLEM, samples, num_levels=4, seed=1)
    points = pd.DataFrame(np.hstack([units, units]), columns=KEYS + [f"unit.{k}" for k in KEYS])
    points = points.assign(point=range(len(units)), strategy="sim")
    noise = np.random.default_rng(0).normal(size=len(units))
    runs = [points.assign(rep=r, rack_moves=function(*units.T) + noise * (-1) ** r) for r in (0, 1)]
    design = {"method": method, "keys": KEYS, "samples": samples, "levels": 4}
    return pd.concat(runs, ignore_index=True), design


def ishigami(*units):
    a, b, c = (2 * np.pi * unit - np.pi for unit in units)
    return np.sin(a) + 7 * np.sin(b) ** 2 + 0.1 * c**4 * np.sin(a)


def linear(a, b, c):
    return 50 + 2 * a - 6 * b


@pytest.mark.slow
def test_sobol_indices_of_the_ishigami_function():
    results, design = sampled("sobol", 1024, ishigami)
    table = sensitivity_indices(results, design)
    for index, exact in {"S1": [0.3139, 0.4424, 0], "ST": [0.5576, 0.4424, 0.2437]}.items():
        assert list(table[index]) == pytest.approx(exact, abs=0.03)
        assert ((table[f"{index}_low"] < exact) & (table[f"{index}_high"] > exact)).all()
    assert sensitivity_indices(results.sample(frac=1, random_state=0), design).equals(table)


def test_morris_finds_the_slopes_of_a_plane_without_a_broken_trajectory():
    results, design = sampled("morris", 10, linear)
    table = sensitivity_indices(results[results["point"] != 5], design)
    assert list(table["mu"]) == pytest.approx([2, -6, 0])
    assert list(table["mu_star"]) == pytest.approx([2, 6, 0], abs=1e-9)
    assert set(table["n"]) == {9}
    assert table["note"].str.contains("1 of 10 samples").all()


def test_each_strategy_and_other_dimension_has_its_own_indices():
    results, design = sampled("morris", 4, linear)
    results = pd.concat(
        results.assign(strategy=strategy, N=n, rack_moves=results["rack_moves"] * n * factor)
        for strategy, factor in {"sim": 1, "joint": 10}.items()
        for n in (1, 2)
    )
    table = sensitivity_indices(results, design).query("parameter == 'a'")
    assert list(table["mu"]) == pytest.approx([2, 20, 4, 40])
    assert list(table["N"]) == [1, 1, 2, 2]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "index", "note"),
    [
        (lambda table: table.assign(rack_moves=7), 0, "same at every point"),
        (lambda table: table[table["point"] < 7], np.nan, "too few whole samples"),
        (lambda table: table.head(1), np.nan, "too few whole samples"),
    ],
)
def test_designs_without_an_answer_say_so(tmp_path, change, index, note):
    results, design = sampled("sobol", 8, linear)
    options = AnalysisOptions(figures=False)
    text = write_analysis(change(results), tmp_path, options, About(design=design))
    assert note in " ".join(text.split())
    indices = pd.read_csv(tmp_path / "sensitivity.csv")["ST"]
    assert list(indices) == pytest.approx([index] * 3, nan_ok=True)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["sobol", "morris"])
def test_a_design_gets_indices_in_place_of_comparisons(tmp_path, method):
    results, design = sampled(method, 32, linear)
    text = write_analysis(results, tmp_path, AnalysisOptions(), About(design=design))
    assert "b moves rack moves most" in text
    assert {path.stem for path in (tmp_path / "figures").iterdir()} == {"sensitivity"}
    assert not (tmp_path / "comparisons.csv").exists()


def test_without_salib_the_message_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "SALib.analyze.sobol", None)
    with pytest.raises(InputError, match=r"\[sensitivity\]"):
        sensitivity_indices(*sampled("sobol", 8, linear))
