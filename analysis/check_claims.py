"""Give each claim of Zhao and Zhang (2025) a verdict, from the results of ``make paper``.

    python -m analysis.check_claims outputs/paper

A claim has parts. Each is an effect, measured once per replication, that should exceed zero or
stay within a margin. A part holds if its 95% interval lies on that side, and does not hold if it
lies on the other. published.csv is only shown, and decides nothing.
"""

import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import binomtest

import rmfs
from rmfs.analysis.data.results import read_results, write_csv
from rmfs.analysis.stats.inference.intervals import mean_interval
from rmfs.analysis.stats.inference.wilcoxon import pairs_to_reach

HOLDS, FAILS, OPEN = "holds", "does not hold", "too few runs to tell"
ALPHA = 0.05
NEAR_OPTIMAL_PCT, AGREEMENT_PCT = 5.0, 90.0
"""These two thresholds are ours. The paper gives none."""

PAPER = ("sim", "assoc")


class Part(NamedTuple):
    part: str
    unit: str
    n: int
    effect: float
    low: float
    high: float
    verdict: str


Load = Callable[[str], pd.DataFrame]
Parts = Iterator[Part]


def side(low: float, high: float, n: int, threshold: float = 0) -> str:
    """Is the effect above the threshold? An interval of no width needs a sign test's runs."""
    if low == high and n < pairs_to_reach(ALPHA):
        return OPEN
    return HOLDS if low > threshold else FAILS if high <= threshold else OPEN


def positive(part: str, unit: str, effects: pd.Series, choices: int = 1) -> Part:
    """An effect that was picked as the largest of ``choices`` gets a Bonferroni interval."""
    n, mean, _, low, high = mean_interval(effects, ALPHA / choices)
    return Part(part, unit, n, mean, low, high, side(low, high, n))


def moves(runs: pd.DataFrame, by: str) -> pd.DataFrame:
    """A row per replication, and a column per value of ``by``."""
    return runs.pivot(index="rep", columns=by, values="rack_moves").astype(float)


def saving(runs: pd.DataFrame, baseline: str, method: str) -> pd.Series:
    table = moves(runs, "strategy")
    return 100 * (table[baseline] - table[method]) / table[baseline]


def near_optimal(load: Load) -> Parts:
    runs = load("table4")
    proved = runs[(runs["strategy"] != "exact") | runs["optimal"].astype(bool)]
    for name in PAPER:
        excess = positive(name, "% above the optimum", -saving(proved, "exact", name))
        yield excess._replace(verdict=side(-excess.high, -excess.low, excess.n, -NEAR_OPTIMAL_PCT))


def medium_gain(name: str, load: Load) -> Parts:
    yield positive("against fcfs", "% saved", saving(load("table5"), "fcfs", name))


def large_gains(name: str, load: Load) -> Parts:
    for case, runs in load("table7").groupby("case"):
        yield positive(str(case), "% saved", saving(runs, "fcfs", name))


def u_shape(load: Load, study: str = "fig4", names: tuple[str, ...] = PAPER) -> Parts:
    runs = load(study)
    for name in names:
        curve = moves(runs[runs["strategy"] == name], "S")
        first, *inner, last = curve.columns
        lowest = curve[inner].mean().idxmin()
        fall, rise = curve[first] - curve[lowest], curve[last] - curve[lowest]
        yield positive(f"{name}, fall from S={first} to {lowest}", " moves", fall, len(inner))
        yield positive(f"{name}, rise from S={lowest} to {last}", " moves", rise, len(inner))


