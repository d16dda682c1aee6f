"""Made-up result tables, so that no test here runs a solver."""

import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def grid():
    """A seeded sweep whose second strategy falls behind the first by 2 (K - 2.5) moves."""

    def build(strategies=("sim", "assoc"), reps=5, noise=1.0, **dimensions):
        levels = {**dimensions, "strategy": strategies, "rep": range(reps)}
        table = pd.MultiIndex.from_product(levels.values(), names=levels).to_frame(index=False)
        rng = np.random.default_rng(0)
        behind = (table["strategy"] != strategies[0]) * 2 * (table.get("K", 5) - 2.5)
        moves = 50 + 3 * table["rep"] + behind + rng.normal(0, noise, len(table))
        return table.assign(
            rack_moves=moves,
            lower_bound=30,
            gap_pct=100 * (moves - 30) / 30,
            seconds=rng.uniform(0.1, 2, len(table)),
            status="ok",
            error=None,
        )

    return build


@pytest.fixture(scope="session")
def cell():
    """One cell from each strategy's moves per replication."""

    def build(**moves):
        rows = [(name, *run) for name, runs in moves.items() for run in enumerate(runs)]
        return pd.DataFrame(rows, columns=["strategy", "rep", "rack_moves"])

    return build
