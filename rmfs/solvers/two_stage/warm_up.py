"""Tiny calls that compile just the kernels which a run of the two-stage method will need."""

import math
import string
from collections.abc import Callable

import numpy as np

from rmfs.kernels.intrinsics import LANES, WIDE
from rmfs.kernels.sets import Ints
from rmfs.model.instance import Instance, Problem
from rmfs.solvers.context import Clock
from rmfs.solvers.settings import AnnealingSettings, GeneticSettings
from rmfs.solvers.two_stage.allocation import ScoreTable, anneal
from rmfs.solvers.two_stage.beam.packed_tables import CHUNK_BITS, word_type
from rmfs.solvers.two_stage.genetic import next_generation
from rmfs.solvers.two_stage.scores import Association, OwnScore, Similarity
from rmfs.solvers.two_stage.sequencing import Fitness

_RARE_LINES_PER_SKU = 3
_GROUPED_SHARE = 0.7
"""With fewer lines per SKU than that, grouping similar orders leaves a station about this share of
the SKUs that it would get by chance."""


def warm_ups(problem: Problem, strategy: str) -> list[Callable[[], object]]:
    """The beam is chosen for a typical station. One that needs another compiles it then."""
    stage_one = {
        "fcfs": [],
        "sim": [_similarity, _annealing],
        "assoc": [_association, _annealing],
        "by_score": [_annealing],
    }
    skus = _typical_skus(problem, grouped=strategy != "fcfs" and problem.stations > 1)
    return [_beam_for(problem, skus), *stage_one[strategy], _genetic]


def _typical_skus(problem: Problem, *, grouped: bool) -> Ints:
    """The SKUs of the first station if the orders were dealt in turn, or fewer if grouped."""
    orders = problem.instance.orders
    lines = orders.take(np.arange(0, orders.size, problem.stations)).items
    skus = np.flatnonzero(np.bincount(lines))
    if grouped and len(lines) < _RARE_LINES_PER_SKU * len(skus):
        return skus[: round(_GROUPED_SHARE * len(skus))]
    return skus


def _beam_for(problem: Problem, skus: Ints) -> Callable[[], None]:
    """The warm-up of the search that a station with these SKUs would get."""
    instance = problem.instance
    slots = min(problem.slots, math.ceil(instance.num_orders / problem.stations))
    word = word_type(len(skus), slots)
    if word is None:
        return _sparse_beam
    if word == WIDE:
        return _two_word_beam
    if slots == 2 and len(skus) <= CHUNK_BITS and _useful_racks(instance, skus) <= LANES:
        return _small_beam
    return _one_word_beam


def _useful_racks(instance: Instance, skus: Ints) -> int:
    """How many different racks hold a set of these SKUs that no other rack's set contains."""
    masks = np.zeros(instance.num_racks, np.int64)
    for bit, sku in enumerate(skus.tolist()):
        masks[instance.racks_by_sku.row(sku)] |= 1 << bit
    offers = np.unique(masks)[:, None]
    contained_in = ((offers & offers.T) == offers).sum(axis=1)
    return int((contained_in == 1).sum())


def _search(skus: int, slots: int) -> None:
    order = string.ascii_letters[:skus]
    problem = Problem.of(Instance.from_sets([order] * slots, [order]), 1, slots)
    Fitness(problem, np.arange(slots), 1).costs(np.arange(slots)[None], Clock())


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
    anneal(table, 2, settings, np.random.default_rng(0), Clock())


def _genetic() -> None:
    population, costs = np.array([[0, 1], [1, 0]]), np.arange(2)
    next_generation(population, costs, GeneticSettings(), np.random.default_rng(0))
