"""What the beam search takes orders, lines and idle slots to be worth."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.solvers.joint.catalogue import Catalogue

Floats = NDArray[np.float64]

MEMORY = 15
"""The most visits by which an order's start can be dated back."""

P = dict(
    gamma=0.72,
    boost=0.1,
    idle=0.25,
    decay=0.85,
    tau=0.6,
    patience=4.0,
    single=0.3,
    rare=1.0,
    freq=0.0,
    tries=3,
    done=0.0,
    share=0.3,
    lr=0.1,
    cfree=0.0,
    power=1.0,
    first=1.0,
    reach=200,
)


class Prices(NamedTuple):
    line: Floats
    taper: Floats
    order: Floats
    idle: Floats
    reserve: Floats
    tune: Floats


def prices_of(catalogue: Catalogue) -> Prices:
    orders, stock = catalogue.orders, catalogue.stock
    sizes = orders.sizes().astype(np.int64)
    owners = orders.owners()
    shared = np.bincount(orders.items, sizes[owners] > 1, stock.size)
    line = (1 + np.log(catalogue.racks.size / stock.sizes())) ** P["rare"] * (1 + shared) ** -P[
        "freq"
    ]
    line /= line[orders.items].mean()
    taper = np.maximum(np.arange(sizes.max() + 1), 1) ** (P["gamma"] - 1)
    total = np.bincount(owners, line[orders.items])
    rest = np.maximum(sizes - P["first"], 0)
    order = total / sizes * rest ** P["gamma"] * (1 + P["boost"])
    sku = orders.items[orders.start[:-1]]
    alone = P["single"] * line[sku] / catalogue.demand.sizes()[sku] / (1 + shared[sku])
    ages = np.arange(MEMORY + 2)
    idle = P["idle"] * (1 - P["decay"] ** ages) / (1 - P["decay"])
    reserve = P["tau"] * (1 - ages / P["patience"])
    reserve[MEMORY:] = -np.inf
    return Prices(
        line,
        taper,
        np.where(sizes > 1, order, alone),
        idle,
        reserve,
        np.array([P["done"], P["share"]]),
    )
