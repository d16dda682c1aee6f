"""What a reader must know before trusting the findings, and what would make them surer."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rmfs.analysis.data.dimensions import distinct_values
from rmfs.analysis.data.labels import label, number, percent
from rmfs.analysis.data.run_table import RunTable
from rmfs.analysis.data.validation import finished_runs, timed_out_runs
from rmfs.analysis.report.findings.sentences import joined
from rmfs.analysis.stats.comparisons import (
    BEFORE_MERGING,
    OTHER_INSTANCES,
    OTHER_SEEDS,
    family_scope,
)
from rmfs.analysis.stats.compute import Statistics
from rmfs.analysis.stats.inference.power import with_replications
from rmfs.analysis.stats.inference.wilcoxon import pairs_to_reach
from rmfs.analysis.stats.overall import UNEVEN, ZERO_BASELINE
from rmfs.analysis.stats.ranking import SHIFT
from rmfs.model.errors import counted, listing

# Times are very different if one is this many times another, by at least this share of the limit.
_UNEQUAL_RATIO, _UNEQUAL_SHARE = 3, 0.01


class Advice(NamedTuple):
    """A sentence on the replications that would settle more, and the command that adds them."""

    text: str
    command: str | None = None


def alerts(statistics: Statistics) -> list[str]:
    """What comes before all else. A wrong guess of the direction would reverse every verdict."""
    guessed = []
    is_judged = len(statistics.runs.methods) > 1 or statistics.further
    for one in statistics.asked if is_judged and not statistics.about.design else ():
        if one.runs.better is None:
            ends = ["higher" if other is one else other.runs.better for other in statistics.asked]
            guessed.append(
                f"rmfs does not know the measure {one.runs.measure}, and counts lower as better. "
                f"If higher is better, set analysis.better={','.join(e or 'lower' for e in ends)}."
            )
    return [*guessed, *statistics.about.alerts]


def assumptions(statistics: Statistics) -> list[str]:
    """What the runs leave out, and the sweep's own notes."""
    runs = statistics.runs
    if statistics.is_single_run:
        return [*_missing(statistics), *_unfilled(runs), *statistics.about.notes]
    return [
        *_missing(statistics),
        *_unfilled(runs),
        *_unequal_times(runs),
        *_unpaired(statistics),
        *statistics.about.notes,
    ]


def method_notes(statistics: Statistics) -> list[str]:
    """How the tests were made, and which options were guessed."""
    if statistics.is_single_run:
        return []
    return [
        *_ranks(statistics),
        *_families(statistics),
        *_tests(statistics),
        *_pooling(statistics),
        *_idle_options(statistics),
        *_guessed(statistics),
    ]


def _missing(statistics: Statistics) -> Iterator[str]:
    runs, pairs = statistics.runs, statistics.comparisons
    count, failed = len(runs.rows), int(runs.failed.sum())
    if failed:
        late = int(timed_out_runs(runs.rows).sum())
        how = f", {late:,} of them by timing out" if late else ""
        yield f"{failed:,} of {counted(count, 'run')} failed{how}."
    if "status" in runs.rows:
        unclear = ~runs.failed & ~finished_runs(runs.rows) & np.isfinite(runs.values())
        if len(statuses := runs.rows["status"][unclear].dropna().unique()):
            yield (
                f"Runs with the status {listing(sorted(map(label, statuses)), 5)} count as "
                "finished. Write failed or timeout for those that did not."
            )
    if runs.repeats:
        yield f"Each run counts once: {counted(runs.repeats, 'repeated row')} left out."
    for one in statistics.asked:
        if empty := int(np.isnan(one.runs.values()).sum()) - failed:
            yield f"There is no value of {one.runs.measure} for {counted(empty, 'run')}."
    if (expected := statistics.about.expected_runs or 0) > count:
        yield f"The sweep is unfinished: it has {count:,} of {expected:,} runs."
    if len(pairs) and (missing := pairs["missing"].sum()):
        yield (
            f"Comparisons use complete pairs only: {missing:,} of "
            f"{counted(missing + pairs['n'].sum(), 'pair')} left out."
        )
    if runs.has("seconds") and runs.has("reused") and (old := np.nansum(runs.values("reused"))):
        yield f"Times are those of an earlier sweep for {counted(int(old), 'reused run')}."


def _unfilled(runs: RunTable) -> Iterator[str]:
    if not runs.has("unfilled") or not runs.counts_stock:
        return
    unfilled = runs.values("unfilled")
    least, most = int(np.nanmin(unfilled)), int(np.nanmax(unfilled))
    if not most:
        return
    text = f"Stock leaves {counted(most, 'order')} unfilled"
    if least < most:
        text = f"Stock leaves up to {counted(most, 'order')} unfilled in a run"
    text += ". Moves and times are those of the other orders."
    if least < most:
        text += " Compare them only where as many are filled."
    yield text


