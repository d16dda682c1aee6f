"""Greedy clustering of SKUs onto racks by how often they are ordered together."""

from itertools import chain

import numpy as np
from scipy import sparse

from rmfs.kernels.sets import Sets


def regroup(racks: Sets, orders: Sets, skus: int) -> Sets:
    """Racks of the same sizes, among which each SKU keeps its number of places where it can.

    The largest rack is filled first. It starts with the most ordered SKU that has a place left,
    and then takes the one that shares most orders with those on it. A pair that has met counts
    half as much from then on, so that a SKU's racks differ.
    """
    together = _co_occurrence(orders, skus)
    places = np.bincount(racks.items, minlength=skus)
    by_demand = np.argsort(-np.bincount(orders.items, minlength=skus), kind="stable").tolist()
    waiting = dict.fromkeys(by_demand)
    affinity, on_rack = np.zeros(skus), np.zeros(skus, bool)
    filled: list[list[int]] = [[] for _ in range(racks.size)]
    sizes = racks.sizes()
    for rack in np.argsort(-sizes, kind="stable").tolist():
        partners = np.empty(0, np.int64)
        rows: list[slice] = []
        for _ in range(sizes[rack]):
            scores = affinity[partners] * (places[partners] > 0) * ~on_rack[partners]
            if scores.any():
                sku = int(partners[scores.argmax()])
            else:
                # A place that no partner wants goes to a SKU that few order.
                others = chain(reversed(waiting) if rows else waiting, by_demand)
                sku = next(other for other in others if not on_rack[other])
            filled[rack].append(sku)
            on_rack[sku] = True
            places[sku] -= 1
            if places[sku] == 0:
                del waiting[sku]
            rows.append(row := slice(together.indptr[sku], together.indptr[sku + 1]))
            mates = together.indices[row]
            partners = np.append(partners, mates[affinity[mates] == 0])
            affinity[mates] += together.data[row]
        for row in rows:
            together.data[row][on_rack[together.indices[row]]] /= 2
        affinity[partners], on_rack[filled[rack]] = 0, False
    return Sets.of(filled)


def _co_occurrence(orders: Sets, skus: int) -> sparse.csr_array:
    """For each pair of SKUs, the number of orders that want both."""
    entries = np.ones(len(orders.items)), orders.items, orders.start
    lines = sparse.csr_array(entries, shape=(orders.size, skus))
    return sparse.csr_array(lines.T @ lines).sorted_indices()
