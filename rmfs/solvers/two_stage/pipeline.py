"""The strategies, which differ in stage one only."""

from dataclasses import replace
from functools import partial

import numpy as np

from rmfs.model.instance import Problem
from rmfs.solvers.abilities import declare
from rmfs.solvers.context import Context, Outcome
from rmfs.solvers.greedy import round_robin
from rmfs.solvers.two_stage.allocation import ScoreTable, anneal, total_score
from rmfs.solvers.two_stage.scores import Association, OwnScore, PairScore, Scores, Similarity
from rmfs.solvers.two_stage.sequencing import sequence_stations
from rmfs.solvers.two_stage.warm_up import warm_ups

ANNEALING_SHARE = 0.2
SCORING_SHARE = 0.1
"""The most that annealing, and then adding up its score, may take of the time that is left."""

_STAGE_ONE_PROGRESS = 0.05
"""The part of the progress bar that stage one takes."""

_BOTH_STAGES = ("beam_width", "sa", "ga")


@declare(name="fcfs", reads=("beam_width", "ga"), warm_ups=partial(warm_ups, strategy="fcfs"))
def fcfs(problem: Problem, rng: np.random.Generator, context: Context) -> Outcome:
    """First come, first served: order i goes to station i mod S."""
    _, sequencing_rng = rng.spawn(2)
    return Outcome(sequence_stations(problem, round_robin(problem), sequencing_rng, context))


@declare(name="sim", reads=_BOTH_STAGES, warm_ups=partial(warm_ups, strategy="sim"))
def sim(problem: Problem, rng: np.random.Generator, context: Context) -> Outcome:
    """Orders that share many of their SKUs go to the same station."""
    return _two_stages(problem, Similarity(problem.instance.real), rng, context)


@declare(name="assoc", reads=_BOTH_STAGES, warm_ups=partial(warm_ups, strategy="assoc"))
def assoc(problem: Problem, rng: np.random.Generator, context: Context) -> Outcome:
    """Orders whose SKUs share racks go to the same station."""
    return _two_stages(problem, Association(problem.instance.real), rng, context)


@declare(reads=_BOTH_STAGES, warm_ups=partial(warm_ups, strategy="by_score"))
def by_score(
    problem: Problem, rng: np.random.Generator, context: Context, score: PairScore
) -> Outcome:
    """The two-stage method with a pair score of your own: high scores share a station.

    Args:
        problem: The instance and its stations.
        rng: The source of all randomness.
        context: Its settings ``sa``, ``ga`` and ``beam_width`` apply, and its time limit.
        score: A function ``(instance, i, j)`` of two orders' positions, which is asked with i < j.

    Returns:
        The plan, and as the metric ``score`` the sum of the scores within stations.

    Raises:
        InputError: If ``score`` returns anything but a finite number.

    Examples:
        >>> import functools
        >>> import rmfs
        >>> def shared_skus(instance, i, j):
        ...     return len(instance.order_skus[i] & instance.order_skus[j])
        >>> instance = rmfs.Instance.from_sets(["AB", "AB", "C", "C"], ["AB", "C"])
        >>> result = rmfs.solve(instance, 2, 2, functools.partial(rmfs.by_score, score=shared_skus))
        >>> result.rack_moves, result.metrics
        (2, {'score': 3.0})
    """
    return _two_stages(problem, OwnScore(problem.instance.real, score), rng, context)


def _two_stages(
    problem: Problem, scores: Scores, rng: np.random.Generator, context: Context
) -> Outcome:
    annealing_rng, sequencing_rng = rng.spawn(2)
    clock, handover = context.clock, _STAGE_ONE_PROGRESS
    table = ScoreTable(scores, problem.instance.num_orders)

    annealing_clock = clock.share(ANNEALING_SHARE, bar=(0.0, handover))
    settings = context.settings.sa
    allocation = anneal(table, problem.stations, settings, annealing_rng, annealing_clock)
    score = total_score(table, allocation, clock.share(SCORING_SHARE, bar=(handover, handover)))

    stage_two = replace(context, clock=clock.share(1.0, bar=(handover, 1.0)))
    plan = sequence_stations(problem, allocation, sequencing_rng, stage_two)
    return Outcome(plan, metrics={} if score is None else {"score": score})
