import pytest
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm

from rmfs.analysis.stats.variance import variance_shares


@pytest.mark.parametrize("lost", [[], [3, 40, 41]])
def test_shares_agree_with_statsmodels(grid, lost):
    results = grid(S=[1, 2, 3], K=[1, 2, 4, 8]).drop(index=lost)
    fit = ols("rack_moves ~ C(rep) + (C(S) + C(K) + C(strategy)) ** 3", results).fit()
    expected = anova_lm(fit, typ=1).rename(
        index=lambda term: term.replace("C(", "").replace(")", "").replace(":", " × ")
    )
    expected = expected.rename(index={"Residual": "rest"})
    shares = variance_shares(results).set_index("term")
    assert shares["sum_sq"].to_dict() == pytest.approx(expected["sum_sq"].to_dict())
    assert shares["df"].to_dict() == expected["df"].to_dict()
    assert shares["share_pct"].sum() == pytest.approx(100)


def test_one_replication_has_no_block_and_no_rest(grid):
    shares = variance_shares(grid(reps=1, K=[1, 2, 3]))
    assert set(shares["term"]) == {"K", "strategy", "K × strategy"}
    assert shares["share_pct"].sum() == pytest.approx(100)


def test_there_are_no_shares_without_a_grid_or_without_variation(grid):
    results = grid(S=[1, 2], K=[1, 2])
    assert variance_shares(results.query("S + K < 4")).empty
    assert variance_shares(results.assign(rack_moves=0.1)).empty
