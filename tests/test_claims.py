"""The verdicts follow the data: made-up results with a known truth, either way round."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from analysis.check_claims import CLAIMS, FAILS, HOLDS, OPEN, judge, main, overall
from rmfs import InputError

pytestmark = pytest.mark.slow

TWO, THREE = ["sim", "assoc"], ["fcfs", "sim", "assoc"]


def study(cost, reps, **grid):
    rng = np.random.default_rng(0)
    rows = []
    for *values, rep in product(*grid.values(), range(reps)):
        cell = dict(zip(grid, values, strict=True))
        mean, noisy = cost(**cell), cell.get("S") != 1
        rows.append(cell | {"rep": rep, "rack_moves": mean + rep + noisy * rng.normal(0, 0.5)})
    return pd.DataFrame(rows).assign(demand="paper", status="ok", optimal=True, lower_bound=1)


def world(sign, reps=20):
    """With sign 1 the paper's claims are true, and with -1 false."""

    def edge(strategy):
        return 5 * (strategy == "assoc")

    def gain(strategy, case=None):
        return 100 - sign * 9 * (strategy != "fcfs")

    def bowl(strategy, S):
        return 100 + sign * (S - 4) ** 2 + edge(strategy)

    def lead(strategy, S, K):
        turn = {1: None, 2: 3.5, 3: 2.5, 4: 0.5}[S]
        return 100 + edge(strategy) * (sign < 0 if turn is None else K - turn * (sign > 0))

    eight = range(1, 9)
    return {
        "table4": study(
            lambda strategy: 100 + 20 * (sign < 0 and strategy != "exact"),
            reps,
            strategy=["exact", *TWO],
        ),
        "table5": study(gain, reps, strategy=THREE),
        "table7": study(gain, reps, strategy=THREE, case=["instance 1", "instance 2"]),
        "fig4": study(bowl, reps, strategy=TWO, S=eight),
        "stations": study(bowl, reps, strategy=["joint"], S=eight),
        "fig5": study(
            lambda strategy, C: 100 + sign * 50 / C + edge(strategy), reps, strategy=TWO, C=eight
        ),
        "fig6": study(
            lambda strategy, K: 100 + sign * 50 / K + edge(strategy), reps, strategy=TWO, K=eight
        ),
        "fig7": study(lead, reps, strategy=TWO, S=range(1, 5), K=eight),
    }


def verdicts(studies):
    return judge(studies).groupby("claim")["verdict"].agg(overall).to_dict()


def test_true_claims_hold():
    assert verdicts(world(1)) == dict.fromkeys(CLAIMS, HOLDS)


def test_false_claims_do_not():
    assert verdicts(world(-1)) == dict.fromkeys(CLAIMS, FAILS) | {"wilcoxon": HOLDS}


def test_one_replication_tells_nothing():
    assert verdicts(world(1, reps=1)) == dict.fromkeys(CLAIMS, OPEN)


def test_five_replications_are_too_few_for_wilcoxon():
    assert verdicts(world(1, reps=5))["wilcoxon"] == OPEN


def test_the_script_judges_the_studies_that_are_there(tmp_path):
    with pytest.raises(InputError, match="make paper"):
        main(tmp_path)
    (tmp_path / "table5").mkdir()
    world(1)["table5"].to_csv(tmp_path / "table5/results.csv", index=False)
    main(tmp_path)
    text = (tmp_path / "claims.md").read_text()
    assert "(Table 5) | holds |" in text
    assert f"(Figure 4) | {OPEN} |" in text