def _unequal_times(runs: RunTable) -> Iterator[str]:
    """A shared time limit suggests a comparison at equal time, which it need not be."""
    if not (runs.has("time_limit") and runs.has("seconds")):
        return
    times = runs.rows[["strategy"]].assign(
        limit=runs.values("time_limit"), s=runs.values("seconds")
    )
    for limit, rows in times.dropna().groupby("limit"):
        means = rows.groupby("strategy")["s"].mean().sort_values(kind="stable")
        least, most = means.iloc[[0, -1]]
        if most >= _UNEQUAL_RATIO * least and most - least >= _UNEQUAL_SHARE * limit:
            used = (f"{runs.names.value('strategy', k)} {number(s)} s" for k, s in means.items())
            yield (
                f"Under time_limit={label(limit)} the strategies used very different times: "
                f"{listing(used)} on average. So this is no comparison at equal time."
            )


def _unpaired(statistics: Statistics) -> Iterator[str]:
    runs, pairs = statistics.runs, statistics.comparisons
    if runs.compared != "strategy" and len(runs.methods) == 1:
        yield f"All runs have {runs.name(runs.methods[0])}, so there is nothing to compare it with."
    if pairs.empty:
        return
    total = counted(len(pairs), "comparison")
    if count := pairs["note"].str.contains(OTHER_SEEDS).sum():
        yield (
            f"In {count:,} of {total} the two {runs.noun(2)} ran with different seeds. Such runs "
            "are not paired and not tested. Run both with the same seed; or, if the seed does not "
            "shape the instance, drop that column to pair by rep alone."
        )
    if count := pairs["note"].str.contains(OTHER_INSTANCES).sum():
        yield (
            f"In {count:,} of {total}, runs of the same seed and rep have different fingerprints, "
            "so they solved different instances. They are not paired and not tested."
        )
    if runs.keys.groupby("cell")["method"].nunique().max() == 1:
        yield (
            f"No cell has runs of two {runs.noun(2)}: they differ in {listing(runs.dimensions)}. "
            "Run them with the same values, or leave a key out of analysis.by."
        )


def _ranks(statistics: Statistics) -> Iterator[str]:
    runs, ranking = statistics.runs, statistics.ranking
    if ranking.friedman.empty:
        return
    if left := ranking.friedman["missing"].sum():
        yield (
            f"Ranks leave out {counted(left, 'instance')} without a comparable run of every "
            f"{runs.noun()}. In the profile, a missing result counts against its {runs.noun()}."
        )
    if runs.failures.any():
        yield (
            f"On an instance, a {runs.noun()} with more failed runs ranks behind one with fewer. "
            "Its profile counts an instance only if all its runs there finished."
        )
    if np.isinf(ranking.friedman["critical_difference"]).any():
        yield "There are too few instances for any difference of ranks to be significant."
    means = ranking.instances["mean"]
    if ranking.profile.empty and (means < 0).any():
        yield "There is no performance profile, as ratios of negative results mean nothing."
    elif zeros := means[means == 0].index.nunique():
        yield (
            f"A ratio to zero does not exist, so for the profile the results are shifted by "
            f"{SHIFT} on {counted(zeros, 'instance')} where one of them is zero."
        )


def _families(statistics: Statistics) -> Iterator[str]:
    runs, pairs = statistics.runs, statistics.comparisons
    if pairs.empty or pairs["p_t"].isna().all():
        return
    tested, alpha = pairs[pairs["p_t"].notna()], percent(runs.options.alpha)
    panels = 1 if runs.options.family == "sweep" else len(set(runs.panels[tested.index]))
    if tested["family_size"].max() > 1:
        text = f"The cells' paired t-tests are Holm-corrected over {family_scope(runs)}"
        chance = f"the chance of any false win is at most about {alpha}"
        if panels > 1:
            apart = f"separately for each {joined(runs.facets)}"
            yield f"{text}, {apart}: {chance} in each of these {panels:,} families."
        else:
            yield f"{text}: {chance}."
    if kept := tested["family"].str.endswith(BEFORE_MERGING).sum():
        yield (
            f"{kept:,} of {counted(len(tested), 'test')} had a larger family before merging, and "
            "keep its correction."
        )
    chosen, usual = runs.panel_count(runs.x), runs.panel_count(runs.usual_x)
    if panels > 1 and chosen > usual:
        yield (
            f"analysis.x={runs.x} makes Holm's families smaller than x={runs.usual_x} would: "
            f"{chosen:,} families in place of {usual:,}. That makes wins easier, false ones too. "
            "analysis.family=sweep does not depend on x."
        )
    if statistics.further:
        yield "Each measure has its own families, so each is a further chance of a false win."


def _tests(statistics: Statistics) -> Iterator[str]:
    pairs, alpha = statistics.comparisons, statistics.runs.options.alpha
    if pairs.empty:
        return
    tested = pairs[pairs["p_t"].notna()]
    total = counted(len(tested), "comparison")
    constant = (tested["diff_sd"] == 0) & (tested["diff_mean"] != 0) & tested["winner"].isna()
    if constant.any():
        yield (
            f"In {counted(constant.sum(), 'undecided comparison')} every replication has the same "
            "difference. No t-test exists for that, and the sign test needs more replications."
        )
    least = int(pairs_to_reach(alpha))
    few = tested["n"] < least
    if few.any():
        yield (
            f"Wilcoxon's test needs {least} pairs to reach p < {alpha:g}, so it cannot check "
            f"{few.sum():,} of {total}."
        )
    differ = ~few & ((tested["p_t"] < alpha) != (tested["p_wilcoxon"] < alpha))
    if differ.any():
        yield (
            f"Before correction, Wilcoxon's test and the t-test disagree at {alpha:g} in "
            f"{differ.sum():,} of {total}."
        )