def diminishing(load: Load, study: str, key: str) -> Parts:
    """Moves fall, and by more per step in the first half of the range than in the second."""
    runs = load(study)
    for name in PAPER:
        curve = moves(runs[runs["strategy"] == name], key)
        first, middle, last = curve.columns[[0, (curve.shape[1] - 1) // 2, -1]]
        early = (curve[first] - curve[middle]) / (middle - first)
        late = (curve[middle] - curve[last]) / (last - middle)
        fall = curve[first] - curve[last]
        yield positive(f"{name}, fall from {key}={first} to {last}", " moves", fall)
        yield positive(f"{name}, steeper before {key}={middle}", " moves per step", early - late)


def equal_at_one_station(load: Load) -> Parts:
    runs = load("fig7").query("S == 1")
    table = runs.pivot(index=["rep", "K"], columns="strategy", values="rack_moves")
    apart = (table["sim"] - table["assoc"]).abs().astype(float).groupby("rep").mean()
    found = positive("mean distance over K", " moves", apart)
    opposite = {HOLDS: FAILS, FAILS: HOLDS, OPEN: OPEN}
    yield found._replace(verdict=opposite[found.verdict])


def association_ahead(load: Load) -> Parts:
    runs = load("fig7")
    for stations, rack_size in ((2, 2), (2, 3), (3, 2)):
        cell = runs[(runs["S"] == stations) & (runs["K"] == rack_size)]
        yield positive(f"S={stations}, K={rack_size}", "% saved", saving(cell, "sim", "assoc"))


def crossover_moves_left(load: Load) -> Parts:
    """The K from which sim stays ahead at S=2, less that at S=4, with a paired bootstrap."""
    table = load("fig7").pivot(index="rep", columns=["strategy", "S", "K"], values="rack_moves")
    lead = (table["assoc"] - table["sim"]).dropna().astype(float)
    n = len(lead)
    draws = np.random.default_rng(0).multinomial(n, np.full(n, 1 / n), 4000)
    weights = np.vstack([np.ones(n), draws])

    def ahead_from(stations: int) -> np.ndarray:
        behind = weights @ lead[stations].to_numpy() <= 0
        return np.asarray((behind * lead[stations].columns.to_numpy()).max(axis=1) + 1)

    few, many = ahead_from(2), ahead_from(4)
    low, high = np.quantile((few - many)[1:], [ALPHA / 2, 1 - ALPHA / 2], method="nearest")
    part = f"sim leads from K={few[0]} at S=2, and from K={many[0]} at S=4"
    verdict = side(low, high, n) if n >= pairs_to_reach(ALPHA) else OPEN
    yield Part(part, " in K", n, few[0] - many[0], low, high, verdict)


def wilcoxon_agrees(load: Load) -> Parts:
    """Whether both tests decide alike: on the tables' percentages, and the figures' Holm stars."""
    frames = []
    for study in ("table4", "table5", "table7", "fig4", "fig5", "fig6", "fig7"):
        kind = "pct" if study.startswith("table") else "holm"
        tests = rmfs.compare(load(study))
        tests["alike"] = (tests[f"p_t_{kind}"] < ALPHA) == (tests[f"p_wilcoxon_{kind}"] < ALPHA)
        # Identical samples would agree for nothing.
        frames.append(tests[(tests["diff_sd"] > 0) | (tests["diff_mean"].abs() > 0)])
    tests = pd.concat(frames)
    alike, n = int(tests["alike"].sum()), int(tests["n"].min())
    low, high = (100 * end for end in binomtest(alike, len(tests)).proportion_ci())
    can_reject = n >= pairs_to_reach(ALPHA / max(1, tests["family_size"].max()))
    verdict = side(low, high, n, AGREEMENT_PCT) if can_reject else OPEN
    part = f"{alike} of {len(tests)} comparisons"
    yield Part(part, "% alike", n, 100 * alike / len(tests), low, high, verdict)


CLAIMS: dict[str, tuple[str, Callable[[Load], Parts]]] = {
    "near-optimal": ("Near-optimal on small instances (Table 4)", near_optimal),
    "medium-sim": ("`sim` beats `fcfs` (Table 5)", partial(medium_gain, "sim")),
    "medium-assoc": ("`assoc` beats `fcfs` (Table 5)", partial(medium_gain, "assoc")),
    "large-sim": ("`sim` beats `fcfs` (Table 7)", partial(large_gains, "sim")),
    "large-assoc": ("`assoc` beats `fcfs` (Table 7)", partial(large_gains, "assoc")),
    "u-shape": ("Moves are U-shaped in S (Figure 4)", u_shape),
    "joint": (
        "The U-shape remains under `joint` (our question)",
        lambda load: u_shape(load, "stations", ("joint",)),
    ),
    "slots": ("Diminishing returns in C (Figure 5)", lambda load: diminishing(load, "fig5", "C")),
    "rack-size": (
        "Diminishing returns in K (Figure 6)",
        lambda load: diminishing(load, "fig6", "K"),
    ),
    "one-station": ("The strategies are equal at S=1 (Figure 7)", equal_at_one_station),
    "association": ("Association is ahead at small S and K (Figure 7)", association_ahead),
    "crossover": ("The crossover moves left as S grows (Figure 7)", crossover_moves_left),
    "wilcoxon": ("Wilcoxon's test agrees with the t-test", wilcoxon_agrees),
}


def judge(studies: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """A row per demand, claim and part. A claim whose runs are missing stays open."""
    rows = []
    for demand in sorted({name for runs in studies.values() for name in runs["demand"]}):
        own = {name: runs[runs["demand"] == demand] for name, runs in studies.items()}
        for claim, (_, measure) in CLAIMS.items():
            try:
                parts = list(measure(own.__getitem__))
            except (KeyError, IndexError, ZeroDivisionError, ValueError):
                parts = []
            for part in parts or [
                Part("its runs are missing", "", 0, np.nan, np.nan, np.nan, OPEN)
            ]:
                published = _published(claim, part.part)
                rows.append(
                    {"demand": demand, "claim": claim, "published": published, **part._asdict()}
                )
    return pd.DataFrame(rows)


def overall(verdicts: pd.Series) -> str:
    return FAILS if FAILS in set(verdicts) else OPEN if OPEN in set(verdicts) else HOLDS


def report(parts: pd.DataFrame, studies: dict[str, pd.DataFrame]) -> str:
    """Markdown: the verdicts, their evidence, and Table 7's means beside the lower bound."""
    titles = {claim: title for claim, (title, _) in CLAIMS.items()}
    verdicts = (
        parts.groupby(["claim", "demand"])["verdict"].agg(overall).unstack().loc[list(titles)]
    )
    header = ["Claim", *(f"`demand={demand}`" for demand in verdicts)]
    blocks = [_table(header, [[titles[claim], *row] for claim, row in verdicts.iterrows()])]
    for demand, rows in parts.groupby("demand"):
        header = ["Claim", "Part", "Published", "Measured", "95% interval", "n", "Verdict"]
        lines = [
            [
                r.claim,
                r.part,
                r.published,
                f"{r.effect + 0:.1f}{r.unit}",
                f"{r.low + 0:.1f} to {r.high + 0:.1f}",
                r.n,
                r.verdict,
            ]
            for r in rows.itertuples()
        ]
        blocks += [f"### Evidence under `demand={demand}`", _table(header, lines)]
    if "table7" in studies:
        blocks += ["### Table 7's means: fcfs / sim / assoc", _means(studies["table7"])]
    return "\n\n".join(blocks) + "\n"


def _means(runs: pd.DataFrame) -> str:
    rows = []
    for (demand, case), cell in runs.groupby(["demand", "case"]):
        means = cell.groupby("strategy")["rack_moves"].mean().reindex(["fcfs", *PAPER])
        measured = " / ".join(f"{mean:.1f}" for mean in means)
        bound = f"{cell['lower_bound'].mean():.1f} ({cell['lower_bound'].min():.0f})"
        rows.append([demand, case, _published("means", case), measured, bound])
    return _table(["Demand", "Case", "Published", "Measured", "Lower bound, mean (least)"], rows)


def _published(claim: str, part: str) -> str:
    table = pd.read_csv(Path(__file__).with_name("published.csv"), keep_default_na=False)
    found = table[(table["claim"] == claim) & table["part"].isin([part, ""])]
    return str(found["published"].iloc[0]) if len(found) else ""


def _table(header: Sequence[object], rows: Sequence[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def main(folder: Path) -> None:
    studies = {file.parent.name: read_results(file) for file in folder.glob("*/results.csv")}
    studies = {name: runs[runs["status"] == "ok"] for name, runs in studies.items()}
    if not studies:
        raise rmfs.InputError(f"{folder} holds no study's results. Run `make paper` first.")
    parts = judge(studies)
    write_csv(parts, folder / "claims.csv")
    (folder / "claims.md").write_text(text := report(parts, studies), "utf-8")
    print(text)


if __name__ == "__main__":
    try:
        main(Path(sys.argv[1] if len(sys.argv) > 1 else "outputs/paper"))
    except rmfs.InputError as error:
        sys.exit(f"Error: {error}")
