"""Generated problems of several kinds, on which the joint search's constants are fitted."""

from collections.abc import Callable
from functools import partial

import numpy as np

from rmfs.instances.generators import generate, zipf
from rmfs.model.instance import Problem
from tests.oracles.constructed import Case, planted, random_cover, tight_slots, triangle_cover


def long_tail(
    sizes: tuple[int, int, int, int], extra_lines: float, stations: int, slots: int, seed: int = 0
) -> Case:
    """``sizes`` are N, R, M and K."""
    instance = generate(*sizes, demand=partial(zipf, extra_lines=extra_lines), seed=seed)
    return Problem.of(instance, stations, slots), 0


def uneven(
    sizes: tuple[int, int, int, int], mean_lines: float, stations: int, slots: int, seed: int = 0
) -> Case:
    """Order sizes are geometric, so that most orders are short and a few are very long."""

    def demand(orders: int, skus: int, rng: np.random.Generator) -> list[np.ndarray]:
        popularity = (np.arange(skus) + 3.0) ** -0.9
        lines = np.minimum(rng.geometric(1 / mean_lines, orders), skus)
        return [rng.choice(skus, n, replace=False, p=popularity / popularity.sum()) for n in lines]

    return Problem.of(generate(*sizes, demand=demand, seed=seed), stations, slots), 0


def small(demand: str, rack_size: int, stations: int, slots: int, seed: int = 0) -> Case:
    """The size of the paper's experiments."""
    instance = generate(100, 50, 10, rack_size, demand=demand, seed=seed)
    return Problem.of(instance, stations, slots), 0


TRAINING: dict[str, Callable[[], Case]] = {
    "tight-30": partial(tight_slots, 30, 30, 0.1, seed=101),
    "tight-40": partial(tight_slots, 40, 25, 0.2, seed=102),
    "tight-60": partial(tight_slots, 60, 60, 0.05, seed=103),
    "tight-80": partial(tight_slots, 80, 80, 0.15, seed=104),
    "cover-random": partial(random_cover, 300, 1200, 25, seed=105),
    "cover-thin": partial(random_cover, 2000, 600, 4, seed=106),
    "cover-triangles": partial(triangle_cover, 24),
    "planted-loose": partial(planted, 4, 100, 8, 6, seed=107),
    "planted-tight": partial(planted, 4, 120, 8, 4, seed=108),
    "planted-long": partial(planted, 6, 160, 8, 4, seed=109),
    "tail-baskets": partial(long_tail, (800, 180, 160, 14), 3.0, 4, 8, seed=110),
    "tail-mixed": partial(long_tail, (600, 250, 700, 16), 1.8, 3, 6, seed=111),
    "tail-repeats": partial(long_tail, (3000, 200, 900, 16), 1.0, 5, 5, seed=112),
    "tail-wide": partial(long_tail, (4000, 1200, 4000, 20), 0.6, 6, 8, seed=113),
    "tail-one-station": partial(long_tail, (2000, 500, 2000, 12), 1.0, 1, 6, seed=114),
    "uneven-scattered": partial(uneven, (600, 350, 400, 10), 3.0, 3, 5, seed=117),
    "uneven-baskets": partial(uneven, (900, 160, 180, 12), 4.0, 6, 8, seed=118),
    "uneven-dedicated": partial(uneven, (2500, 180, 180, 1), 1.5, 5, 6, seed=119),
    "small-paper": partial(small, "paper", 2, 6, 2, seed=115),
    "small-paper-slots": partial(small, "paper", 3, 4, 3, seed=120),
    "small-paper-stations": partial(small, "paper", 2, 7, 3, seed=121),
    "small-sparse": partial(small, "sparse", 3, 3, 3, seed=116),
}
