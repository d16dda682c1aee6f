"""Tiny calls that compile just the kernels which a run of the two-stage method will need."""

import string
from collections.abc import Callable

import numpy as np

from rmfs.kernels.intrinsics import LANES
from rmfs.kernels.sets import Ints
from rmfs.model.instance import Instance, Problem
from rmfs.solvers.context import Clock
from rmfs.solvers.settings import AnnealingSettings, GeneticSettings
from rmfs.solvers.two_stage.allocation import ScoreTable, anneal
from rmfs.solvers.two_stage.beam.packed_tables import CHUNK_BITS
from rmfs.solvers.two_stage.budget import Budget
from rmfs.solvers.two_stage.fitness import Fitness
from rmfs.solvers.two_stage.genetic import next_generation
from rmfs.solvers.two_stage.scores import Association, OwnScore, Similarity

_RARE, _GROUPED_SHARE = 3, 0.7
"""Under so many lines per SKU, similar orders leave a station about this share of its SKUs."""


def warm_ups(problem: Problem, strategy: str) -> list[Callable[[], object]]:
    """The beam is chosen for a typical station. One that needs another compiles it then."""
    stage_one = {"fcfs": [], "sim": [_similarity, _annealing], "assoc": [_association, _annealing]}
    orders = problem.instance.orders
    dealt = orders.take(np.arange(0, orders.size, problem.stations))
    skus = np.flatnonzero(np.bincount(dealt.items))
    if strategy != "fcfs" and problem.stations > 1 and len(dealt.items) < _RARE * len(skus):
        skus = skus[: round(_GROUPED_SHARE * len(skus))]
    return [_beam_for(problem, skus), *stage_one.get(strategy, [_annealing]), _genetic]


def _beam_for(problem: Problem, skus: Ints) -> Callable[[], None]:
    instance = problem.instance
    slots = min(problem.slots, -(-instance.num_orders // problem.stations))
    if len(skus) >= 64 or len(skus) * slots >= 128:
        return _sparse_beam
    if len(skus) * slots >= 64:
        return _two_word_beam
    if slots != 2 or len(skus) > CHUNK_BITS:
        return _one_word_beam
    masks = np.zeros(instance.num_racks, np.int64)
    for bit, sku in enumerate(skus.tolist()):
        masks[instance.racks_by_sku.row(sku)] |= 1 << bit
    offers = np.unique(masks)[:, None]
    undominated = ((offers & offers.T) == offers).sum(axis=1) == 1
    return _small_beam if undominated.sum() <= LANES else _one_word_beam


def _search(skus: int, slots: int) -> None:
    order = string.ascii_letters[:skus]
    problem = Problem.of(Instance.from_sets([order] * slots, [order]), 1, slots)
    Fitness(problem, np.arange(slots), 1).costs(np.arange(slots)[None], Budget(Clock()))


def _small_beam() -> None:
    _search(skus=1, slots=2)


def _one_word_beam() -> None:
    _search(skus=1, slots=1)


def _two_word_beam() -> None:
    _search(skus=30, slots=3)


def _sparse_beam() -> None:
    _search(skus=50, slots=3)


def _three_orders() -> Instance:
    return Instance.from_sets("AAA", "A")


def _similarity() -> None:
    Similarity(_three_orders()).rows(np.arange(3), np.arange(3))


def _association() -> None:
    Association(_three_orders()).rows(np.arange(3), np.arange(3))


def _annealing() -> None:
    table = ScoreTable(OwnScore(_three_orders(), lambda *_: 0.0), 3)
    settings = AnnealingSettings(swaps=1, levels=1)
    anneal(table, 2, settings, np.random.default_rng(0), Budget(Clock()))


def _genetic() -> None:
    population, costs = np.array([[0, 1], [1, 0]]), np.arange(2)
    next_generation(population, costs, GeneticSettings(), np.random.default_rng(0))
