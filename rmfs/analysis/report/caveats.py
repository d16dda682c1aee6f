"""What a reader must know before trusting the findings, and what would make them surer."""

from collections.abc import Iterator

import numpy as np

from rmfs.analysis.data.labels import label, percent
from rmfs.analysis.statistics import Statistics
from rmfs.analysis.stats.comparisons import OTHER_INSTANCES, OTHER_SEEDS, family_scope
from rmfs.analysis.stats.inference.power import with_replications
from rmfs.analysis.stats.inference.wilcoxon import pairs_to_reach
from rmfs.model.errors import counted, listing


def caveats(statistics: Statistics) -> list[str]:
    """Missing and unpaired runs first, then the sweep's notes, the tests and what was assumed."""
    if statistics.is_single_run:
        return [*_missing(statistics), *statistics.about.notes]
    return [
        *_missing(statistics),
        *_unpaired(statistics),
        *statistics.about.notes,
        *_tests(statistics),
        *_assumed(statistics),
    ]


def _missing(statistics: Statistics) -> Iterator[str]:
    runs, pairs = statistics.runs, statistics.comparisons
    count, failed = len(runs.rows), int(runs.failed.sum())
    if failed:
        late = int((runs.rows["status"] == "timeout").sum())
        how = f", {late:,} of them by timing out" if late else ""
        yield f"{failed:,} of {counted(count, 'run')} failed{how}."
    if runs.repeats:
        yield f"Each run counts once: {counted(runs.repeats, 'repeated row')} left out."
    if empty := int(np.isnan(runs.values()).sum()) - failed:
        yield f"There is no value of {runs.options.measure} for {counted(empty, 'run')}."
    if (expected := statistics.about.expected_runs or 0) > count:
        yield f"The sweep is unfinished: it has {count:,} of {expected:,} runs."
    if len(pairs) and (missing := pairs["missing"].sum()):
        yield (
            f"Comparisons use complete pairs only: {missing:,} of "
            f"{counted(missing + pairs['n'].sum(), 'pair')} left out."
        )
    if runs.has("seconds") and runs.has("reused") and (old := np.nansum(runs.values("reused"))):
        yield f"Times are those of an earlier sweep for {counted(int(old), 'reused run')}."


def _unpaired(statistics: Statistics) -> Iterator[str]:
    runs, pairs, tests = statistics.runs, statistics.comparisons, statistics.ranking.friedman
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
    if len(tests) and (left := tests["missing"].sum()):
        yield (
            f"Ranks leave out {counted(left, 'instance')} without a comparable result of every "
            f"{runs.noun()}. In the profile, a missing result counts against its {runs.noun()}."
        )
    if len(tests) and np.isinf(tests["critical_difference"]).any():
        yield "There are too few instances for any difference of ranks to be significant."


def _tests(statistics: Statistics) -> Iterator[str]:
    runs, pairs = statistics.runs, statistics.comparisons
    if pairs.empty or not len(tested := pairs[pairs["p_t"].notna()]):
        return
    alpha, families = runs.options.alpha, tested["family"].nunique()
    if tested["family_size"].max() > 1:
        apart = f", separately for each {' and '.join(runs.facets)}" if families > 1 else ""
        yield (
            f"Paired t-tests are Holm-corrected over {family_scope(runs)}{apart}: the chance of "
            f"any false win is at most about {percent(alpha)}"
            + (f" in each of these {families:,} families." if families > 1 else ".")
        )
    constant = (tested["diff_sd"] == 0) & (tested["diff_mean"] != 0) & tested["winner"].isna()
    if constant.any():
        yield (
            f"In {counted(constant.sum(), 'undecided comparison')} every replication has the same "
            "difference. No t-test exists for that, and the sign test needs more replications."
        )
    few = tested["n"] < (least := int(pairs_to_reach(alpha)))
    if few.any():
        yield (
            f"Wilcoxon's test needs {least} pairs to reach p < {alpha:g}, so it cannot check "
            f"{few.sum():,} of {counted(len(tested), 'comparison')}."
        )
    differ = ~few & ((tested["p_t"] < alpha) != (tested["p_wilcoxon"] < alpha))
    if differ.any():
        yield (
            f"Before correction, Wilcoxon's test and the t-test disagree at {alpha:g} in "
            f"{differ.sum():,} of {counted(len(tested), 'comparison')}."
        )


def _assumed(statistics: Statistics) -> Iterator[str]:
    runs, options = statistics.runs, statistics.runs.options
    present, methods = set(runs.rows["strategy"]), [label(method) for method in runs.methods]
    if absent := [name for name in options.strategies if name not in present]:
        yield f"The results have no run of {listing(absent)}."
    if absent := [
        name for name in options.order if name not in (*methods, *map(str, runs.methods))
    ]:
        yield f"analysis.order names {listing(absent)}, which no run has as its {runs.compared}."
    key = "strategies" if runs.compared == "strategy" else "order"
    if len(methods) > 1 and not (options.order or getattr(options, key) or statistics.about.design):
        yield (
            f"No order of {runs.noun(2)} was given, so it is {listing(methods)}, with the first as "
            f"the baseline. Set it with analysis.{key}."
        )
    if not options.by and runs.dimensions:
        yield f"Cells are told apart by {listing(runs.dimensions)}. Set this with analysis.by."
    if runs.ignored:
        yield f"Taken to describe single runs, and ignored: {listing(runs.ignored)}."
    if runs.sign < 0 and len(methods) > 1:
        yield f"Higher {options.measure} counts as better. Set this with analysis.better."
    wanted = len(runs.dimensions) > 1 and not options.trace and not statistics.about.design
    if (
        wanted
        and "instance" not in runs.dimensions
        and statistics.variance.empty
        and statistics.summary["mean"].nunique() > 1
    ):
        yield "There are no variance shares: the finished runs do not fill a grid."


def advice(statistics: Statistics) -> tuple[str, str | None] | None:
    """A sentence on the replications that undecided comparisons need, and the command for them."""
    options, pairs, command = (
        statistics.runs.options,
        statistics.comparisons,
        statistics.about.command,
    )
    if pairs.empty or not len(undecided := pairs[pairs["reps_needed"].notna()]):
        return None
    goal = f"a difference of {options.difference:g}% with {percent(options.power)} power"
    needed = undecided["reps_needed"][undecided["reps_needed"] > undecided["n"]]
    if needed.empty:
        return f"Each undecided comparison already has enough replications to detect {goal}.", None
    most, median = int(needed.max()), int(needed.quantile(0.5, interpolation="higher"))
    which = f"{len(needed):,} of {counted(len(undecided), 'undecided comparison')}"
    half = f" ({median:,} would do for half of them)" if median < most else ""
    text = f"To detect {goal}, {which} would need more replications: about {most:,}{half}."
    # A command with fewer replications than a cell already has would add none.
    adds = command and most > statistics.summary["n"].max()
    return text, with_replications(command, most) if command and adds else None
