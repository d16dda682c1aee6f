"""The joint search within stock."""

from rmfs.solvers.joint.stock.search import joint, warm_ups

__all__ = ["joint", "warm_ups"]
