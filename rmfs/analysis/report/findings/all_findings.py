"""The question that a sweep asks, and its findings in their order."""

from typing import NamedTuple

from rmfs.analysis.report.findings import levels, pairwise, performance, sizing, verdicts
from rmfs.analysis.report.findings.sentences import few, joined
from rmfs.analysis.stats.compute import Statistics

_MOST_IN_ANSWER = 4  # findings, shared among their kinds
_MOST_NAMED = 6  # methods in the question


class Findings(NamedTuple):
    """The few sentences that answer the question, and all the others."""

    answer: list[str]
    details: list[str]


def question(statistics: Statistics) -> str:
    """What the sweep is taken to ask."""
    runs, design, fleet = statistics.runs, statistics.about.design, statistics.fleet
    subject = joined(one.runs.phrase for one in statistics.asked)
    if design:
        return f"Which of {joined(map(runs.names.key, design['keys']))} moves {subject} most?"
    keys = [runs.names.key(name) for name in runs.dimensions]
    asked = []
    if len(runs.methods) > 1:
        which = f"Which {runs.noun()} is best in {subject}"
        if keys:
            which += f", across {joined(keys)}"
        if len(runs.methods) <= _MOST_NAMED:
            which += f": {joined(map(runs.name, runs.methods), 'or')}"
        asked.append(f"{which}?")
    if fleet:
        asked.append(f"How many robots does it take to {sizing.aim(fleet.goal)}?")
    if asked:
        return " ".join(asked)
    method = runs.name(runs.methods[0])
    if keys:
        return f"What is the effect of {joined(keys)} on {subject}, with {method}?"
    return f"What does {method} reach in {subject}?"


def findings(statistics: Statistics) -> Findings:
    """The main results, the most important first."""
    runs = statistics.runs
    if not statistics.summary["n"].any():
        return Findings(
            [f"No run has a value of {runs.measure}, so there is nothing to compare."], []
        )
    if statistics.about.design:
        found = few(levels.sensitivity_findings(statistics), "sensitivity.csv")
        return Findings(found[:_MOST_IN_ANSWER], found[_MOST_IN_ANSWER:])
    timing = few(performance.convergence_findings(statistics), "convergence_times.csv")
    if statistics.is_single_run:
        return Findings([], timing)

    file = "measures_overall.csv" if statistics.further else "overall.csv"
    overall = [few(verdicts.overall_findings(one), file) for one in statistics.asked]
    leading = [
        few(verdicts.tradeoff_findings(statistics), "tradeoff.csv"),
        few(sizing.fleet_findings(statistics), "fleet.csv"),
        few(performance.rank_findings(statistics), "ranks.csv"),
    ]
    # With one replication the overall verdict has no test, and gives way to any other answer.
    is_tested = len(statistics.overall) and statistics.overall["p_t"].notna().any()
    if is_tested or not any(leading):
        leading = [*overall, *leading]
    by_cell = [_by_cell(statistics, one) for one in statistics.asked]
    others = [
        *sizing.too_many_robots(statistics),
        *few(performance.record_findings(statistics), "instances.csv"),
        *(text for other in statistics.secondary for text in levels.secondary_findings(other)),
        *sizing.step_findings(statistics),
        *few(pairwise.crossover_findings(statistics), "crossovers.csv"),
        *timing,
        *levels.variance_findings(statistics),
        *levels.gap_findings(statistics),
    ]
    if len(runs.cells) == 1 or not any(leading):
        leading, by_cell = [*by_cell, *leading], []
    leading = [kind for kind in leading if kind]
    share = max(1, _MOST_IN_ANSWER // max(1, len(leading)))
    answer = [text for kind in leading for text in kind[:share]]
    rest = [*(kind[share:] for kind in leading), *by_cell, others]
    return Findings(answer, [text for kind in rest for text in kind])


def _by_cell(statistics: Statistics, one: Statistics) -> list[str]:
    """What the cells say of one measure: who wins where, or with nobody to beat, its level."""
    found = []
    # With one run per instance, the ranks say all that the cells' comparisons would.
    if one.is_replicated or one.ranking.ranks.empty:
        file = "measures.csv" if statistics.further else "comparisons.csv"
        found = [*pairwise.leader_findings(one), *few(pairwise.pair_findings(one), file)]
    if statistics.further:
        found = [f"In {one.runs.phrase}: {text}" for text in found]
    if one.winners.empty or one.runs.options.trace:
        found += few(levels.range_findings(one), "summary.csv")
    return found
