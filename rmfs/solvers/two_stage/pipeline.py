"""The strategies, which differ in stage one only."""

import string

import numpy as np

from rmfs.model.instance import Instance, Problem
from rmfs.solvers.context import Clock, Context, Outcome
from rmfs.solvers.greedy import round_robin
from rmfs.solvers.settings import AnnealingSettings, GeneticSettings, Settings
from rmfs.solvers.two_stage.allocation import ScoreTable, anneal, total_score
from rmfs.solvers.two_stage.budget import Budget
from rmfs.solvers.two_stage.scores import Association, OwnScore, PairScore, Scores, Similarity
from rmfs.solvers.two_stage.sequencing import sequence_stations

ANNEALING_SHARE = 0.2
SCORING_SHARE = 0.1
"""The most that annealing, and then adding up its score, may take of the time that is left."""


def fcfs(problem: Problem, rng: np.random.Generator, context: Context) -> Outcome:
    """First come, first served: order i goes to station i mod S."""
    _, sequencing_rng = rng.spawn(2)
    return Outcome(sequence_stations(problem, round_robin(problem), sequencing_rng, context))


def sim(problem: Problem, rng: np.random.Generator, context: Context) -> Outcome:
    """Orders that share many of their SKUs go to the same station."""
    return _two_stages(problem, Similarity(problem.instance), rng, context)


def assoc(problem: Problem, rng: np.random.Generator, context: Context) -> Outcome:
    """Orders whose SKUs share racks go to the same station."""
    return _two_stages(problem, Association(problem.instance), rng, context)


def by_score(
    problem: Problem, rng: np.random.Generator, context: Context, score: PairScore
) -> Outcome:
    """Orders with a high ``score(instance, i, j)``, for positions i < j, go to the same station."""
    return _two_stages(problem, OwnScore(problem.instance, score), rng, context)


def warm_up() -> None:
    """Compile or load every kernel, so that no timed run has to."""
    settings = Settings(sa=AnnealingSettings(levels=1), ga=GeneticSettings(2, 1))
    # Three orders a station, in states of one word, of two words and of no fixed size.
    for skus, strategy, limit in ((3, sim, 1e9), (30, assoc, None), (50, fcfs, 1e9)):
        order = string.ascii_letters[:skus]
        instance = Instance.from_sets([order] * 6, [order[:1], order[1:]])
        context = Context(settings, Clock(limit))
        strategy(Problem.of(instance, 2, 3), np.random.default_rng(0), context)


def _two_stages(
    problem: Problem, scores: Scores, rng: np.random.Generator, context: Context
) -> Outcome:
    annealing_rng, sequencing_rng = rng.spawn(2)
    clock, table = context.clock, ScoreTable(scores, problem.instance.num_orders)
    budget = Budget(clock, ANNEALING_SHARE, high=0.05)
    allocation = anneal(table, problem.stations, context.settings.sa, annealing_rng, budget)
    score = total_score(table, allocation, Budget(clock, SCORING_SHARE, low=budget.high))
    plan = sequence_stations(problem, allocation, sequencing_rng, context, done=budget.high)
    return Outcome(plan, metrics={} if score is None else {"score": score})
