"""The joint search with picks: within stock, from a state, and against due times in a shift."""

from rmfs.solvers.joint.stock.search import joint, warm_ups

__all__ = ["joint", "warm_ups"]
