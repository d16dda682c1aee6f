"""The joint search: allocation, order sequences and rack sequences, optimised together."""

from rmfs.solvers.joint.search import joint, warm_up

__all__ = ["joint", "warm_up"]
