"""The joint search within stock."""

from rmfs.solvers.joint_stock.search import joint, warm_ups

__all__ = ["joint", "warm_ups"]
