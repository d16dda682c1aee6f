"""The joint search within stock."""

from rmfs.solvers.joint_stock.search import improve, joint, warm_ups

__all__ = ["improve", "joint", "warm_ups"]