def _pooling(statistics: Statistics) -> Iterator[str]:
    runs, table = statistics.runs, statistics.overall
    if len(runs.cells) == 1 or table.empty or table["p_t"].isna().all():
        return
    tested, alpha = table[table["p_t"].notna()], runs.options.alpha
    if "instance" in runs.dimensions:
        yield "The overall verdict is on these instances only. The ranks speak for their kind."
    if tested["note"].str.contains(UNEVEN).any():
        yield (
            "Some cells lack a pair, so in the overall verdict the replications are means over "
            "different cells."
        )
    if tested["note"].str.contains(ZERO_BASELINE).any():
        yield "A baseline of zero has no percentage, so the overall verdict tests the differences."
    checked = tested["winner"].notna() & (tested["n"] >= pairs_to_reach(alpha))
    if (tested["p_wilcoxon"][checked] >= alpha).any():
        yield "Wilcoxon's test does not confirm every overall win: see overall.csv."


def _idle_options(statistics: Statistics) -> Iterator[str]:
    runs, options = statistics.runs, statistics.runs.options
    strategies = set(runs.rows["strategy"])
    if absent := [name for name in options.strategies if name not in strategies]:
        yield f"The results have no run of {listing(absent)}."
    methods = {*map(label, runs.methods), *map(str, runs.methods)}
    if absent := [name for name in options.order if name not in methods]:
        yield f"analysis.order names {listing(absent)}, which no run has as its {runs.compared}."
    if absent := [name for name in options.labels if name not in _nameable(runs)]:
        yield f"analysis.labels names {listing(absent)}, which is no column and no swept value."
    if options.target is not None and statistics.fleet is None:
        yield "analysis.target has no effect, as these runs have no curve over robots."


def _nameable(runs: RunTable) -> set[str]:
    names = set(runs.rows)
    for key in [*runs.cells, runs.compared]:
        for value in map(label, distinct_values(runs.rows[key])):
            names |= {value, f"{key}={value}"}
    return names


def _guessed(statistics: Statistics) -> Iterator[str]:
    runs, options, design = statistics.runs, statistics.runs.options, statistics.about.design
    key = "strategies" if runs.compared == "strategy" else "order"
    if len(runs.methods) > 1 and not (options.order or getattr(options, key) or design):
        yield (
            f"No order of {runs.noun(2)} was given, so it is {listing(map(label, runs.methods))}, "
            f"with the first as the baseline. Set it with analysis.{key}."
        )
    if not options.by and runs.dimensions:
        yield f"Cells are told apart by {listing(runs.dimensions)}. Set this with analysis.by."
    if runs.ignored:
        yield f"Taken to describe single runs, and ignored: {listing(runs.ignored)}."
    higher = [one.runs.measure for one in statistics.asked if one.runs.sign < 0]
    if higher and (len(runs.methods) > 1 or statistics.further):
        yield f"Higher {joined(higher)} counts as better. Set this with analysis.better."
    has_no_shares = options.trace or design or "instance" in runs.dimensions
    varies = len(runs.dimensions) > 1 and statistics.summary["mean"].nunique() > 1
    if varies and not has_no_shares and statistics.variance.empty:
        yield "There are no variance shares: the finished runs do not fill a grid."


def advice(statistics: Statistics) -> Advice | None:
    """The replications that would settle the cells with neither a winner nor an equivalence."""
    options, pairs = statistics.runs.options, statistics.comparisons
    if pairs.empty:
        return None
    undecided = pairs[pairs["reps_needed"].notna() & ~pairs["equivalent"]]
    if undecided.empty:
        return None
    goal = f"a difference of {options.difference:g}% with {percent(options.power)} power"
    needed = undecided["reps_needed"][undecided["reps_needed"] > undecided["n"]]
    if needed.empty:
        return Advice(
            f"Each undecided comparison already has enough replications to detect {goal}."
        )
    most, median = int(needed.max()), int(needed.quantile(0.5, interpolation="higher"))
    if len(statistics.runs.cells) > 1:
        goal += " in each cell by itself"
    which = f"{len(needed):,} of {counted(len(undecided), 'undecided comparison')}"
    half = f" ({median:,} would do for half of them)" if median < most else ""
    text = f"To detect {goal}, {which} would need more replications: about {most:,}{half}."
    available = statistics.about.reps_in_file
    if available is not None and most > available:
        text += f" The file has orders for only {available:,}, so that takes a longer history."
        most = available
    # A command with fewer replications than a cell already has would add none.
    if statistics.about.command and most > statistics.summary["n"].max():
        return Advice(text, with_replications(statistics.about.command, most))
    return Advice(text)
