"""How much of the variation in a grid is due to each parameter."""

import math
import warnings
from itertools import combinations

import numpy as np
import pandas as pd

from rmfs.analysis.data.dimensions import ranks
from rmfs.analysis.data.run_table import RunTable, as_run_table
from rmfs.analysis.options import DEFAULTS, AnalysisOptions
from rmfs.analysis.stats.inference.intervals import NOISE
from rmfs.analysis.stats.summary import replications

REST = "rest"
_HIGHEST_ORDER = 3
_LARGEST_FIT = 2e9  # runs × coefficients², about a second

Term = tuple[str, ...]


def variance_shares(
    results: pd.DataFrame | RunTable, options: AnalysisOptions = DEFAULTS
) -> pd.DataFrame:
    """Each term's sum of squares as a share of the total (η²), largest first.

    The terms are the replication as a block, and the dimensions and the method with their
    interactions of up to three. ``rest`` is noise and higher interactions. The table is empty if
    the cells are no full grid, if nothing varies, or if a very large grid lacks runs.
    """
    runs = as_run_table(results, options)
    values = runs.values()
    if runs.options.first_stage is not None:
        # Noisy cells got more replications, which would be mistaken for an effect of those.
        values = np.where(runs.keys["rep"] < replications(runs).min(), values, np.nan)
    codes = {name: ranks(runs.rows[name]) for name in runs.dimensions}
    factors = pd.DataFrame({**codes, runs.compared: runs.keys["method"], "rep": runs.keys["rep"]})
    factors, values = factors[np.isfinite(values)], values[np.isfinite(values)]
    factors = factors.loc[:, factors.nunique() > 1].apply(ranks)
    crossed = [name for name in factors if name != "rep"]
    terms: list[Term] = [("rep",)] if "rep" in factors else []
    for order in range(1, _HIGHEST_ORDER + 1):
        terms += combinations(crossed, order)

    squares = None
    if crossed and _is_grid(factors[crossed]) and np.ptp(values) > NOISE * np.abs(values).max():
        values = values - values.mean()
        squares = (_balanced if _is_grid(factors) else _sequential)(values, factors, terms)
        if squares is None and ("rep",) in terms and not _is_grid(factors[[crossed[0], "rep"]]):
            # Cells with seeds of their own share no replications, which are then no blocks.
            terms.remove(("rep",))
            squares = _sequential(values, factors, terms)
    if squares is None:
        return pd.DataFrame(columns=["term", "df", "sum_sq", "share_pct"])
    return _shares(values, terms, [_freedom(factors, term) for term in terms], squares)


def _shares(
    values: np.ndarray, terms: list[Term], freedom: list[int], squares: list[float]
) -> pd.DataFrame:
    total = values @ values
    table = pd.DataFrame({"term": map(" × ".join, terms), "df": freedom, "sum_sq": squares})
    table["sum_sq"] = table["sum_sq"].where(table["sum_sq"] > NOISE * total, 0)
    table = table.sort_values("sum_sq", ascending=False, kind="stable", ignore_index=True)
    if left := len(values) - 1 - sum(freedom):
        table.loc[len(table)] = [REST, left, max(0, total - sum(squares))]
    return table.assign(share_pct=100 * table["sum_sq"] / total)


def _is_grid(factors: pd.DataFrame) -> bool:
    return len(factors.drop_duplicates()) == math.prod(factors.nunique().tolist())


def _freedom(factors: pd.DataFrame, term: Term) -> int:
    return math.prod(int(factors[name].max()) for name in term)


def _balanced(values: np.ndarray, factors: pd.DataFrame, terms: list[Term]) -> list[float]:
    """With every run present the terms are orthogonal, so centred means replace a regression."""
    grid = np.empty(factors.max() + 1)
    grid[tuple(factors.to_numpy().T)] = values
    squares = []
    for term in terms:
        others = tuple(axis for axis, name in enumerate(factors) if name not in term)
        effect = grid.mean(axis=others)
        for axis in range(effect.ndim):
            effect = effect - effect.mean(axis=axis, keepdims=True)
        squares.append(float((effect**2).mean() * grid.size))
    return squares


def _sequential(values: np.ndarray, factors: pd.DataFrame, terms: list[Term]) -> list[float] | None:
    """Type I sums of squares, in the order of the terms; None if the model cannot be fitted."""
    coefficients = 1 + sum(_freedom(factors, term) for term in terms)
    if coefficients > len(values) or len(values) * coefficients**2 > _LARGEST_FIT:
        return None
    from statsmodels.formula.api import ols
    from statsmodels.stats.anova import anova_lm

    # Formulas are evaluated as code, so users' names stay out of them.
    safe = {name: f"f{index}" for index, name in enumerate(factors)}
    formulas = [":".join(f"C({safe[name]})" for name in term) for term in terms]
    with warnings.catch_warnings(action="ignore"):
        fit = ols(
            f"y ~ {' + '.join(formulas)}", factors.rename(columns=safe).assign(y=values)
        ).fit()
        if fit.model.rank < coefficients:
            return None
        return anova_lm(fit, typ=1).loc[formulas, "sum_sq"].tolist()
