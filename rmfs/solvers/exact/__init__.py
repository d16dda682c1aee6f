"""Proofs of optimality: a dynamic program for one station, and else an integer program."""

from rmfs.solvers.exact.search import exact, warm_ups

__all__ = ["exact", "warm_ups"]
