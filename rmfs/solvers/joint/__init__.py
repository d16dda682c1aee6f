"""The joint search: allocation, order sequences and rack sequences, optimised together."""

from rmfs.solvers.joint.search import improve, joint, warm_ups

__all__ = ["improve", "joint", "warm_ups"]
