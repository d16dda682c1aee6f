"""The joint search: allocation, order sequences and rack sequences, optimised together."""

from rmfs.solvers.joint.strategy import joint

__all__ = ["joint"]
