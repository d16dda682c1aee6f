"""Hypergraph partitioning by simulated annealing, with blocks of fixed sizes.

A *net* is a set of *vertices*, and a *pin* is one vertex's membership of one net. The vertices lie
in *blocks*, and a net costs more the more blocks it is spread over. A vertex may have *copies* in
several blocks, and each of its pins then uses one of them. The search swaps copies between blocks,
so each block keeps its size and each vertex its number of copies.

``state`` has the data and keeps the cost, ``swaps`` is the compiled search, and ``annealing`` is
its schedule.
"""
