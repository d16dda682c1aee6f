"""The speed of one ``sim`` run, against the plain beam search on the same stations."""

import time
from statistics import mean

from benchmarks.measuring import table
from rmfs.instances.generators import generate
from rmfs.model.instance import Problem
from rmfs.model.plan import Plan
from rmfs.model.replay import replay
from rmfs.model.streams import Stream, stream
from rmfs.solvers.compilation import prepare
from rmfs.solvers.context import Context
from rmfs.solvers.settings import Settings
from rmfs.solvers.two_stage import sim
from tests.oracles.plain_beam import beam_search

REPLICATIONS = 10
EVALUATIONS = 18_000
"""Three stations, 100 generations and 60 sequences."""

SETTINGS = Settings(beam_width=20)
PLAIN_SEARCHES = 4
"""Random sequences per station on which the plain search is timed."""


def measure() -> str:
    """A Markdown table of CPU times on Table 7's instance 3: N=100, R=100, M=10, S=C=K=3."""
    runs = [_replication(rep) for rep in range(REPLICATIONS)]
    moves, plain, seconds = map(mean, zip(*runs, strict=True))
    ratios = sorted(EVALUATIONS * plain / seconds for _, plain, seconds in runs)
    header = [
        "Rack moves",
        "One plain search",
        f"{EVALUATIONS:,} of them",
        "`sim` run",
        "Times faster",
    ]
    times = f"{1000 * plain:.1f} ms", f"{EVALUATIONS * plain:.0f} s", f"{seconds:.2f} s"
    ratio = f"{EVALUATIONS * plain / seconds:,.0f} (least {ratios[0]:,.0f})"
    return table(header, [[f"{moves:.1f}", *times, ratio]])


def _replication(rep: int) -> tuple[float, float, float]:
    """The run's rack moves, the seconds of one plain search, and the seconds of the run."""
    problem = Problem.of(generate(100, 100, 10, 3, rep=rep), stations=3, slots=3)
    prepare(sim, problem)
    start = time.process_time()
    plan = sim(problem, stream(Stream.SOLVER, 0, rep), Context(SETTINGS)).plan
    seconds = time.process_time() - start
    return replay(problem, plan), _plain_seconds(problem, plan, rep), seconds


def _plain_seconds(problem: Problem, plan: Plan, rep: int) -> float:
    instance, rng = problem.instance, stream(Stream.SOLVER, 0, rep)
    sequences = [
        [instance.order_skus[order] for order in rng.permutation(station.orders)]
        for station in plan.stations * PLAIN_SEARCHES
    ]
    start = time.process_time()
    for orders in sequences:
        beam_search(orders, instance.rack_skus, problem.slots, SETTINGS.beam_width)
    return (time.process_time() - start) / len(sequences)
