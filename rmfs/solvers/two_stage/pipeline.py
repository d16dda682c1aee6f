"""The strategies. They differ in stage one only."""

from dataclasses import replace

import numpy as np

from rmfs.model.instance import Instance, Problem
from rmfs.model.plan import Plan
from rmfs.model.sets import Ints, Sets
from rmfs.solvers.context import Clock, Context, Outcome
from rmfs.solvers.greedy import greedy_plan, round_robin
from rmfs.solvers.settings import GeneticSettings, Settings
from rmfs.solvers.two_stage.annealing import ScoreTable, anneal, total_score
from rmfs.solvers.two_stage.beam import search
from rmfs.solvers.two_stage.budget import Budget
from rmfs.solvers.two_stage.genetic import evolve
from rmfs.solvers.two_stage.scores import Association, OwnScore, PairScore, Scores, Similarity
from rmfs.solvers.two_stage.station import Station


def fcfs(problem: Problem, rng: np.random.Generator, context: Context) -> Outcome:
    """First come, first served: order i goes to station i mod S."""
    return Outcome(_sequence(problem, round_robin(problem), rng, context))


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
    problem = Problem.of(Instance.from_sets(["AB", "BC", "AC", "A"], ["AB", "BC"]), 2, 1)
    settings = Settings(ga=GeneticSettings(population=2, generations=1))
    for strategy in (sim, assoc):
        strategy(problem, np.random.default_rng(0), Context(settings))


def _two_stages(
    problem: Problem, scores: Scores, rng: np.random.Generator, context: Context
) -> Outcome:
    table = ScoreTable(scores, problem.instance.num_orders)
    budget = Budget.share(context.clock, 0.2, 0, 0.05)
    allocation = anneal(table, problem.stations, context.settings.sa, rng.spawn(1)[0], budget)
    score = total_score(table, allocation, Budget.share(context.clock, 0.2, 0.05, 0.05))
    plan = _sequence(problem, allocation, rng, context)
    return Outcome(plan, metrics={} if score is None else {"score": score})


def _sequence(
    problem: Problem, allocation: Sets, rng: np.random.Generator, context: Context
) -> Plan:
    plans = list(greedy_plan(problem, allocation, Clock()).stations)
    seed = int(rng.integers(2**63))
    for number in range(allocation.size):
        budget = Budget.share(context.clock, 0.95 / (allocation.size - number), 0, 1)
        orders = allocation.row(number)
        station = Station.of(problem.instance, orders, problem.slots, context.settings.beam_width)
        known = {}

        def costs(population):
            found = []
            for sequence in population:
                if (key := sequence.tobytes()) not in known:
                    if (racks := search(station, sequence, budget)) is None:
                        break
                    known[key] = racks
                found.append(len(known[key]))
            return np.array(found)

        stream = np.random.default_rng([seed, number])
        for best, _ in evolve(len(orders), costs, context.settings.ga, stream):
            plans[number] = orders[best], known[best.tobytes()]
    return Plan.of(plans)
